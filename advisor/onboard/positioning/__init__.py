"""The first stage: reports from any feed in, a position interval and a speed out."""
