"""What a speed with no sign, or no speed at all, leaves open: which way, and whether at all."""

from advisor.onboard.thresholds import (
    AUDIT_SHARE,
    AUDIT_TIME,
    POSITION_ERROR,
    POSITION_TOLERANCE,
    RECEIVER_MOVING,
    RECEIVER_STANDING,
    SIGMAS,
    SPEED_TOLERANCE,
    TURNING_SPEED,
)


class RunningDirection:
    """The train has turned round once its positions retreat by as much as its speed accounts for.
    A fix that wanders at a platform has no speed to show for it."""

    def __init__(self, time: float, position: float) -> None:
        self.sign = 1.0
        self._time, self._position, self._furthest, self._run = time, position, position, 0.0

    def turns(self, time: float, position: float, speed: float, noise: float) -> bool:
        """`noise` is the metres by which two positions of one place may differ."""
        run = speed * (time - self._time)
        if abs(position - self._position) > 2 * run + noise + POSITION_ERROR:
            # A jump is no retreat.
            self._furthest = position
        self._time, self._position, self._run = time, position, self._run + run
        retreat = self.sign * (self._furthest - position)
        if speed == 0:
            self.sign = 1.0
        # One reading alone may be a small jump.
        is_lasting = retreat > noise and self._run > run
        has_turned = (
            0 < speed < TURNING_SPEED and is_lasting and retreat < 2 * self._run < 4 * retreat
        )
        if has_turned:
            self.sign = -self.sign
        if has_turned or retreat <= 0 or not 0 < speed < TURNING_SPEED:
            self._furthest, self._run = position, 0.0
        return has_turned


class Standstill:
    """Tells a stand from noise, for a feed that does not read 0 at rest."""

    def __init__(self) -> None:
        self.is_standing = False
        self.place = 0.0
        """With no speed: the mean position since the train slowed to what may be rest."""
        self._since, self._count = 0.0, 0

    def by_speed(self, speed: float, deviation: float, is_fix: bool) -> bool:
        if is_fix:
            least = RECEIVER_MOVING if self.is_standing else RECEIVER_STANDING
            # A lively handle passes for noise too, so the noise can hide only so much.
            hidden = min(deviation * (2 + 2 * self.is_standing), SPEED_TOLERANCE)
            self.is_standing = speed <= max(least, hidden)
        else:
            self.is_standing = speed == 0
        return self.is_standing

    def by_position(
        self, time: float, position: float, speed: float, noise: float, deviation: float
    ) -> bool:
        """The filtered `speed` must be lost in its own `deviation` for long enough to brake from
        that. The train stands from then until either the speed or the position is clear of
        uncertainty."""
        most = RECEIVER_MOVING + 4 * deviation if self.is_standing else 2 * deviation + 0.1
        reach = max(SIGMAS * noise, POSITION_ERROR)
        if not self._count or abs(speed) > most or abs(position - self.place) > reach:
            self._since, self._count = time, 0
        self._count += 1
        self.place += (position - self.place) / self._count
        self.is_standing = time >= self._since + 1 + 4 * deviation or (
            self.is_standing and self._count > 1
        )
        return self.is_standing


class Audit:
    """A wrong unit is too small a step from one reading to the next, but it adds up. A jump spoils
    one period of the audit, so it takes two that are wrong the same way."""

    def __init__(self, time: float, position: float, speed: float) -> None:
        self.is_at_odds = False
        self._start, self._last = (time, position), (time, speed)
        self._run = self._excess = 0.0

    def add(self, time: float, position: float | None, speed: float, error: float) -> None:
        """`speed` is negative for a train that is known to roll back."""
        then, before = self._last
        self._last = time, speed
        self._run += (before + speed) / 2 * (time - then)
        if not (speed or before):
            # A stand can show no disagreement, and the train must be let move to be audited again.
            self.is_at_odds = False
        if position is None or time < self._start[0] + AUDIT_TIME:
            return
        moved = position - self._start[1]
        excess, tolerance = moved - self._run, POSITION_TOLERANCE + error
        if (
            abs(excess) <= tolerance + AUDIT_SHARE * max(abs(moved), abs(self._run))
            or not self._run
        ):
            excess = 0.0
        self.is_at_odds = excess * self._excess > 0
        self._start, self._run, self._excess = (time, position), 0.0, excess
