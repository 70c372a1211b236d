"""Recorded rides: GPX, TCX, KML, FIT, tables, and captures of NMEA or of gpsd."""

from advisor.files.rides.load import load_ride, open_recording

__all__ = ["load_ride", "open_recording"]
