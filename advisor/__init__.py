"""A railway driver advisory simulator."""
