"""The water that EPANET loses at a full tank or makes at an empty one, whose links it shuts by the step."""

import epanet

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.engine import Engine

_NET_INFLOW, _LEAST_VOLUME, _VOLUME, _MOST_VOLUME = 9, 18, 24, 25
# In metres or feet: enough to change the round-off of a level, and too little to show.
_NUDGE = 1e-8
# In m³/s: more than passes a closed link.
_LEAK = 1e-5


class TankWatch:
    """In m³, what has entered a tank with no overflow and was `lost`, and what was `made` to leave it."""

    def __init__(self, engine: Engine, name: str, index: int, units: Conventions) -> None:
        self.name, self.lost, self.made = name, 0.0, 0.0
        self._engine, self._index, self._units = engine, index, units
        self._capacity = self._read(_MOST_VOLUME) * units.length**3
        self._time = self._inflow = self._room = self._store = 0.0

    def follow(self, time: float) -> None:
        """To be called with each of EPANET's solutions."""
        self.lost += max(self._inflow * (time - self._time) - self._room, 0.0)
        self.made += max(-self._inflow * (time - self._time) - self._store, 0.0)
        self._store = max(self._read(_VOLUME) - self._read(_LEAST_VOLUME), 0.0) * self._units.length**3
        self._time, self._inflow = time, self._read(_NET_INFLOW) * self._units.flow
        self._room = max(self._capacity - self._read(_VOLUME) * self._units.length**3, 0.0)
        if self._inflow > _LEAK and self._room < 1e-11 * self._capacity:
            # Round-off has left it just below its top, where EPANET 2.3 would fill it for ever.
            # So the top is moved, unless a volume curve ends there, until it rounds the other way.
            level = self._read(codes.MAX_LEVEL) + _NUDGE
            epanet.EN_setnodevalue(self._engine.project, self._index, codes.MAX_LEVEL, level)

    def _read(self, key: int) -> float:
        return float(epanet.EN_getnodevalue(self._engine.project, self._index, key)[1])
