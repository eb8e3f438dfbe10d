"""What PSpice and LTspice write that ngspice's compatibility mode does not read, or reads wrongly."""

import re

# PSpice's two marks, LTspice's two, and SIMetrix's.
_ENCRYPTED = re.compile(
    r"^[ \t*]*(?:\$CDNENCSTART|\$ENCRYPTED_LIB|LTspice Encrypted File|<Binary File>|\?@@--START ENCRYPTION)",
    re.IGNORECASE | re.MULTILINE,
)
# ngspice's commands take $ for a variable, so this stands for it in a name. Two underscores keep it unique.
_DOLLAR = "S__"
_GLOBAL_NET = re.compile(rf"(?<!\w){_DOLLAR}[Gg]_\w+")
_TABLE = re.compile(r"(?<![\w.])table ?\(", re.IGNORECASE)
# Each table is searched for its end, and the formulas of real models hold one or two.
_MOST_TABLES = 50


def encrypted_at(text: str) -> int | None:
    """How many lines come before the mark of an encrypted model, if there is one."""
    return text.count("\n", 0, found.start()) if (found := _ENCRYPTED.search(text)) else None


def in_ngspice_spelling(card: str) -> str:
    card = card.replace("µ", "u").replace("μ", "u").replace("§", "_")
    card = re.sub(r"\$(?:(?=[NGng]_)|(?<=\w\$)(?=\w))", _DOLLAR, card)
    if card.lower().startswith((".param", ".subckt", "x")):
        # ngspice 39 never returns from a comma between two settings.
        card = re.sub(r" ?, ?(?=\w+ ?=(?!=))", " ", card)
    elif card.lower().startswith(("b", "e", "g", ".func")):
        for table in [*_TABLE.finditer(card)][:_MOST_TABLES][::-1]:
            card = card[: table.start()] + _as_pwl(table[0], card[table.end() :])
    return card


def global_nets(card: str) -> list[str]:
    """In both dialects, a net whose name starts with $G_ is the same net in every subcircuit."""
    return _GLOBAL_NET.findall(card)


def _as_pwl(opening: str, rest: str) -> str:
    """table() is level beyond its ends. The mode makes it a pwl(), which runs on, or does not know it."""
    depth, commas = 0, []
    for mark in re.finditer(r"[(){},]", rest):
        depth += (mark[0] in "({") - (mark[0] in ")}")
        if depth < 0:
            break
        commas += [mark.start()] * (mark[0] == "," and not depth)
    if len(commas) < 4 or len(commas) % 2:
        return opening + rest
    low, high = (rest[commas[place] + 1 : commas[place + 1]].strip() for place in (0, -2))
    # A lowest and a highest value are copied, so one that is itself a table would double with each level.
    if "pwl(" in low + high:
        return opening + rest
    return f"pwl(min(max({rest[: commas[0]]}, {low}), {high}){rest[commas[0] :]}"
