"""EPANET's binary output file, as its manual's appendix on the format lays it out."""

import struct
from pathlib import Path

import numpy as np

from analog2spice.errors import InputError
from analog2spice.readers.solutions.series import FLOW_UNITS, Series, series

MAGIC = struct.pack("<i", 516114521)

_PROLOG, _EPILOG = struct.Struct("<15i"), struct.Struct("<4f2i4s")
# Three titles, two file names, and a chemical and its unit stand before the elements' names.
_NAMES_AT, _NAME_BYTES = _PROLOG.size + 3 * 80 + 2 * 260 + 2 * 32, 32
_PER_NODE, _PER_LINK = 4, 8
_FIRST_METRIC = 5
_PRESSURE_UNITS = ("psi", "kPa", "m", "bar", "ft")


def read_output(path: Path, content: bytes) -> Series:
    damaged = InputError(f"{path}: EPANET did not finish this file, or it is damaged; run EPANET again")
    if len(content) < _NAMES_AT + _EPILOG.size or not content.endswith(MAGIC):
        raise damaged
    prolog = _PROLOG.unpack_from(content)
    _, _, nodes, tanks, links, pumps, *_, flow_code, pressure_code, statistic, start, step, _ = prolog
    periods = _EPILOG.unpack(content[-_EPILOG.size :])[4]
    width, names_end = _PER_NODE * nodes + _PER_LINK * links, _NAMES_AT + _NAME_BYTES * (nodes + links)
    results_at = len(content) - _EPILOG.size - 4 * width * periods
    known_units = flow_code in range(len(FLOW_UNITS)) and pressure_code in range(len(_PRESSURE_UNITS))
    # After the names come each node's elevation, five words for each link, two for each tank, seven for each
    # pump and the demand charge. A count that is wrong would shift every result to another element.
    fits = results_at == names_end + 4 * (nodes + 5 * links + 2 * tanks + 7 * pumps + 1)
    if min(nodes, links, periods, step) < 1 or min(tanks, pumps, start) < 0 or not (fits and known_units):
        raise damaged
    if statistic:
        raise InputError(f"{path}: holds a statistic, not each time's results; set STATISTIC NONE in [TIMES]")
    values = np.frombuffer(content, "<f4", width * periods, results_at).reshape(periods, width).astype(float)
    if not np.isfinite(values[:, : 3 * nodes]).all():
        raise InputError(f"{path}: holds results that are not numbers; see the warnings in EPANET's report")
    names = [_name(content[at : at + _NAME_BYTES]) for at in range(_NAMES_AT, names_end, _NAME_BYTES)]
    flow, length = list(FLOW_UNITS.values())[flow_code], "m" if flow_code >= _FIRST_METRIC else "ft"
    blocks = (
        ("outflow", flow, names[:nodes], 0),
        ("head", length, names[:nodes], nodes),
        ("pressure", _PRESSURE_UNITS[pressure_code], names[:nodes], 2 * nodes),
        ("flow", flow, names[nodes:], _PER_NODE * nodes),
        ("velocity", f"{length}/s", names[nodes:], _PER_NODE * nodes + links),
    )
    columns = {
        f"{kind}:{name} [{unit}]": values[:, index]
        for kind, unit, elements, first in blocks
        for index, name in enumerate(elements, start=first)
    }
    return series(path, start + step * np.arange(periods, dtype=float), columns)


def _name(field: bytes) -> str:
    """In the encoding of the input file, which EPANET passes on."""
    name = field.partition(b"\0")[0]
    try:
        return name.decode("utf-8")
    except UnicodeDecodeError:
        return name.decode("cp1252", "replace")
