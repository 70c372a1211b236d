"""The third stage: speed and distance supervision. It knows nothing of the energy plan."""
