"""The title and the two lines of headings above each of EPANET's printed tables."""

import re

TITLE = re.compile(
    r"(?:(?P<statistic>[a-z]+ )?(?:node|link) results|network table - (?:nodes|links))"
    r"(?: at (?P<clock>[\d:]+) hrs)?:?(?P<continued> \(continued\))?"
    r"|time series table - (?:node|link) (?P<element>\S+)",
    re.IGNORECASE,
)
# A wide heading, such as the name of a chemical, touches the one before it.
_HEADING = re.compile(
    r"Velocity|Pressure|Demand|Head(?!loss)|(?:(?:Base|Initial|Unit|Friction|Reaction|Bulk|Wall) )?\S+"
)


def aligned_headings(quantities: str, units: str) -> tuple[list[str], list[str]]:
    """The cells of both lines. Some quantities have no unit, so each unit is found under its quantity."""
    above = [each for each in _HEADING.finditer(quantities) if each[0] not in ("Node", "Link", "Time")]
    below = list(re.finditer(r"\S+", units))
    under = (
        next((unit[0] for unit in below if unit.start() < each.end() and unit.end() > each.start()), "")
        for each in above
    )
    return ["", *(each[0] for each in above)], ["", *under]
