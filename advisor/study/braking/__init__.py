"""A train's braking curves, tabulated and proved."""
