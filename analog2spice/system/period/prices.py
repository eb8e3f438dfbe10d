"""The price that each pump pays over an extended period."""

from analog2spice.system.network.network import Network
from analog2spice.system.patterns import Patterned, Recurring
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import KeyProblem

_NOT_SWITCHED = "a price cannot be switched; let it follow a pattern or a schedule instead"


def is_priced(system: Network) -> bool:
    period = system.period
    return bool(period.price or period.demand_charge or any(pump.price for pump in system.pump.values()))


def price_terms(system: Network, pump: str) -> list[tuple[float, Schedule]]:
    """The price per kWh as a sum of factors times plain schedules. Without a price there are no terms."""
    own = system.pump[pump].price
    if not (tariff := own or system.period.price):
        return []
    terms = [(1.0, tariff.schedule)]
    if isinstance(tariff.schedule, Patterned):
        terms = [
            (base, Schedule.constant(1.0) if name is None else system.pattern[name].schedule)
            for base, name in tariff.schedule.terms
        ]
    duration = system.simulation.duration or 0.0
    try:
        return [
            (base, each.unrolled(duration, 0.0) if isinstance(each, Recurring) else each)
            for base, each in terms
        ]
    except ValueError as error:
        raise KeyProblem(("pump", pump, "price") if own else ("period", "price"), str(error)) from None


def check_prices(system: Network) -> None:
    """Refuse before the run a price that could not be followed to its end, or that a switch would set."""
    for number, control in enumerate(system.control, start=1):
        if "price" in control.set:
            raise KeyProblem(("control", str(number)), _NOT_SWITCHED)
    for name, rule in system.rule.items():
        if any("price" in keys for keys in (*rule.then.values(), *rule.else_.values())):
            raise KeyProblem(("rule", name), _NOT_SWITCHED)
    for pump in system.pump:
        price_terms(system, pump)
