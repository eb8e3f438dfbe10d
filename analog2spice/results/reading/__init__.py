"""ngspice's volts read back as heads, flows, events and energy."""
