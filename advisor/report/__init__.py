"""Plots, and pages of HTML."""
