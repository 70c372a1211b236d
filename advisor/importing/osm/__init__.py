"""A line from OpenStreetMap."""
