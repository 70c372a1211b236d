"""Real firmware on an emulated ATmega328P, with the simulated train on its pins."""
