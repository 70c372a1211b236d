"""How far out an odometer may be, and what corrects it."""

from bisect import bisect_left
from collections.abc import Sequence

from advisor.onboard.positioning.bounds import SpeedBounds
from advisor.onboard.thresholds import (
    ANCHOR_ERROR,
    ANCHOR_STAND,
    BEACON_DRIFT,
    ODOMETER_DRIFT,
    POSITION_ERROR,
    SHORT_OF_MARK,
)


class OdometerBounds:
    """The error grows from the last reference: the first reading, a beacon or a stop.

    A stop is a reference only if the driver found its mark by sight. A driver who follows our
    countdown stops where the odometer says, however wrong that is. So stops count only once the
    train has stood well away from the end of a countdown.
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
        self._beacon: float | None = None
        self._correction, self._anchor_error, self._stands = 0.0, 0.0, []
        self._slip = self._speed = self._missing_speed = 0.0
        self._unseen_slide = 0.0
        """The part of the slip that may still be to come, so that no beacon makes it good."""
        self._is_beacon_new = False
        self.shift = self.lost = 0.0
        """Metres that it has failed to count, which are added to its readings, and their error."""

    def state(self, error: float, drift: float) -> None:
        """What the device says of itself."""
        self._stated = error, drift

    def pass_beacon(self, position: float) -> None:
        """A beacon behind the last one is a late frame, or comes from a device that restarted."""
        if self._beacon is None or position > self._beacon:
            self.has_beacons = self._is_beacon_new = True
            self._beacon = self._reference = position
            self._correction = self._anchor_error = 0.0
            self._slip = self._unseen_slide

    def is_set_by_beacon(self, position: float, reach: float) -> bool:
        """Whether this reading comes with a new beacon, and lies within `reach` of it. If so, all
        that the odometer had lost is made good."""
        is_new, self._is_beacon_new = self._is_beacon_new, False
        if not is_new or self._beacon is None or abs(position - self._beacon) > reach:
            return False
        self.shift = self.lost = 0.0
        return True

    def set_anew(self) -> None:
        """Someone has set its position, so its error grows from the next reading."""
        self._reference = None

    def lose(self, metres: float, error: float) -> None:
        """It has failed to count about so many metres, give or take `error`."""
        self.shift, self.lost = self.shift + metres, self.lost + error

    def roll(
        self,
        seconds: float,
        wheel_speed: float,
        bounds: SpeedBounds,
        handle: float | None,
        is_emergency: bool,
    ) -> float:
        """Allows for the wheel's slip and slide since the last reading. Returns the train's speed,
        which in a slide is a guess between its bounds."""
        bounds.watch_wheel(wheel_speed)
        before, speed, unknown = self._speed, wheel_speed, 0.0
        if bounds.is_sliding:
            slowed = max(before - bounds.adhesion.weakest * seconds, bounds.least)
            speed = min(slowed, (bounds.least + bounds.most) / 2)
            unknown = (bounds.most - speed) * seconds
        self._speed, missing = speed, max(speed - wheel_speed, 0.0)
        slid, self._missing_speed = (self._missing_speed + missing) / 2 * seconds, missing
        self.shift, self.lost = self.shift + slid, self.lost + max(slid, unknown)
        # A drift that the device or the user states is taken to include any lesser slip.
        if handle is not None and self.chosen_drift is None and not self._stated:
            share = bounds.adhesion.slip(speed, handle, is_emergency)
            self._slip += share * max(before, speed) * seconds
            slide = bounds.unseen_slide(before, speed) if share and is_emergency else 0.0
            self._slip += slide
            self._unseen_slide = (self._unseen_slide + slide) * is_emergency
        return speed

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
        return position + self._correction, error + self._slip + self.lost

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
            bisect_left(self._marks, place + side * (error + ANCHOR_ERROR)) for side in (-1, 1)
        )
        return self._marks[first] if last == first + 1 else None

    def _anchor(self, first: float, last: float) -> None:
        """If the train stood at two places far apart, one was for a signal, and neither is used."""
        mark = self._mark_near(last)
        place, error = self.corrected(last)
        if mark is None or error <= ANCHOR_ERROR or abs(last - first) > ANCHOR_ERROR:
            return
        self._is_by_sight |= abs(mark - place) > SHORT_OF_MARK
        if self._is_by_sight:
            self._correction, self._reference, self._anchor_error = mark - last, last, ANCHOR_ERROR
            self._slip = self.lost = 0.0
