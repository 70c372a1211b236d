"""gpsd's JSON reports, as in gpsd_json(5): TPV, with GST and SKY, as one fix for each epoch."""

import datetime
import json
from typing import Any, TypeAlias

from advisor.link.epochs import QUALITY_LIFE_MS, Epochs, Recent, ms_between, ms_of_day
from advisor.link.fix import Fix

Report: TypeAlias = dict[str, Any]

LONGEST_REPORT = 10_240
"""Bytes, with the line's end. It is gpsd's own limit."""
USED_CLASSES = ("TPV", "GST", "SKY")
HOUSEKEEPING = ("VERSION", "DEVICES", "DEVICE", "WATCH")
AXIS_95, CIRCLE_95 = 1.96, 2.45
"""Standard deviations in an error of 95%, as gpsd takes its estimates to be."""
WORST_SPEED_ERROR = 2.0
"""In m/s. A larger `eps` is gpsd's own sum of two position errors, which says nothing of a
receiver's Doppler speed."""
_GUESSED_STATUSES = (5, 7)
"""Dead reckoning alone, and a surveyed position."""


def parse_report(line: bytes) -> Report | None:
    """None unless it is a JSON object with a class."""
    try:
        report = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return report if isinstance(report, dict) and isinstance(report.get("class"), str) else None


class GpsdReader:
    """Follows one receiver: the first with a fix, until it has had none for some seconds while
    another has. Two antennas on one train are in different places."""

    def __init__(self) -> None:
        self.rejected = 0
        self.cause = ""
        """What was wrong with the last report that was rejected."""
        self._epochs, self._gst = Epochs(), Recent()
        self._device: object = None
        self._rival_since: int | None = None
        """The first fix of another receiver since the last of the one that is followed."""
        self._of_day: int | None = None
        self._has_speed = self._had_speed = False
        """Of this epoch, and of the one before."""

    def read(self, report: Report) -> Fix | None:
        """None for a report that adds no fix. Never raises."""
        try:
            if report["class"] == "TPV":
                return self._fix(report)
            if self._is_followed(report):
                self._note_quality(report)
        except ValueError as error:
            self.rejected, self.cause = self.rejected + 1, str(error)
        return None

    def _note_quality(self, report: Report) -> None:
        if report["class"] == "GST":
            worse = _worse(report, "lat", "lon") or _worse(report, "major")
            self._gst.note(worse, self._of_day)
        elif report["class"] == "SKY" and "hdop" in report:
            self._epochs.hdop.note(_worse(report, "hdop"), self._of_day)

    def _fix(self, report: Report) -> Fix | None:
        mode, of_day = _number(report, "mode", 0, 3) or 0, _of_day(report)
        if mode < 2 or report.get("status") in _GUESSED_STATUSES:
            # Mode 0 is a report with nothing in it yet, and no news that a fix is lost.
            is_news = self._is_followed(report) and (mode > 0 or self._epochs.last_ms is None)
            return self._epochs.fix(of_day, None) if is_news else None
        latitude, longitude = _number(report, "lat", -90, 90), _number(report, "lon", -180, 180)
        if latitude is None or longitude is None or of_day is None:
            return None
        speed = _number(report, "speed")
        if not self._takes_fix_from(report, of_day) or self._awaits_speed(of_day, speed):
            return None
        self._epochs.accuracy.note(self._gst.at(of_day) or _estimated_error(report), of_day)
        eps = _worse(report, "eps") if speed is not None else None
        speed_accuracy = eps / AXIS_95 if eps and eps <= WORST_SPEED_ERROR else None
        return self._epochs.fix(of_day, (latitude, longitude), speed, speed_accuracy)

    def _is_followed(self, report: Report) -> bool:
        return self._device in (None, report.get("device"))

    def _takes_fix_from(self, report: Report, of_day: int) -> bool:
        if not self._is_followed(report):
            if self._rival_since is None:
                self._rival_since = of_day
            if abs(ms_between(self._rival_since, of_day)) <= QUALITY_LIFE_MS:
                return False
            self._gst, self._epochs.hdop = Recent(), Recent()
        self._device, self._rival_since = report.get("device"), None
        return True

    def _awaits_speed(self, of_day: int, speed: float | None) -> bool:
        """An epoch may come in several reports. If the last one had a speed, so will this."""
        if of_day != self._of_day:
            self._of_day, self._had_speed, self._has_speed = of_day, self._has_speed, False
        self._has_speed |= speed is not None
        return speed is None and self._had_speed


def _estimated_error(report: Report) -> float | None:
    if along_an_axis := _worse(report, "epx", "epy"):
        return along_an_axis / AXIS_95
    return radius / CIRCLE_95 if (radius := _worse(report, "eph")) else None


def _worse(report: Report, *keys: str) -> float | None:
    """The largest of these errors. Receivers write 0 for unknown."""
    return max(_number(report, key) or 0.0 for key in keys) or None


def _number(report: Report, key: str, low: float = 0, high: float = 10**9) -> float | None:
    if (value := report.get(key)) is None:
        return None
    if type(value) not in (int, float) or not low <= value <= high:
        raise ValueError(f"{key} is {value!r:.30}, and should be a number from {low} to {high}")
    return float(value)


def _of_day(report: Report) -> int | None:
    if (text := report.get("time")) is None:
        return None
    try:
        return ms_of_day(text, lambda stamp: datetime.datetime.fromisoformat(stamp).time())
    except (ValueError, TypeError):
        raise ValueError(f"time is {text!r:.40}, and should be as in ISO 8601") from None
