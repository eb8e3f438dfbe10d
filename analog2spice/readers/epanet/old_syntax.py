"""What EPANET 2.2 reads and 2.3 does not, or what either cuts short, rewritten so that 2.3 reads it all."""

import re
from collections.abc import Callable
from itertools import count

# Ends a line for EPANET, but not in the count of lines that a message gives.
INSERTED = "\r"
# A section's name, and its text without comments.
Sections = list[tuple[str, str]]
WORD = re.compile(r'"[^"]*"?|[^ \t]+')
# A row's words, to its new text and a warning; None for a row that can stay.
_Rewrite = Callable[[list[str]], tuple[str, str] | None]

# EPANET drops any factors on a line after this many.
_MOST_FACTORS = 39
_FACTORS_PER_ROW = 6
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_SMOOTH_WALLS_ALLOWED = re.compile(r"^\s*HEADL\S*\s+(D-W|C-M)", re.IGNORECASE | re.MULTILINE)
# An empty name of a pattern or a curve means none. These put in its place what EPANET 2.3 takes for none.
_EMPTY_NAMES = {
    **dict.fromkeys(("JUNCTIONS", "RESERVOIRS", "DEMANDS", "VALVES"), (r'[ \t]""(?=[ \t]*$)', "")),
    "TANKS": (r'(?<=\d|\.)[ \t]+""(?!\S)', " *"),
    "PUMPS": (r'[ \t](PATTERN|HEAD)[ \t]+""(?!\S)', ""),
    "ENERGY": (r'^.*[ \t](PATT|EFFI)\w*[ \t]+""[ \t]*$', ""),
}


def modernised(sections: Sections) -> tuple[Sections, list[str]]:
    """The sections as EPANET 2.3 takes them, and a warning on each kind of change."""
    curve_ids = (f"~pump~curve~{number}" for number in count())
    may_be_smooth = any(name == "OPTIONS" and _SMOOTH_WALLS_ALLOWED.search(body) for name, body in sections)
    rewrites: dict[str, _Rewrite] = {
        "PIPES": lambda words: _pipe(words, may_be_smooth),
        "PUMPS": lambda words: _pump(words, next(curve_ids)),
        "VALVES": _valve,
        "PATTERNS": _pattern,
    }
    if any(name == "DEMANDS" and "MULT" in body.upper() for name, body in sections):
        rewrites["DEMANDS"] = _demand
    warnings: dict[str, str] = {}

    def rewritten(line: str, rewrite: _Rewrite) -> str:
        words = WORD.findall(line) if '"' in line or not line.isascii() else line.split()
        if not words or not (change := rewrite(words)):
            return line
        warnings.setdefault(change[1], change[1].format(words[0]))
        return change[0]

    changed = []
    for name, body in sections:
        if (empty := _EMPTY_NAMES.get(name)) and '""' in body:
            body = re.sub(*empty, body, flags=re.IGNORECASE | re.MULTILINE)
        if rewrite := rewrites.get(name):
            header, *lines = body.split("\n")
            body = "\n".join([header, *(rewritten(line, rewrite) for line in lines)])
        changed.append((name, body))
    return changed, [warning for warning in warnings.values() if warning]


def _pump(words: list[str], curve: str) -> tuple[str, str] | None:
    """EPANET 1 gave a power, or a head and a flow, or the shut-off head and two such points."""
    link, values = " ".join(words[:3]), words[3:]
    if {"HEAD", "POWER"} <= {word.upper() for word in values[::2]}:
        warning = "pump {!r} has both HEAD and POWER; its curve is used, as in EPANET 2.3 but not 2.2"
        return " ".join(words), warning
    if not values or len(values) in (3, 4) or not all(map(_NUMBER.fullmatch, values)):
        return None
    warning = "[PUMPS] has bare numbers, first for pump {!r}; they are read as in EPANET 1"
    if len(values) == 1:
        return f"{link} POWER {values[0]}", warning
    heads_and_flows = values if len(values) == 2 else [values[0], "0", *values[1:5]]
    points = (f"{curve} {q} {h}" for h, q in zip(heads_and_flows[::2], heads_and_flows[1::2], strict=True))
    return INSERTED.join([f"{link} HEAD {curve}", "[CURVES]", *points, "[PUMPS]"]), warning


def _demand(words: list[str]) -> tuple[str, str] | None:
    if len(words) < 2 or words[0].upper() not in ("MULT", "MULTIPLY", "MULTIPLIER"):
        return None
    rows = "[OPTIONS]", f"DEMAND MULTIPLIER {words[1]}", "[DEMANDS]"
    return INSERTED.join(rows), "{} in [DEMANDS] is read as the demand multiplier, as in EPANET 1"


def _pipe(words: list[str], may_be_smooth: bool) -> tuple[str, str] | None:
    """For a smooth wall, EPANET 2.3 wants a roughness above zero."""
    if len(words) < 6:
        warning = "a line of [PIPES] ends before the roughness, first for pipe {!r}"
        return " ".join(words), f"{warning}; EPANET 2.3's defaults stand in for what it lacks"
    if not may_be_smooth or not _NUMBER.fullmatch(words[5]) or float(words[5]):
        return None
    return " ".join([*words[:5], "1e-12", *words[6:]]), ""


def _valve(words: list[str]) -> tuple[str, str] | None:
    if len(words) < 6:
        return " ".join(words), "a line of [VALVES] has no setting, first for valve {!r}; it is taken as zero"
    if words[6:] and _is_negative(words[6]):
        warning = "a minor loss below zero, first of valve {!r}, is taken as none"
        return " ".join([*words[:6], "0", *words[7:]]), warning
    if words[4].upper() == "FCV" and _is_negative(words[5]):
        warning = "a flow setting below zero, first of FCV {!r}, is taken as zero: water can only run back"
        return " ".join([*words[:5], "0", *words[6:]]), warning
    return None


def _is_negative(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) and float(word) < 0


def _pattern(words: list[str]) -> tuple[str, str] | None:
    name, *factors = words
    if len(factors) <= _MOST_FACTORS:
        return None
    starts = range(0, len(factors), _FACTORS_PER_ROW)
    return INSERTED.join(" ".join([name, *factors[at : at + _FACTORS_PER_ROW]]) for at in starts), (
        f"pattern {{!r}} has more than {_MOST_FACTORS} factors on a line. All are read here, "
        f"but EPANET itself drops those after the first {_MOST_FACTORS}"
    )
