"""No-break spaces and their kin in an .inp, read as spaces unless they are part of a name."""

import re
from collections.abc import Iterator

from analog2spice.readers.epanet.old_syntax import WORD, Sections
from analog2spice.system.units.spaces import TYPESET_SPACE, plain_spaces

_NODES = ("JUNCTIONS", "RESERVOIRS", "TANKS")
_LINKS = ("PIPES", "PUMPS", "VALVES")


def with_plain_spaces(sections: Sections) -> Sections:
    """EPANET allows no plain space in a bare name, so some files have a no-break space there on purpose."""
    if not any(TYPESET_SPACE.search(body) for _, body in sections):
        return sections
    names = set(_names(sections))

    def respaced(word: re.Match[str]) -> str:
        return word[0] if word[0] in names or word[0].startswith('"') else plain_spaces(word[0])

    # A quoted word may follow a no-break space, and is the user's own text.
    word = re.compile(r'"[^"\n]*"?|[^ \t\n"]+')
    return [(name, word.sub(respaced, body)) for name, body in sections]


def _names(sections: Sections) -> Iterator[str]:
    """The names with such a space within them, where the rest of the file shows that it is meant."""
    rows = [
        (section, words)
        for section, body in sections
        for line in body.split("\n")[1:]
        if (words := WORD.findall(line))
    ]
    referred_to = {word for _, words in rows for word in words[1:]}
    spaced = [(section, words) for section, words in rows if plain_spaces(words[0]).split()[1:]]
    names = {
        words[0] for section, words in spaced if section in (*_NODES, "PATTERNS", "CURVES")
    } & referred_to
    yield from names

    def split(words: list[str]) -> list[str]:
        return [part for word in words for part in ([word] if word in names else plain_spaces(word).split())]

    nodes = {first for section, words in rows if section in _NODES for first in split(words)[:1]}

    def are_ends(words: list[str]) -> bool:
        return len(words) == 2 and nodes.issuperset(words)

    # Nothing need refer to a link, but its two nodes follow its name.
    for section, words in spaced:
        if section in _LINKS and are_ends(split(words[1:])[:2]) and not are_ends(split(words)[1:3]):
            yield words[0]
