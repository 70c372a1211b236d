"""Lines, trains and timetables as frozen data in SI units."""
