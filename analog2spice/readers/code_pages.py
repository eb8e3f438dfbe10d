"""The code page of a file that is not UTF-8, told from how usual its characters would be in each.

General detectors need a page of prose. A network has only a few short names among its numbers.
"""

import re
from collections.abc import Callable

# Where it differs from Latin-1. Its five unused bytes keep their own codes, so that no two names merge.
_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}
_SAMPLE_LINES = 500
# Below this score the file is taken as Windows-1252, in which any bytes can be read.
_CONVINCING = 0.6


def _in_chinese(code: bytes) -> float:
    """GB 2312 puts punctuation, and then the 3,755 everyday characters, in rows of their own."""
    if len(code) != 2 or code[1] < 0xA1:
        return 0
    return 1 if 0xA1 <= code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xD7 else 0.5


def _in_japanese(code: bytes) -> float:
    """Kana and the 2,965 everyday kanji come first. Most bytes of Chinese would pass as half-width kana."""
    if len(code) == 1:
        return 0.65 * (0xA6 <= code[0] <= 0xDF)
    return 1 if code[0] <= 0x98 else 0.3


_CANDIDATES: dict[str, tuple[str, Callable[[bytes], float]]] = {
    "GBK": ("gb18030", _in_chinese),
    "Shift-JIS": ("cp932", _in_japanese),
}


def decode_by_detection(content: bytes) -> tuple[str, str]:
    """The text, and the name of the code page taken: GBK, Shift-JIS or else Windows-1252."""
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:_SAMPLE_LINES])
    scores = {name: _score(sample, *candidate) for name, candidate in _CANDIDATES.items()}
    best = max(scores, key=lambda name: scores[name])
    if scores[best] < _CONVINCING:
        return content.decode("latin-1").translate(_WINDOWS_1252), "Windows-1252"
    # EPANET cuts titles and comments at a number of bytes, which may be within a character.
    return content.decode(_CANDIDATES[best][0], "backslashreplace"), best


def _score(sample: bytes, codec: str, usual: Callable[[bytes], float]) -> float:
    """How usual the characters outside ASCII are, from 0 to 1."""
    scores: list[float] = []
    convincing = False
    for before, run, after in re.findall(
        r"([A-Za-z]?)([^\0-\x7f]+)(?=([A-Za-z]?))", sample.decode(codec, "replace")
    ):
        codes = [character.encode(codec, "replace") for character in run]
        scores += map(usual, codes)
        # One or two accents within a Western word, or a sign such as °, can spell a usual character too.
        size = sum(map(len, codes))
        convincing |= size > 2 or (len(codes) == 1 and size == 2 and not (before or after))
    return sum(scores) / len(scores) if convincing else 0.0
