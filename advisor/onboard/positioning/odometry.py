"""How far out an odometer may be, and what its stops say about that."""

from bisect import bisect_left
from collections.abc import Sequence

from advisor.onboard.thresholds import (
    ANCHOR_ERROR,
    ANCHOR_STAND,
    BEACON_DRIFT,
    ODOMETER_DRIFT,
    POSITION_ERROR,
    SHORT_OF_MARK,
)


class Odometry:
    """The error grows from the last reference: the first reading, a beacon or a stop.

    A stop is a reference only if the driver found it by sight. One who stops where our own
    countdown ends proves nothing about the wheel, so the first proof is a stand well off that
    place.
    """

    def __init__(self, marks: Sequence[float]) -> None:
        """`marks` are the positions of the booked stops, in order."""
        self.chosen_drift: float | None = None
        """The user's, which beats the device's."""
        self.has_a_view = True
        """The driver can see the platforms. One who drives a simulator cannot."""
        self.has_beacons = False
        self._marks, self._is_by_sight = marks, False
        self._stated: tuple[float, float] | None = None
        self._stands: list[tuple[float, float]] = []
        self._standing_since: float | None = None
        self.forget()

    def forget(self) -> None:
        self._reference: float | None = None
        self._correction, self._anchor_error, self._stands = 0.0, 0.0, []

    def state(self, error: float, drift: float) -> None:
        """What the device says of itself."""
        self._stated = error, drift

    def pass_beacon(self, position: float) -> None:
        self.has_beacons, self._reference = True, position
        self._correction = self._anchor_error = 0.0

    @property
    def drift(self) -> float:
        if self.chosen_drift is not None:
            return self.chosen_drift
        if self._stated:
            return self._stated[1]
        return BEACON_DRIFT if self.has_beacons else ODOMETER_DRIFT

    def corrected(self, position: float) -> tuple[float, float]:
        """The position on the line for one on the odometer, and its error."""
        if self._reference is None:
            self._reference = position
        stated = self._stated[0] if self._stated else POSITION_ERROR
        drift, reference = self.drift, self._reference
        error = max(stated, self._anchor_error) + drift * abs(position - reference)
        return position + self._correction, error

    def watch(self, time: float, position: float, speed: float) -> None:
        """Notes stands, and judges them once the train is clear of the stop that they may be at."""
        if self.has_beacons or not self.has_a_view:
            return
        if speed:
            self._standing_since = None
        elif self._standing_since is None:
            self._standing_since = time
        elif time >= self._standing_since + ANCHOR_STAND and self._mark_near(position) is not None:
            first = self._stands[0] if self._stands else (time, position)
            self._stands = [first, (time, position)]
        if self._stands and self._mark_near(position) is None:
            self._anchor(self._stands[0][1], self._stands[-1][1])
            self._stands = []

    def _mark_near(self, position: float) -> float | None:
        """The stop that the interval reaches, if there is just one."""
        place, error = self.corrected(position)
        first, last = (
            bisect_left(self._marks, place + way * (error + ANCHOR_ERROR)) for way in (-1, 1)
        )
        return self._marks[first] if last == first + 1 else None

    def _anchor(self, first: float, last: float) -> None:
        """Of two stands far apart, one was at a signal, and nothing says which."""
        mark = self._mark_near(last)
        place, error = self.corrected(last)
        if mark is None or error <= ANCHOR_ERROR or abs(last - first) > ANCHOR_ERROR:
            return
        self._is_by_sight |= abs(mark - place) > SHORT_OF_MARK
        if self._is_by_sight:
            self._correction, self._reference, self._anchor_error = mark - last, last, ANCHOR_ERROR
