"""The examples that come with the package, as files to start from."""

import re
from os import PathLike
from pathlib import Path

from analog2spice.errors import InputError
from analog2spice.resources import EXAMPLES
from analog2spice.results.output.files import check_folder, write_files
from analog2spice.results.output.inputs import read_own
from analog2spice.wording import nearest


def list_examples() -> dict[str, str]:
    """What each example shows, by its file's name."""
    catalogue = (EXAMPLES / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([^`]+)` \| ([^|]+) \|", catalogue, re.MULTILINE)
    return {name: text.replace("`", "") for name, text in rows if (EXAMPLES / name).is_file()}


def copy_example(example: str, folder: str | PathLike[str] = ".") -> list[Path]:
    """Copy an example, and after it the files that it needs. No file that differs is overwritten."""
    folder = Path(folder)
    check_folder(folder)
    files = {name: (EXAMPLES / name).read_bytes() for name in _with_needs(_named(example))}
    for name, content in files.items():
        if (folder / name).is_file() and read_own(folder / name) != content:
            raise InputError(f"{folder / name}: is there already, and differs; name another folder with -o")
    return write_files(folder, files)


def _named(example: str) -> str:
    """The extension may be left out. Of two with one stem, the catalogue's first is meant."""
    names = list(list_examples())
    for spelling in (str.lower, lambda name: name.lower().replace("_", "-").replace(" ", "-")):
        for name in names:
            if spelling(example.strip()) in (spelling(name), spelling(Path(name).stem)):
                return name
    remedy = nearest(example, [Path(name).stem for name in names]) or "`analog2spice new` lists them"
    raise InputError(f"there is no example {example!r}; {remedy}")


def _with_needs(name: str) -> list[str]:
    """A file needs those that it names in quotes, and the modules beside it that it imports."""
    found = [name]
    beside = sorted(path for path in EXAMPLES.iterdir() if path.is_file())
    for needing in found:
        text = (EXAMPLES / needing).read_text(encoding="utf-8", errors="replace")
        for path in beside:
            stem, suffix = re.escape(path.stem), re.escape(path.suffix)
            use = rf"^from {stem} import" if path.suffix == ".py" else rf'"{stem}({suffix})?\\?"'
            if path.name not in found and re.search(use, text, re.MULTILINE):
                found.append(path.name)
    return found
