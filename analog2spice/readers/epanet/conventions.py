"""The units and patterns of one file."""

from typing import Any

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.engine import Engine
from analog2spice.system.overrides import Data
from analog2spice.system.units.quantities import FOOT

# EPANET's rounded factors are kept, or heads would differ from its own where losses are large.
_PER_CFS = {
    "cfs": 1.0,
    "gpm": 448.831,
    "MGD": 0.64632,
    "IMGD": 0.5382,
    "AFD": 1.9837,
    "L/s": 28.317,
    "L/min": 1699.0,
    "ML/d": 2.4466,
    "m3/h": 101.94,
    "m3/d": 2446.6,
    "m3/s": 0.028317,
}
_FIRST_METRIC = 5
_PSI_PER_FOOT = 0.4333
PASCALS_PER_METRE = _PSI_PER_FOOT * 6894.757293 / FOOT


class Conventions:
    """The SI size of the file's units of flow, length, diameter and pressure head."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        choice = engine("getflowunits")
        self.metric = choice >= _FIRST_METRIC
        self.flow_unit, per_cfs = list(_PER_CFS.items())[choice]
        self.flow = FOOT**3 / per_cfs
        self.length, self.diameter = (1.0, 0.001) if self.metric else (FOOT, FOOT / 12)
        self.specific_gravity = engine("getoption", codes.SPECIFIC_GRAVITY)
        psi = FOOT / (_PSI_PER_FOOT * self.specific_gravity)
        # Metres or feet of pressure are of water, as in EPANET 2.2; 2.3 takes them as head of the liquid.
        metre, foot = 1 / self.specific_gravity, FOOT / self.specific_gravity
        pressures = [("psi", psi), ("kPa", psi / 6.895), ("m", metre), ("bar", psi / 0.068948), ("ft", foot)]
        self.pressure_unit, self.pressure = pressures[int(engine("getoption", codes.PRESSURE_UNITS))]
        self.emitter_pressure = metre if self.metric else psi
        step, start = (engine("gettimeparam", code) for code in (codes.PATTERN_STEP, codes.PATTERN_START))
        names = engine.names("getpatternid", engine("getcount", codes.PATTERN_COUNT))
        self.patterns: dict[str, Data] = {}
        for index, name in enumerate(names, start=1):
            periods = range(1, engine("getpatternlen", index) + 1)
            factors = [engine("getpatternvalue", index, period) for period in periods] or [1.0]
            self.patterns[name] = {"factors": factors, "step": step} | ({"start": start} if start else {})
        # Each pattern's name, and its factor at time zero. Number 0 is no pattern.
        self._names = [None, *names]
        self.factors = [1.0] + [
            each["factors"][start // step % len(each["factors"])] for each in self.patterns.values()
        ]

    def patterned(self, *terms: tuple[float, float]) -> Any:
        """The value of a key that is a sum of base values, each with the number of its pattern."""
        if not any(pattern for _, pattern in terms):
            return sum(base for base, _ in terms)
        written = [
            {"base": base, "pattern": self._names[int(pattern)]} if pattern else {"base": base}
            for base, pattern in terms
        ]
        return written if written[1:] else written[0]

    def most(self, base: float, pattern: float) -> float:
        name = self._names[int(pattern)]
        return (
            base if name is None else float(max(base * factor for factor in self.patterns[name]["factors"]))
        )

    def curve(self, index: float, x_unit: float, y_unit: float) -> list[tuple[float, float]]:
        """In SI, and without the part below x = 0, where EPANET never reads it, unless that is all of it."""
        points = [(x * x_unit, y * y_unit) for x, y in self._engine.curve(int(index))]
        kept = [point for point in points if point[0] >= 0]
        if 0 < len(kept) < len(points) and kept[0][0] > 0:
            (x0, y0), (x1, y1) = points[-len(kept) - 1], kept[0]
            kept.insert(0, (0.0, y0 - x0 * (y1 - y0) / (x1 - x0)))
        return kept or points

    def setting(self, valve_type: str, value: float) -> float:
        if valve_type == "pcv":
            return value / 100
        # EPANET leaves such a breaker valve open.
        if valve_type == "pbv" and value < 0:
            return 0.0
        if valve_type == "tcv":
            return value
        return value * float(self.flow if valve_type == "fcv" else self.pressure)
