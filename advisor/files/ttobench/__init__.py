"""Tracks and trains of the TTOBench library, in JSON."""
