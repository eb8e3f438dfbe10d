"""The spaces of typeset text, which come along when it is pasted from a PDF or a web page."""

import re

# No-break, thin, wide and ideographic spaces.
WIDE = "\xa0\u1680\u2000-\u200a\u202f\u205f\u3000"
# The zero-width space, the word joiner and the zero-width no-break space.
INVISIBLE = "\u200b\u2060\ufeff"
TYPESET_SPACE = re.compile(f"[{WIDE}{INVISIBLE}]")
_WIDE, _INVISIBLE = re.compile(f"[{WIDE}]"), re.compile(f"[{INVISIBLE}]")


def plain_spaces(text: str) -> str:
    """The text as it looks: each space that can be seen is a plain one, and the others are gone.

    >>> plain_spaces("18\\xa0in\\u200b")
    '18 in'
    """
    return text if text.isascii() else _WIDE.sub(" ", _INVISIBLE.sub("", text))
