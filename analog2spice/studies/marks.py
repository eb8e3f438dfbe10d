"""A hash of all that goes into a run, its mark, by which a sweep recognises a saved run."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from analog2spice.system.system import System
from analog2spice.system.tariff import COST_KEYS


def mark_of(*inputs: object) -> str:
    """Keys at their defaults do not count, so a mark outlives new keys and tables. Nor do warnings.

    Prices do not count either, as they change no signal.
    """
    return hashlib.sha256(json.dumps(plain_data(inputs)).encode()).hexdigest()[:32]


def plain_data(value: Any) -> Any:
    """A value as plain lists, text and numbers."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return [plain_data(item) for item in value]
    if isinstance(value, Mapping):
        return [[str(key), plain_data(item)] for key, item in value.items()]
    if isinstance(value, BaseModel) or dataclasses.is_dataclass(value):
        return changed_fields(value)
    return plain_data(value.tolist()) if hasattr(value, "tolist") else repr(value)


def changed_fields(record: Any) -> dict[str, Any]:
    """Each field of a table or dataclass that is not at its default, as plain data in order of name."""
    if isinstance(record, BaseModel):
        fields = type(record).model_fields
        defaults = {name: field.get_default(call_default_factory=True) for name, field in fields.items()}
        defaults = {name: default for name, default in defaults.items() if name not in COST_KEYS}
    else:
        defaults = {
            field.name: field.default_factory() if callable(field.default_factory) else field.default
            for field in dataclasses.fields(record)
        }
    if isinstance(record, System):
        del defaults["notes"]
    values = {name: plain_data(getattr(record, name)) for name in sorted(defaults)}
    return {name: value for name, value in values.items() if value != plain_data(defaults[name])}
