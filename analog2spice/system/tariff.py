"""The price of energy, which may change with time but acts on no law."""

from dataclasses import dataclass
from typing import Annotated, Any

from analog2spice.system.fields import Reader, read_schedule
from analog2spice.system.schedule import Schedule

# The keys that say what energy costs. No head or flow depends on them.
COST_KEYS = frozenset(("price", "demand_charge"))


@dataclass(frozen=True, slots=True)
class Tariff:
    """A price per kWh, in any currency.

    It holds a schedule rather than being one, so that no circuit follows it and nothing can drive it.
    """

    schedule: Schedule

    def as_written(self) -> Any:
        return self.schedule.as_written()


def _read(value: Any) -> Tariff:
    return value if isinstance(value, Tariff) else Tariff(read_schedule(value, "number", "not negative"))


Price = Annotated[Tariff, Reader(_read, quantities=("time", "number"))]
