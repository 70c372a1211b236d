"""The least and the most that the train's speed can be, whatever its sensor reads.

A locked wheel reads as a standstill, and so does a sensor that froze at a platform. Neither can
hide what the train's own controls must be doing to it, so the bounds move by those.
"""

import math

from advisor.onboard.positioning.adhesion import Adhesion
from advisor.onboard.thresholds import MOST_ACCELERATION, SPEED_TOLERANCE


class SpeedBounds:
    def __init__(self, adhesion: Adhesion) -> None:
        self.take(adhesion)
        self.least = self.most = 0.0
        """What the hardest and the weakest braking would have left of the speeds read."""
        self.is_sliding = False
        """The speed read has fallen faster than the train can brake."""
        self.unseen = 0.0
        """Metres that the train may have run since its sensor last showed any change."""
        self._unseen_speed, self._may_brake = 0.0, True
        self._time, self._read_at, self._bites_at = math.inf, -math.inf, math.inf

    def take(self, adhesion: Adhesion) -> None:
        self.adhesion, self._hardest, self._weakest = adhesion, adhesion.hardest, adhesion.weakest

    def skip_to(self, time: float) -> None:
        """After a gap of unknown length, in which the train may or may not have slowed."""
        self.least, self._time, self._read_at = 0.0, time, -math.inf

    def wake(self) -> None:
        """The readings so far said nothing of the speed, so the next may be any."""
        self._read_at = -math.inf

    def doubt(self, position: float) -> None:
        """Nothing that has been read is to be believed, so the train may be at the line's speed."""
        self.most = max(self.most, self.adhesion.line_speed(position))

    def doubts_a_stand(self, time: float) -> bool:
        """Whether the train cannot have stopped by then. If so, it goes on from its most speed."""
        if self.is_sliding or self.least - self._hardest * (time - self._time) <= SPEED_TOLERANCE:
            return False
        self._unseen_speed = self.most
        return True

    def carry(self, time: float, position: float, handle: float | None, is_emergency: bool) -> None:
        """Moves the bounds on to `time`, under the controls in force since the last call."""
        before, self._time = min(self._time, time), time
        braking = seconds = time - before
        # Where a slide is likely, a weak brake gets no benefit of the doubt.
        is_likely = is_emergency and self.adhesion.may_lock
        hardest = self.adhesion.hardest_booked if is_likely else self._hardest
        self.least, rate = max(self.least - hardest * seconds, 0.0), self._weakest
        self._may_brake = is_emergency or handle is None or handle < 0
        if is_emergency or self.is_sliding:
            rate = self.adhesion.least_slowing(position, self.most, self.is_sliding)
        if is_emergency:
            self._bites_at = min(self._bites_at, before + self.adhesion.build_up)
            braking = max(time - max(before, self._bites_at), 0.0)
            if self.most:
                self.most += (seconds - braking) * self.adhesion.most_gain(position, self.most, 0.0)
        else:
            self._bites_at = math.inf
        self.most = max(self.most - rate * braking, 0.0)
        self.is_sliding &= self.most > 0

    def hear(self, speed: float) -> None:
        """For a new reading. One wild speed must not make the next look like a slide, so the least
        rises no faster than a train can."""
        rise = (self._hardest + MOST_ACCELERATION) * (self._time - self._read_at)
        self.least = max(self.least, min(speed, self.least + rise))
        self.most, self._read_at = max(self.most, speed), self._time
        self._unseen_speed, self.unseen = speed, 0.0

    def hear_nothing_new(self, seconds: float, position: float, handle: float | None) -> None:
        """For a report with no reading, or with the same one as before."""
        speed = self._unseen_speed
        if self._bites_at < math.inf:
            after = min(speed, self.most)
        elif handle is None or (handle < 0 and not speed):
            after = speed - self._weakest * seconds
        else:
            gain = self.adhesion.most_gain(position, speed, handle) + min(handle, 0) * self._weakest
            after = speed + gain * seconds
        self._unseen_speed = max(after, 0.0)
        self.unseen += (speed + self._unseen_speed) / 2 * seconds
        self.most = max(self.most, self._unseen_speed)

    def watch_wheel(self, speed: float) -> None:
        """A slide ends when the wheel turns at a possible speed, or the train must have stopped."""
        if speed < self.least - SPEED_TOLERANCE:
            self.is_sliding |= self._may_brake
        elif speed:
            self.is_sliding = False

    def unseen_slide(self, before: float, speed: float) -> float:
        """The metres that a fall of the speed may hide. At a low speed a wheel can lock between two
        readings with no sudden fall to show, and a speed that is counted over a period spreads the
        fall over two."""
        if not speed < before < 2 * self._hardest * (self._time - self._read_at) + SPEED_TOLERANCE:
            return 0.0
        building_up = min(max(self._bites_at - self._time, 0.0), self.adhesion.build_up)
        return (before - speed) * (building_up + (before + speed) / (2 * self._weakest))

    def trust(self, speed: float) -> None:
        """For a speed that the caller vouches for, unless it falls faster than a train can."""
        self.watch_wheel(speed)
        self.hear(speed)
        if not self.is_sliding:
            self.most = speed
