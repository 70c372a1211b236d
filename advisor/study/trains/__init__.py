"""Trains compared on one run."""
