"""Scripted drivers: a way of using the time, and a pair of hands."""
