"""Files written whole or not at all, and never over one that the command has read."""

import json
import os
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from analog2spice.errors import InputError
from analog2spice.results.output.inputs import read_own, was_read


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Earlier files are replaced only once every new one is complete. Names must not be users' text."""
    drafts: dict[Path, Path] = {}
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            if (target := folder / name).is_dir():
                raise InputError(f"{target}: is a folder, so no file of that name can be written")
            check_not_input(target, content)
            drafts[target] = folder / f".{os.urandom(6).hex()}.part"
            drafts[target].write_bytes(encoded(content))
        for target, draft in drafts.items():
            os.replace(draft, target)
    except OSError as error:
        raise unwritable(target, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return list(drafts)


def write_results(folder: Path, command: str, contents: Mapping[str, str | bytes]) -> list[Path]:
    """The same, and remove what the command wrote there before, which would pass for part of this result.

    A hidden file lists each name with a checksum, so a file that the user made or changed is left alone.
    """
    listing = folder / f".{command}-files"
    earlier: dict[str, int] = {}
    with suppress(ValueError, TypeError):
        earlier = dict(json.loads(read_own(listing)))
    checksums = {name: zlib.crc32(encoded(content)) for name, content in contents.items()}
    written = write_files(folder, {**contents, listing.name: json.dumps(checksums)})
    for path in folder.iterdir():
        stale = path.name in earlier and path.name not in contents and not was_read(path)
        if stale and zlib.crc32(read_own(path)) == earlier[path.name]:
            with suppress(OSError):
                path.unlink()
    return written[:-1]


def write_file(path: Path, content: str | bytes) -> None:
    """A device, a pipe or a link, such as /dev/stdout, is written through rather than replaced."""
    check_not_input(path, content)
    if path.suffix.lower() in (".toml", ".inp") and path.is_file():
        raise InputError(f"{path}: is a system file, which would be lost; name another file")
    if path.is_dir() or not (path.is_symlink() or (path.exists() and not path.is_file())):
        write_files(path.parent, {path.name: content})
        return
    try:
        path.write_bytes(encoded(content))
    except OSError as error:
        raise unwritable(path, error) from None


def check_not_input(path: Path, content: str | bytes | None = None) -> None:
    """Refuse to replace a file that this command has read, unless by the very same `content`."""
    if was_read(path) and (content is None or read_own(path) != encoded(content)):
        raise InputError(
            f"{path}: is the system file itself, or another that this command read; name another place"
        )


def check_folder(folder: Path | None) -> Path | None:
    """Refuse, before a long run, a folder that its results could not go to."""
    if folder is None:
        return None
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not existing.is_dir():
        raise InputError(f"{existing}: is a file, so it cannot hold the results; name a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing}: cannot be written (permission denied); name another folder")
    return folder


def encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror or error}); name another place")
