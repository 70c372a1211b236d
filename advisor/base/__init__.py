"""Errors, SI units and step functions. Nothing here knows of railways."""
