"""NMEA 0183: RMC, GNS, GGA, GLL, VTG and GST from any talker, as one fix for each epoch."""

import math
import re
from typing import NamedTuple

import pynmea2
from pynmea2.nmea_utils import timestamp

from advisor.base.units import KMH
from advisor.link.epochs import Epochs, ms_between, ms_of_day
from advisor.link.fix import Fix
from advisor.link.sentences import KNOT, POSITION_SENTENCES, USED_SENTENCES, sentence_type

SPEED_LIFE_MS = 2500
"""How long a speed serves later fixes that have none of their own."""
CARRIED_SPEED_ERROR, SPEED_CHANGE = 0.1, 0.4
"""One standard deviation of a speed from an earlier epoch: in m/s, and in m/s² of its age."""
# Fixes that the receiver itself only guessed or was told.
_GUESSED_MODES, _GUESSED_QUALITIES = ("N", "E", "M"), (0, 6, 7)
_DEGREES_MINUTES = re.compile(r"(\d+)(\d\d(?:\.\d*)?)|0")


class _Speed(NamedTuple):
    value: float
    of_day: int | None
    """None if it belongs to the fix that is to come."""
    is_from_vtg: bool


class NmeaReader:
    def __init__(self) -> None:
        self.rejected = 0
        self.cause = ""
        """What was wrong with the last sentence that was rejected."""
        self._epochs = Epochs()
        self._of_day: int | None = None
        self._speed: _Speed | None = None
        self._vtg_leads: bool | None = None
        self._alone: dict[str, list[int | None]] = {kind: [] for kind in POSITION_SENTENCES}
        """For each kind, the epochs of its last three sentences since a better kind came."""

    def read(self, sentence: bytes) -> Fix | None:
        """None for a sentence that adds no fix. Never raises."""
        if (kind := sentence_type(sentence)) not in USED_SENTENCES:
            return None
        try:
            parsed = pynmea2.parse(sentence.decode("ascii"), check=True)
            # VTG has no time, so only the order at the start tells which epoch it belongs to.
            if self._vtg_leads is None and kind != "GST":
                self._vtg_leads = kind == "VTG"
            if kind == "VTG":
                self._note_vtg(parsed)
            elif kind == "GST":
                self._epochs.accuracy.note(_gst_accuracy(parsed), _of_day(parsed))
            else:
                return self._fix(kind, parsed)
        except (ValueError, TypeError, AttributeError, IndexError, ArithmeticError) as error:
            self.rejected += 1
            self.cause = str(error) if type(error) is ValueError else "its fields cannot be read"
        return None

    def _fix(self, kind: str, parsed: pynmea2.TalkerSentence) -> Fix | None:
        place, of_day = _place(kind, parsed), _of_day(parsed)
        if place and of_day is None:
            raise ValueError(f"time is '{parsed.timestamp or ''}', and should be hhmmss.ss")
        if kind == "RMC":
            self._note_rmc(_number(parsed.spd_over_grnd, "speed", KNOT) if place else None, of_day)
        elif place and kind != "GLL":
            self._epochs.hdop.note(_hdop(parsed.data[7:8]), of_day)
        self._of_day = of_day
        if self._speed and self._speed.of_day is None:
            self._speed = self._speed._replace(of_day=of_day)
        if not self._is_best(kind, of_day):
            return None
        return self._epochs.fix(of_day, place, *self._speed_at(of_day))

    def _is_best(self, kind: str, of_day: int | None) -> bool:
        """A poorer sentence stands in only once an epoch has passed without a better one."""
        rank = POSITION_SENTENCES.index(kind)
        for poorer in POSITION_SENTENCES[rank + 1 :]:
            self._alone[poorer].clear()
        epochs = self._alone[kind]
        epochs[:] = [*epochs[-2:], of_day]
        # A device in lockstep repeats its first epoch until it is answered.
        return (
            rank == 0
            or len(epochs) == 3
            or (len(epochs) == 2 and (of_day is None or of_day != epochs[0]))
        )

    def _note_rmc(self, speed: float | None, of_day: int | None) -> None:
        if speed is not None:
            self._speed = _Speed(speed, of_day, is_from_vtg=False)
        elif self._speed and not self._speed.is_from_vtg:
            self._speed = None

    def _note_vtg(self, parsed: pynmea2.VTG) -> None:
        if (speed := _vtg_speed(parsed)) is not None:
            self._speed = _Speed(speed, None if self._vtg_leads else self._of_day, is_from_vtg=True)

    def _speed_at(self, of_day: int | None) -> tuple[float | None, float | None]:
        """The speed, and its accuracy if it is from an earlier epoch."""
        if self._speed is None or self._speed.of_day is None or of_day is None:
            return None, None
        if (age := abs(ms_between(self._speed.of_day, of_day))) > SPEED_LIFE_MS:
            return None, None
        error = math.hypot(CARRIED_SPEED_ERROR, SPEED_CHANGE * age / 1000)
        return self._speed.value, error if age else None


