"""Whether SPICE text is in PSpice's or LTspice's dialect, which ngspice reads only in a compatibility mode.

The mode also changes what pwr(), powers and exp() give, so it is set only for text that needs it.
"""

import re

MODE = "ltpsa"
# Outside the mode, ngspice takes limit() for a random number without a warning. It stops at this line.
MODE_CHECK = f".param needs_ngbehavior_{MODE}={{pwrs(1, 1)}}"

_FUNCTIONS = ("limit", "if", "pwrs", "stp", "uplim", "dnlim")
# Each starts with fixed text, for which even the netlist of a large network is searched quickly.
_SIGNS = (
    r"\n\.model \S+ (?:vswitch|iswitch|lpnp|ako:)",
    r"\n\.model .*\b(?:mfg|type|vfwd|t_abs|t_measured|t_rel_global) ?=",
    r"\n\.model \S+ d\b.*\bro(?:n|ff) ?=",
    r"\nd\S* \S+ \S+ \S+ [\d.]+(?!\S)",  # A diode's area without its name.
    r"\nr.* noiseless\b",
    r" tc ?= ?[^\s,=]+ ?,",
)
_LOGIC = re.compile(r"\n[^\n={]*[={].*(?<![&|])[&|](?![&|])")
_TEMPERATURE = r"\n[^\n{]*\{.*(?<![\w.])(?<!\bv\()temp\b(?! ?=)", r"\n\.(?:param|subckt).*\btemp ?="
_SUBCIRCUIT = re.compile(r"\n\.subckt .*?(?=\n\.ends|\Z)", re.DOTALL)


def needs_mode(cards: str) -> bool:
    """`cards` are lines of a netlist, without its title."""
    text = re.sub(r"\n\*.*", "", re.sub(";.*", "", f"\n{cards.lower()}")).replace("\n+", "")
    return (
        any(re.search(sign, text) for sign in _SIGNS)
        or any(_lacks(text, rf"{name}(?<![\w.]{name}) ?\(", rf"\.func {name} ?\(") for name in _FUNCTIONS)
        or (("&" in text or "|" in text) and bool(_LOGIC.search(text)))
        or ("temp" in text and _lacks(text, *_TEMPERATURE))
    )


def _lacks(text: str, use: str, definition: str) -> bool:
    """Whether a name is used where neither its subcircuit nor the top level defines it."""
    if not re.search(use, text) or re.search(definition, outside := _SUBCIRCUIT.sub("", text)):
        return False
    scopes = (outside, *_SUBCIRCUIT.findall(text))
    return any(re.search(use, scope) and not re.search(definition, scope) for scope in scopes)
