"""Braking curves, the type march and the least-energy plan."""
