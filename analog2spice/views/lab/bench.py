"""One page's bench: its knobs as they stand, and the run that they gave."""

import time
from dataclasses import dataclass
from typing import Annotated, Any, TypeGuard

from pydantic import BaseModel, ConfigDict, Field

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.tuning import capacitors, gains
from analog2spice.errors import InputError
from analog2spice.solving.live import Watched, watch, watch_tuned
from analog2spice.solving.simulation import configured
from analog2spice.system.system import System
from analog2spice.views.lab.meanings import meanings
from analog2spice.views.lab.sliders import Slider, with_sliders
from analog2spice.views.lab.traces import scope_data
from analog2spice.views.schematics.direct import direct_drawings
from analog2spice.views.schematics.hydraulic import hydraulic_drawing
from analog2spice.views.schematics.lettering import unit_kind
from analog2spice.views.schematics.machine import MOST_WIRES, machine_drawing
from analog2spice.views.schematics.patch import wire_count
from analog2spice.views.schematics.sheet import Drawing

_Positive = Annotated[float, Field(ge=1e-15, le=1e15)]


class Knobs(BaseModel):
    """All that a page may ask for. It holds only names to look up and numbers, and so can name no file."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    circuit: str
    parts: str = "ideal"
    values: dict[str, float] = {}
    gains: dict[str, _Positive] = {}
    # How many times its compiled size each capacitor is.
    capacitors: dict[str, _Positive] = {}
    # The computer is scaled afresh when this changes.
    scaling: int = 0

    @property
    def machine(self) -> tuple[str, str, int]:
        return self.circuit, self.parts, self.scaling


@dataclass(frozen=True)
class _Shown:
    knobs: Knobs
    # As the sliders set it, and then with the potentiometers and capacitors turned too.
    compiled: Watched
    turned: Watched


class Bench:
    def __init__(self, system: System, sliders: dict[str, Slider]) -> None:
        self._system, self._sliders = system, sliders
        self._shown: _Shown | None = None
        self._meanings: dict[object, dict[str, Any]] = {}

    def run(self, knobs: Knobs) -> dict[str, Any]:
        started = time.perf_counter()
        last = self._shown if self._shown and self._shown.knobs.machine == knobs.machine else None
        turning = knobs.circuit == "opamp" and (knobs.gains or knobs.capacitors)
        if last and turning and last.knobs.values == knobs.values:
            compiled = last.compiled
        else:
            system = self._tuned_system(knobs)
            if system.simulation.record:
                system = system.with_values({"simulation.record": None})
            compiled = watch(configured(system, None, None), last.compiled if last else None)
        turned = compiled
        if turning and isinstance(compiled.circuit, Computer):
            turned = watch_tuned(compiled.circuit, knobs.gains, knobs.capacitors)
        self._shown = _Shown(knobs, compiled, turned)
        frame = scope_data(turned) | _panel(compiled.circuit, turned.circuit)
        frame |= {"overloaded": turned.overloaded, "warnings": turned.result.warnings}
        return frame | {"seconds": time.perf_counter() - started}

    def drawings(self) -> dict[str, Any]:
        """Of the run last shown. They take longer than a run, so the page asks when the knobs are at rest."""
        circuit = self._last().turned.circuit
        if isinstance(circuit, Computer):
            whole = machine_drawing(circuit)
        else:
            whole = direct_drawings(circuit.system, circuit)[0]
        return {"sketch": _drawn(hydraulic_drawing(circuit.system)), "circuit": _drawn(whole)}

    def meanings(self) -> dict[str, Any]:
        shown = self._last()
        computer = shown.compiled.circuit
        if not _has_panel(computer):
            return {"powers": {}, "units": {}}
        if (machine := (shown.knobs.machine, *gains(computer))) not in self._meanings:
            self._meanings = {machine: meanings(computer, self._sliders, shown.knobs.values)}
        return self._meanings[machine]

    def system_file(self) -> dict[str, Any]:
        shown = self._last()
        remark = "# Potentiometers or capacitors were turned too. Only the netlist holds that.\n"
        text = remark * (shown.turned is not shown.compiled) + self._tuned_system(shown.knobs).to_toml()
        return {"text": text, "suffix": ".toml"}

    def netlist(self) -> dict[str, Any]:
        return {"text": self._last().turned.result.netlist, "suffix": ".cir"}

    def _tuned_system(self, knobs: Knobs) -> System:
        system, settings = with_sliders(self._system, self._sliders, knobs.values), self._system.simulation
        parts = knobs.parts if knobs.circuit == "opamp" else "ideal"
        if (knobs.circuit, parts) == (settings.circuit, settings.parts):
            return system
        return system.with_values({"simulation.circuit": knobs.circuit, "simulation.parts": parts})

    def _last(self) -> _Shown:
        if self._shown is None:
            raise InputError("no run has ended well yet")
        return self._shown


def _has_panel(circuit: Analog) -> TypeGuard[Computer]:
    """The knobs of a computer that is too large to draw could not be told apart."""
    return isinstance(circuit, Computer) and wire_count(circuit.patch.units) <= MOST_WIRES


def _panel(compiled: Analog, turned: Analog) -> dict[str, Any]:
    """The computer's knobs, each with the value that the sliders alone give it."""
    if not (isinstance(compiled, Computer) and isinstance(turned, Computer)):
        return {"units": [], "real": False}
    found, farads = gains(compiled), capacitors(turned)
    owners = {unit.name: unit.owner for unit in compiled.patch.units}
    units = [
        {
            "name": unit.name,
            "group": ".".join(unit.owner),
            "title": f"{unit_kind(unit).capitalize()} {unit.name}",
            "farads": farads.get(unit.name),
            "inputs": [
                {"id": name, "net": net, "gain": found[name], "foreign": owners.get(net) != unit.owner}
                for number, (net, _) in enumerate(unit.inputs, start=1)
                if (name := f"{unit.name}:{number}") in found
            ],
        }
        for unit in (compiled.patch.units if _has_panel(compiled) else ())
    ]
    return {"units": units, "real": compiled.patch.machine.is_real}


def _drawn(drawing: Drawing) -> dict[str, str]:
    return {"svg": drawing.svg, "note": drawing.note}
