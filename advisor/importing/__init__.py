"""Makes a line, a timetable and a scenario out of maps, GTFS feeds, rides and heights."""
