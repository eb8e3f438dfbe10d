"""A short mark for all that goes into a run, by which a saved run is known again."""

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
    return hashlib.sha256(json.dumps(essence(inputs)).encode()).hexdigest()[:32]


def essence(value: Any) -> Any:
    """A value as plain lists, text and numbers."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return [essence(item) for item in value]
    if isinstance(value, Mapping):
        return [[str(key), essence(item)] for key, item in value.items()]
    if isinstance(value, BaseModel) or dataclasses.is_dataclass(value):
        return changed_fields(value)
    return essence(value.tolist()) if hasattr(value, "tolist") else repr(value)


def changed_fields(record: Any) -> dict[str, Any]:
    """The essence of each field of a table or dataclass that is not at its default, in order of name."""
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
    values = {name: essence(getattr(record, name)) for name in sorted(defaults)}
    return {name: value for name, value in values.items() if value != essence(defaults[name])}
