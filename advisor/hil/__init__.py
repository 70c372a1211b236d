"""Hardware-in-the-loop suites: cases, what they expect, and their report."""
