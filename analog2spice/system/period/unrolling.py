"""Schedules as one run sees them: repeats written out, and patterns as signals that all their users share."""

from collections import defaultdict
from typing import Any, TypeVar

from analog2spice.system.elements.node import TappedNode
from analog2spice.system.laws.expressions import Expr, as_expr, maximum, parameter, scheduled, variable
from analog2spice.system.laws.law import Context, Driven, Law
from analog2spice.system.network.network import Network
from analog2spice.system.patterns import Patterned, Recurring
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import KeyProblem, Table

AnyTable = TypeVar("AnyTable", bound=Table)


def as_run(table: AnyTable, system: Network) -> AnyTable:
    changes = run_schedules(table, system)
    return table.changed(changes) if changes else table


def run_schedules(table: Table, system: Network) -> dict[str, Any]:
    """The keys of a table, and of those within it, that change."""
    changes: dict[str, Any] = {}
    for key in table.model_fields_set:
        value = getattr(table, key)
        if isinstance(value, Recurring):
            changes[key] = _unrolled(value, system, key)
        elif isinstance(value, Patterned) and system.analysis.follows_patterns:
            changes[key] = _following(value, system, key)
        elif isinstance(value, Table) and (inner := run_schedules(value, system)):
            changes[key] = inner
        elif isinstance(value, dict):
            tables = ((name, each) for name, each in value.items() if isinstance(each, Table))
            if named := {name: inner for name, each in tables if (inner := run_schedules(each, system))}:
                changes[key] = named
    return changes


def _unrolled(schedule: Recurring, system: Network, key: str) -> Schedule:
    try:
        return schedule.unrolled(system.simulation.duration or 0.0, system.analysis.ramp_time)
    except ValueError as error:
        raise KeyProblem((key,), str(error)) from None


def _following(value: Patterned, system: Network, key: str) -> Schedule:
    signal, low, high = as_expr(0), 0.0, 0.0
    for base, name in value.terms:
        factors = (1.0,) if name is None else system.pattern[name].factors
        least, most = sorted((base * min(factors), base * max(factors)))
        low, high = low + least, high + most
        signal += parameter(f"base_{key}", base) * variable(f"pattern:{name}") if least < most else most
    return Driven.over(value, (low, high), signal, 0.0) if low < high else Schedule.constant(low)


def total_demand(given: Network, system: Network, context: Context) -> Expr:
    """As in EPANET, what is asked for, whatever the pressure; without inflows, emitters and leakage."""
    total, bases = as_expr(0), defaultdict[str | None, float](float)
    for node, run in zip(given.nodes.values(), system.nodes.values(), strict=True):
        if not (isinstance(node, TappedNode) and isinstance(run, TappedNode)):
            continue
        if isinstance(demand := node.demand, Patterned):
            for base, pattern in demand.terms:
                bases[pattern] += max(base, 0)
        elif demand.is_constant:
            bases[None] += max(demand.at(0), 0)
        else:
            total += maximum(context.timed("demand", run.demand, "flow"), 0)
    for pattern, base in bases.items():
        total += base * variable(f"pattern:{pattern}") if pattern else base
    return total


def pattern_law(system: Network, name: str) -> Law:
    schedule = _unrolled(system.pattern[name].schedule, system, f"pattern.{name}")
    return Law(outputs={"pattern": scheduled("factor", schedule)})
