"""What EPANET's parser drops or alters without a word, so that no check of the model could see it.

A row that is incomplete or out of range is refused, as it would be in a system file. One that is sound
but has no effect in EPANET has none here either, and gets a warning.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from analog2spice.readers.epanet.cleaning import Cleaned
from analog2spice.system.overrides import Data
from analog2spice.wording import listed

# EPANET skips a line that lacks any of these.
_LEAST = {
    "PIPES": (3, "a pipe needs a name and two nodes"),
    "PUMPS": (3, "a pump needs a name and two nodes"),
    "VALVES": (5, "a valve needs a name, two nodes, a diameter and a type"),
}
# EPANET's own name for the default pattern, which most files state whether or not they have one.
_USUAL_PATTERN = "1"


def check_rows(cleaned: Cleaned) -> None:
    for number, reason in _faults(cleaned):
        raise cleaned.refusal(number, reason)


def _faults(cleaned: Cleaned) -> Iterator[tuple[int, str]]:
    for section, (least, reason) in _LEAST.items():
        yield from ((number, reason) for number, words in cleaned.entries(section) if len(words) < least)
    pumps = (pairwise(words[3:]) for _, words in cleaned.entries("PUMPS"))
    speeds = {value for pairs in pumps for key, value in pairs if key.upper().startswith("PATT")}
    for number, words in cleaned.entries("PATTERNS") if speeds else ():
        if words[0] in speeds and min(map(_number, words[1:]), default=0) < 0:
            yield number, "this pattern is a pump's speed, which must be zero or more"
    positional = {words[0]: (n, words) for n, words in cleaned.entries("VALVES") if words[4].upper() == "PCV"}
    for number, words in positional.values():
        if words[5:] and not 0 <= _number(words[5]) <= 100:
            yield number, "the setting of a PCV is a percentage from 0 to 100"
    for number, words in cleaned.entries("STATUS"):
        if words[0] in positional and len(words) == 2 and _number(words[1]) > 100:
            yield number, "the setting of a PCV is a percentage from 0 to 100"
    for number, words in cleaned.entries("TIMES"):
        if any(not 0 <= _number(word) < math.inf for word in words):
            yield number, "a time must be zero or more"
        elif words[0].upper().startswith("STAR") and _number(words[-1].partition(":")[0]) > 24:
            yield number, "a time of day is at most 24 h"


def tanks_with_a_diameter(cleaned: Cleaned) -> set[str]:
    """EPANET takes even one of these for a reservoir if its volume curve ends as high as it begins."""
    rows = cleaned.entries("TANKS")
    return {cleaned.restore(words[0]) for _, words in rows if words[5:] and _number(words[5])}


def ignored_rows(cleaned: Cleaned, data: Data) -> Iterator[str]:
    names = defaultdict(list)
    for warning, name in _ignored(cleaned, data):
        names[warning].append(name)
    for warning, found in names.items():
        yield f"{cleaned.path.name}: {warning.format(listed(list(dict.fromkeys(found))))}"


def _ignored(cleaned: Cleaned, data: Data) -> Iterator[tuple[str, str]]:
    """A warning with a place for names, and one name."""

    def rows(section: str) -> Iterator[tuple[str, list[str]]]:
        return ((cleaned.restore(words[0]), words[1:]) for _, words in cleaned.entries(section))

    junctions, pipes = data["junction"], data["pipe"]
    for section, what in (("DEMANDS", "demand"), ("EMITTERS", "emitter")):
        for name, values in rows(section):
            if name not in junctions and _number(values[0]):
                yield f"the {what} at {{}} is left out, as in EPANET, where only a junction has one", name
    for name, values in rows("LEAKAGE"):
        leaks = name in pipes and (pipes[name]["from"] in junctions or pipes[name]["to"] in junctions)
        if not leaks and any(map(_number, values[:2])):
            yield "the leakage of {} is left out, as in EPANET, where only a pipe at a junction leaks", name
    for name, values in rows("STATUS"):
        if name in pipes and len(values) == 1 and not values[0].upper().startswith(("OPEN", "CLOSED")):
            yield "the number for pipe {} in [STATUS] is left out, as in EPANET; write OPEN or CLOSED", name
    for name, values in rows("PUMPS"):
        if len(values) % 2:
            yield "the last word on the line of pump {} has no value after it, so it is left out", name
    curves = {words[0] for _, words in cleaned.entries("CURVES")}
    for name, values in rows("VALVES"):
        if values[6:] and values[3].upper() != "PCV" and values[6] in curves:
            yield "the curve after the minor loss of valve {} is left out, as only a PCV has one there", name
    for name, values in rows("TANKS"):
        if name in data["reservoir"] and values[4:]:
            yield "tank {} has a diameter of zero, so it is a reservoir of fixed head, as in EPANET", name
    for option, values in rows("OPTIONS"):
        name = cleaned.restore(values[0]) if values and option.upper().startswith("PATT") else ""
        if name not in ("", _USUAL_PATTERN) and name not in data["pattern"]:
            yield "the default pattern {} does not exist, so demands with no pattern are constant", name


def _number(word: str) -> float:
    """Zero for a word that is no number, which EPANET itself refuses where it needs one."""
    try:
        return float(word)
    except ValueError:
        return 0.0
