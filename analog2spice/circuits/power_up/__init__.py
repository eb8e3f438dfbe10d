"""Circuits in which a user's own SPICE is switched on, while the system's own time stands still."""
