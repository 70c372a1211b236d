"""NMEA 0183: RMC, GGA and VTG from any talker, as one fix for each epoch."""

import datetime
import math
from typing import NamedTuple

import pynmea2

from advisor.link.messages import TIME_WRAP
from advisor.model.units import KMH

KNOT = 1852 / 3600
DAY_MS = 86_400_000
SPEED_LIFE_MS = 2500
"""How long a speed from VTG or RMC serves a GGA, which has none of its own."""
# Fixes that the receiver itself only guessed or was told.
_GUESSED_MODES, _GUESSED_QUALITIES = ("N", "E", "M"), (0, 6, 7)


class Fix(NamedTuple):
    t_ms: int | None
    """As an ODO frame's, counted on through midnight."""
    place: tuple[float, float] | None
    """Latitude and longitude in degrees. None is no fix, which is never read as zero."""
    speed: float | None


class NmeaReader:
    def __init__(self) -> None:
        self.rejected = 0
        self._last_ms: int | None = None
        self._speed: float | None = None
        self._speed_ms = 0
        self._given: int | None = None
        self._epochs_without_rmc = 0

    def read(self, sentence: bytes) -> Fix | None:
        """None for a sentence that adds no fix. Never raises."""
        try:
            parsed = pynmea2.parse(sentence.decode("ascii"), check=True)
            if isinstance(parsed, pynmea2.VTG):
                self._note_speed(_vtg_speed(parsed))
            elif isinstance(parsed, pynmea2.RMC | pynmea2.GGA):
                return self._fix(parsed)
        except pynmea2.SentenceTypeError:
            pass
        except (ValueError, TypeError, AttributeError, IndexError, ArithmeticError):
            self.rejected += 1
        return None

    def _fix(self, parsed: pynmea2.RMC | pynmea2.GGA) -> Fix | None:
        place = _place(parsed)
        # Before its first fix a receiver's clock says anything.
        t_ms = self._time(parsed.timestamp) if place or self._last_ms is not None else None
        if place and t_ms is None:
            raise ValueError(parsed)
        if isinstance(parsed, pynmea2.RMC):
            self._epochs_without_rmc = 0
            self._note_speed(_number(parsed.spd_over_grnd, KNOT) if place else None)
        else:
            # RMC brings its own speed, so GGA stands in only for a receiver that leaves it out.
            self._epochs_without_rmc += 1
            if self._epochs_without_rmc < 2:
                return None
        if t_ms is None:
            return Fix(None, None, None)
        if t_ms == self._given:
            return None
        self._given = t_ms
        is_fresh = place is not None and abs(t_ms - self._speed_ms) <= SPEED_LIFE_MS
        return Fix(t_ms % TIME_WRAP, place, self._speed if is_fresh else None)

    def _note_speed(self, speed: float | None) -> None:
        if speed is not None:
            self._speed, self._speed_ms = speed, self._last_ms or 0

    def _time(self, stamp: object) -> int | None:
        if not isinstance(stamp, datetime.time):
            return None
        of_day = ((stamp.hour * 60 + stamp.minute) * 60 + stamp.second) * 1000
        of_day += round(stamp.microsecond / 1000)
        last = of_day if self._last_ms is None else self._last_ms
        self._last_ms = last + (of_day - last + DAY_MS // 2) % DAY_MS - DAY_MS // 2
        return self._last_ms


def _place(parsed: pynmea2.RMC | pynmea2.GGA) -> tuple[float, float] | None:
    if isinstance(parsed, pynmea2.RMC):
        is_valid = parsed.status == "A" and "".join(parsed.data[11:12]) not in _GUESSED_MODES
    else:
        is_valid = isinstance(parsed.gps_qual, int) and parsed.gps_qual not in _GUESSED_QUALITIES
    has_sides = parsed.lat_dir in ("N", "S") and parsed.lon_dir in ("E", "W")
    if not (is_valid and has_sides and parsed.lat and parsed.lon):
        return None
    latitude, longitude = float(parsed.latitude), float(parsed.longitude)
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise ValueError(parsed)
    return latitude, longitude


def _vtg_speed(parsed: pynmea2.VTG) -> float | None:
    if "".join(parsed.data[8:9]) in _GUESSED_MODES:
        return None
    by_kmh = _number(parsed.spd_over_grnd_kmph, KMH)
    return _number(parsed.spd_over_grnd_kts, KNOT) if by_kmh is None else by_kmh


def _number(value: str | float | None, unit: float) -> float | None:
    if value is None or value == "":
        return None
    if not 0 <= (number := float(value)) < math.inf:
        raise ValueError(value)
    return number * unit
