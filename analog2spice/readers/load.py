"""A system from a file, its bases and any overrides."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from analog2spice.errors import InputError
from analog2spice.readers import toml
from analog2spice.readers.csv_points import read_csv_points
from analog2spice.readers.own_circuits import read_own_circuits
from analog2spice.readers.plausibility import bare_sizes_in_us_units, implausible_values
from analog2spice.readers.spice_cards import is_netlist
from analog2spice.readers.text import read_text
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import Node
from analog2spice.system.overrides import Data, as_data, merge, set_paths
from analog2spice.system.system import System
from analog2spice.system.tables import KeyProblem, keys_of, tables_of
from analog2spice.wording import nearest

MAX_BASE_DEPTH = 16
# An .inp file's own text rides along under this key, for as long as nothing changes its network.
_SOURCE = "EPANET source"
_NOT_HYDRAULIC = (
    "title",
    "units",
    "simulation.circuit",
    "simulation.parts",
    "simulation.record",
    "simulation.extended",
)
# EPANET can run an extended period for as long as it is asked to.
_TIMES = ("simulation.duration", "simulation.output_step", "simulation.max_step", "simulation.accuracy")


def load(
    path: str | PathLike[str], values: Mapping[str, Any] | None = None, *, encoding: str | None = None
) -> System:
    """Read a system file, an EPANET .inp, or a netlist that is made of hydraulic.lib.

    `values` changes keys, as in ``{"pipe.a.length": "2 km"}``.
    `encoding`, such as ``"gbk"``, is that of the .inp, also where it is a base. Without one it is detected.
    """
    files: dict[Path, str] = {}
    source = None
    try:
        data = _read(Path(path), files, encoding)
        source = data.pop(_SOURCE, None)
        if values:
            already = set(implausible_values(data))
            data = set_paths(data, values, System)
            notes = list(read_csv_points(data, Path()))
            notes += [warning for warning in implausible_values(data) if warning not in already]
            data["notes"] = (*data["notes"], *notes)
        system = System(**data)
        system._origin = str(path)
        harmless = _NOT_HYDRAULIC + (_TIMES if system.analysis.follows_patterns else ())
        if all(key.strip().lower() in harmless for key in values or {}):
            system._epanet_source = source
        return system
    except KeyProblem as problem:
        key = ".".join(problem.path)
        if any(key == changed.strip() for changed in values or {}):
            raise InputError(f"{path} (as overridden): {problem}") from None
        run_only = all(changed.strip().lower().startswith("simulation.") for changed in values or {})
        if source and run_only and not (values and problem.path[:1] == ("simulation",)):
            raise source.complaint(problem) from None
        for file, text in files.items():
            if line := toml.line_of(text, problem.path):
                raise InputError(f"{file}, line {line}: {problem}") from None
        raise InputError(f"{path}: {problem}") from None


def _read(path: Path, files: dict[Path, str], encoding: str | None) -> Data:
    """The raw tables of a file laid over those of its base. `files` gathers the TOML texts read."""
    if is_netlist(path):
        from analog2spice.readers.netlists.network import ReadNetlist

        return dict(ReadNetlist(path).system()._given)
    text, notes = read_text(path, None if path.suffix.lower() == ".toml" else encoding)
    if any(path.resolve() == file.resolve() for file in files):
        chain = " -> ".join(str(file) for file in (*files, path))
        raise InputError(f"{path}: is its own base ({chain}); remove one base key")
    if len(files) > MAX_BASE_DEPTH:
        raise InputError(f"{path}: base files are nested more than {MAX_BASE_DEPTH} deep; merge some")
    if _is_epanet(path, text):
        from analog2spice.readers.epanet.cleaning import clean
        from analog2spice.readers.epanet.network import read_network

        network = read_network(cleaned := clean(text, path))
        return network | {"notes": (*notes, *network["notes"]), _SOURCE: cleaned}
    files[path] = text
    data = toml.tidy(toml.parse(text, path, notes), System)
    if "notes" in data:
        raise KeyProblem(("notes",), "unknown key; start a comment with #")
    notes += read_own_circuits(data, path.parent)
    notes += [*read_csv_points(data, path.parent), *bare_sizes_in_us_units(data)]
    whole = data
    if (base := data.pop("base", None)) is not None:
        if not isinstance(base, str):
            raise KeyProblem(("base",), "expected a file name in quotes")
        below = _read(path.parent / base.replace("\\", "/"), files, encoding)
        below.pop(_SOURCE, None)
        notes = [*below.get("notes", ()), *notes]
        below = _with_kinds_changed(below, data)
        _check_changed_links(below, data)
        whole = merge(below, data, System)
    return whole | {"notes": (*notes, *implausible_values(data, whole))}


def _check_changed_links(base: Data, changes: Data) -> None:
    """A link with no ends is meant as a change to one that the base has."""
    for kind in tables_of(System, Link):
        known = base.get(kind, {})
        for name, keys in changes[kind].items() if isinstance(changes.get(kind), dict) else ():
            if name not in known and isinstance(keys, dict) and not keys.keys() & {"from", "to"}:
                remedy = nearest(name, known) or "for a new one, give from and to"
                raise KeyProblem((kind, name), f"the base has no such {kind.replace('_', ' ')}; {remedy}")


def _is_epanet(path: Path, text: str) -> bool:
    if path.suffix.lower() in (".inp", ".toml"):
        return path.suffix.lower() == ".inp"
    return bool(re.search(r"^\s*\[(JUNCTIONS|PIPES)\]", text, re.MULTILINE | re.IGNORECASE))


def _with_kinds_changed(base: Data, changes: Data) -> Data:
    """Move an element that is redefined as another kind, such as a junction that becomes a surge tank.

    It keeps the keys that both kinds have in common: its ends, or its elevation and demand.
    """
    base = dict(base)
    for family in (Node, Link):
        kinds = tables_of(System, family)
        for kind in kinds:
            held = keys_of(System)[kind][0]
            for name in changes[kind] if isinstance(changes.get(kind), dict) else ():
                old_kind = next((k for k in kinds if k != kind and name in base.get(k, {})), None)
                if old_kind and held:
                    base[old_kind] = dict(base[old_kind])
                    old = as_data(base[old_kind].pop(name))
                    shared = keys_of(held if family is Node else Link)
                    kept = {key: value for key, value in old.items() if key in shared}
                    base[kind] = {**base.get(kind, {}), name: kept}
    return base
