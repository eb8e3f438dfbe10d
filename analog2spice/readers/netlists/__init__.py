"""A netlist made of hydraulic.lib, read back as the tables of a system."""
