"""A line from recorded rides."""
