"""A TOML system file as raw tables, and the line on which a key stands."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from analog2spice.errors import InputError
from analog2spice.system.keys import described_keys
from analog2spice.system.overrides import Data
from analog2spice.system.tables import KeyProblem, Table, keys_of, plain_key
from analog2spice.system.units.spaces import TYPESET_SPACE, plain_spaces

_KEY_PART = re.compile(r""""([^"]*)"|'([^']*)'|([^.\s]+)""")
_TEXT_OR_SYNTAX = re.compile(
    "|".join(
        [
            r'"""(?:\\.|[^\\])*?"{3,5}',
            r"'''.*?'{3,5}",
            r'"(?:\\.|[^"\\\n])*"',
            r"'[^'\n]*'",
            r"#[^\n]*",
            r"(?P<syntax>[^\"'#]+)",
        ]
    ),
    re.DOTALL,
)
# What a line that is not TOML may hold, and what to do about it. The first that fits is given.
_COMMON_MISTAKES = [
    ("[“”‘’]", "use straight quotes"),
    (r"^\[+[^]\"']*\w +\w", 'head a table like [pipe.main], or like [pipe."main line"]'),
    (r"^\[[a-zA-Z0-9_.-]+\]$", "give each table once, and each element a name of its own"),
    (r"^\[[\w.-]+\]$", 'put a name with such letters in quotes, as in [junction."Süd"]'),
    (r"^[\w ]+:", "write key = value"),
    (r'=\s*"[\d.,\s]+""', 'write inches as "12 in" or \'12"\''),
    (r"=\s*-?\d+,\d", "write a bare number with a decimal point"),
    (
        r"""=\s*-?[\d.]+\s*([^\W\deE]|%)|=\s*[\d.]+["']""",
        'put a number and its unit in quotes, as in "18 in"',
    ),
    (r"[=,[]\s*-?(\.\d|\d+\.(?!\d))", "write a digit on each side of a decimal point, as in 0.5"),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "write true or false, in small letters"),
    (r"=\s*(?!true|false)[^\W\d]", "put a name or other text in quotes"),
    (r'=\s*"[^"]*\\', "write a path with / in place of \\"),
    (r"^[^#]*(//|;)", "start a comment with #, and end no line with ;"),
]


def _respaced(text: str) -> str:
    """With plain spaces between its keys and values. Text in quotes stays as the user wrote it."""
    if not TYPESET_SPACE.search(text):
        return text
    return _TEXT_OR_SYNTAX.sub(lambda part: plain_spaces(part[0]) if part["syntax"] else part[0], text)


def parse(text: str, path: Path, notes: Sequence[str]) -> Data:
    text = _respaced(text)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        shown = f": {line[:80]!r}" if line else ""
        raise InputError(
            f"{path}: not valid TOML: {error}{shown}{'; '.join([_syntax_remedy(line), *notes])}"
        ) from None


def _syntax_remedy(line: str) -> str:
    return next((f"; {remedy}" for form, remedy in _COMMON_MISTAKES if re.search(form, line[:200])), "")


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML where it is, otherwise the text itself, such as ``18 in``."""
    if re.fullmatch(r"\s*[-+]?(\.\d+|\d+\.)([eE][-+]?\d+)?\s*", text):
        return float(text)
    try:
        parsed = tomllib.loads(f"value = {_respaced(text)}")
    except (ValueError, RecursionError):
        return None if text.strip().lower() == "none" else text.strip()
    return parsed["value"] if len(parsed) == 1 else text


def tidy(data: Mapping[str, Any], model: type[Table], path: tuple[str, ...] = ()) -> Data:
    """The tables with keys in their plain spelling. Names of elements stay as typed."""
    tidied: Data = {}
    for typed, value in data.items():
        key = plain_key(typed)
        held, by_name = keys_of(model).get(key, (None, False))
        if held and by_name and isinstance(value, dict):
            value = {name: _tidy_any(item, held, (*path, key, name)) for name, item in value.items()}
            if isinstance(earlier := tidied.get(key), dict) and not earlier.keys() & value.keys():
                value = tidied.pop(key) | value
        elif held:
            value = _tidy_any(value, held, (*path, key))
        elif key == "display" and isinstance(value, dict):
            value = {plain_key(quantity): unit for quantity, unit in value.items()}
        elif key == "set" and isinstance(value, dict):
            value = _tidy_changes(value)
        elif key in ("then", "else") and isinstance(value, dict):
            value = {
                link: _tidy_changes(keys) if isinstance(keys, dict) else keys for link, keys in value.items()
            }
        elif value == "none" and any(described_keys(model).get(key, ())):
            value = None
        elif key in ("from", "to") and type(value) is int:
            value = str(value)
        if key in tidied:
            raise KeyProblem((*path, key), "is given twice, in different letter case; keep one")
        tidied[key] = value
    return tidied


def _tidy_changes(keys: Mapping[str, Any]) -> Data:
    return {plain_key(key): None if item == "none" else item for key, item in keys.items()}


def _tidy_any(value: Any, model: type[Table], path: tuple[str, ...]) -> Any:
    if isinstance(value, list):
        return [_tidy_any(item, model, path) for item in value]
    return tidy(value, model, path) if isinstance(value, dict) else value


def line_of(text: str, path: Sequence[str]) -> int | None:
    """The line that defines the longest leading part of a key path."""
    wanted = [plain_key(part) for part in path]
    best, best_length = None, min(len(wanted), 2) - 1
    table: list[str] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(r"\s*\[+([^\[\]=,]+)\]+\s*(#|$)", line):
            found = table = _key_parts(header[1])
        elif "=" in line and not line.lstrip().startswith("#"):
            found = table + _key_parts(line.partition("=")[0])
        else:
            continue
        found = found[: len(wanted)]
        if len(found) > max(best_length, 0) and found == wanted[: len(found)]:
            best, best_length = number, len(found)
    return best


def _key_parts(text: str) -> list[str]:
    return [plain_key("".join(groups)) for groups in _KEY_PART.findall(text)]
