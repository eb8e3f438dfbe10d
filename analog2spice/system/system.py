"""A whole hydraulic system: checked, and able to make changed copies of itself."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, PrivateAttr, model_validator

from analog2spice.system import overrides
from analog2spice.system.elements.pattern import Pattern, TimeZeroNote
from analog2spice.system.fields import starting_factors, weight_and_density
from analog2spice.system.network.checks import check_system
from analog2spice.system.network.driving import check_drivers
from analog2spice.system.network.network import Network
from analog2spice.system.network.starting import check_start
from analog2spice.system.period.actions import LinkAction, actions_by_link
from analog2spice.system.period.prices import check_prices
from analog2spice.system.period.switching import switches
from analog2spice.system.settings import Fluid
from analog2spice.system.tables import KeyProblem
from analog2spice.system.toml_text import toml_text


class System(Network):
    """The tables of a system file, in SI. Elements may be given as objects or as dicts of their keys."""

    # The values as given, so that a change of fluid still reaches heads written as pressures.
    _given: Mapping[str, Any] = PrivateAttr(default_factory=dict)
    # The .inp file of which this is an unchanged reading, so that EPANET can check it.
    _epanet_source: Any = PrivateAttr(default=None)
    # For an extended period, what controls and rules would do to each link.
    _actions: dict[str, list[LinkAction]] = PrivateAttr(default_factory=dict)
    # The keys that `adjusted` has set on the way to a run.
    _changes: dict[str, Any] = PrivateAttr(default_factory=dict)
    # The file that it came from, for messages.
    _origin: str = PrivateAttr(default="")

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(data, Mapping):
            return handler(data)
        with _reading(data):
            system = handler(_with_period(data))
        system._given = {key: dict(value) if type(value) is dict else value for key, value in data.items()}
        return system

    def check(self) -> None:
        check_system(self)
        check_drivers(self)
        check_start(self)
        if self.analysis.switches_links:
            if self.is_steady:
                advice = 'an extended period needs one; the file has none, so --set "simulation.duration=1 d"'
                raise KeyProblem(("simulation", "duration"), advice)
            check_prices(self)
            self._actions = actions_by_link(self)
            switches(self._actions, self, self, self.context())

    def __eq__(self, other: object) -> bool:
        keys = type(self).model_fields.keys() - {"notes"}
        return isinstance(other, System) and all(getattr(self, key) == getattr(other, key) for key in keys)

    def __repr__(self) -> str:
        return f"<System {self.title!r}: {len(self.nodes)} nodes, {len(self.links)} links>"

    def with_values(self, values: Mapping[str, Any]) -> "System":
        """A copy with some keys changed, as in ``{"pipe.main.diameter": "20 in"}``. None removes a key."""
        return self._remade(overrides.set_paths(self._given, values, type(self)))

    def with_tables(self, changes: Mapping[str, Any]) -> "System":
        """A copy with tables laid over it, as a system file is laid over its base."""
        return self._remade(overrides.merge(self._given, changes, type(self)))

    def adjusted(self, values: Mapping[str, Any], note: str = "") -> "System":
        """As `with_values`, for a change that the user has not asked for. Its result lists the keys."""
        system = self.with_values({**values, "notes": (*self.notes, note)} if note else values)
        system._changes = self._changes | dict(values)
        return system

    def to_toml(self) -> str:
        """The text of a system file that needs no base and no CSV, and is read back as an equal system."""
        return toml_text(self._given, self)

    def _remade(self, data: Mapping[str, Any]) -> "System":
        system = type(self)(**data)
        system._origin, system._changes = self._origin, self._changes
        return system


@contextmanager
def _reading(data: Mapping[str, Any]) -> Iterator[None]:
    """Let a key be read with what it needs of other tables. A fault in those is reported in its place."""
    factors = {}
    patterns = data.get("pattern")
    for name, table in patterns.items() if isinstance(patterns, Mapping) else ():
        factors[name] = 1.0
        with suppress(ValueError, TypeError):
            factors[name] = Pattern.model_validate(table).schedule.at(0)
    fluid = weight_and_density.set(_weight_and_density(data.get("fluid", {})))
    starting = starting_factors.set(factors)
    try:
        yield
    finally:
        weight_and_density.reset(fluid)
        starting_factors.reset(starting)


def _with_period(data: Mapping[str, Any]) -> Mapping[str, Any]:
    simulation = overrides.as_data(data.get("simulation"))
    extended = str(simulation.get("extended")).lower() in ("true", "1", "yes", "on")
    if extended or simulation.get("start_at"):
        notes = (
            each.over_a_period if isinstance(each, TimeZeroNote) else [each] for each in data.get("notes", ())
        )
        data = {**data, "notes": [note for each in notes for note in each]}
    if not extended:
        return data
    period = overrides.as_data(data.get("period"))
    usual = {key: period[key] for key in ("duration", "output_step") if key in period}
    return {
        **data,
        "simulation": usual | {key: value for key, value in simulation.items() if value is not None},
    }


def _weight_and_density(fluid: Any) -> tuple[float, ...]:
    try:
        if not isinstance(fluid, Fluid):
            fluid = Fluid.model_validate({key: fluid[key] for key in ("density", "gravity") if key in fluid})
    except (ValueError, TypeError):
        fluid = Fluid()  # The fault is reported when the fluid itself is validated.
    return fluid.weight, fluid.density
