"""EPANET's .inp files, parsed by EPANET's own engine."""