def _of_day(parsed: pynmea2.TalkerSentence) -> int | None:
    stamp = parsed.timestamp
    # pynmea2 leaves a time that it cannot read, such as a leap second, as text.
    try:
        return ms_of_day(stamp if isinstance(stamp, str) else f"{stamp:%H%M%S.%f}", timestamp)
    except (ValueError, TypeError):
        return None


def _is_measured(kind: str, parsed: pynmea2.TalkerSentence) -> bool:
    if kind == "GGA":
        return isinstance(parsed.gps_qual, int) and parsed.gps_qual not in _GUESSED_QUALITIES
    if kind == "GNS":
        # A letter for each constellation: one that has a fix is enough.
        return any(mode in "ADPRFS" for mode in parsed.mode_indicator)
    mode = parsed.data[11:12] if kind == "RMC" else parsed.data[6:7]
    return bool(parsed.status == "A") and "".join(mode) not in _GUESSED_MODES


def _place(kind: str, parsed: pynmea2.TalkerSentence) -> tuple[float, float] | None:
    has_sides = parsed.lat_dir in ("N", "S") and parsed.lon_dir in ("E", "W")
    if not (_is_measured(kind, parsed) and has_sides and parsed.lat and parsed.lon):
        return None
    north, east = _angle("latitude", parsed.lat, 90), _angle("longitude", parsed.lon, 180)
    return -north if parsed.lat_dir == "S" else north, -east if parsed.lon_dir == "W" else east


def _angle(name: str, text: str, most: int) -> float:
    """pynmea2's own reading needs the minutes to have decimals."""
    match = _DEGREES_MINUTES.fullmatch(text)
    degrees = float(match[1] or 0) + float(match[2] or 0) / 60 if match else math.nan
    if not degrees <= most:
        raise ValueError(f"{name} is '{text}', and should be ddmm.mm, up to {most} degrees")
    return degrees


def _vtg_speed(parsed: pynmea2.VTG) -> float | None:
    if "".join(parsed.data[8:9]) in _GUESSED_MODES:
        return None
    by_kmh = _number(parsed.spd_over_grnd_kmph, "speed", KMH)
    return _number(parsed.spd_over_grnd_kts, "speed", KNOT) if by_kmh is None else by_kmh


def _gst_accuracy(parsed: pynmea2.GST) -> float | None:
    """The worse axis, since the track may run along it. Receivers write 0 for unknown."""
    north = _number(parsed.std_dev_latitude, "latitude error") or 0.0
    east = _number(parsed.std_dev_longitude, "longitude error") or 0.0
    return max(north, east) or _number(parsed.std_dev_major, "semi-major error") or None


def _hdop(field: list[str]) -> float | None:
    """A bad one is no reason to lose the fix."""
    try:
        return _number("".join(field), "HDOP") or None
    except ValueError:
        return None


def _number(value: str | float | None, name: str, unit: float = 1.0) -> float | None:
    if value is None or value == "":
        return None
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise ValueError(f"{name} is '{value}', and should be a number from 0")
    return number * unit
