"""Measurements of speed and of quality. docs/performance.md has the figures."""
