"""Checks a run against the hydraulic laws and their range of validity, and gives its warnings."""
