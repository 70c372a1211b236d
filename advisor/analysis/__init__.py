"""Recorded rides: matched to a line, smoothed, and set against the least energy."""
