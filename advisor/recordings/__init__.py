"""Turns a recording into a clean track with its stands, gaps and reversals."""
