"""Judges a driven leg, for the debrief from the live filter, and for a ride from the smoother."""
