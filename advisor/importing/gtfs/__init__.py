"""A line and a timetable from a GTFS feed."""
