"""Turns what a device sends, as frames or as a receiver's fixes, into reports."""

from typing import TYPE_CHECKING

from advisor.link.clock import LONGEST_STEP, DeviceClock
from advisor.link.fix import Fix
from advisor.link.messages import Accuracy, Beacon, DistanceRun, Odometry
from advisor.onboard.advisor import Advisor
from advisor.onboard.positioning.report import Estimate, Report
from advisor.onboard.thresholds import LONGEST_RESTART, RECEIVER_ERROR, SIGMAS
from advisor.words.reasons import NO_REASON, Cause, Reason

if TYPE_CHECKING:
    from advisor.link.receiver import Receiver

RANGE_ERROR = 1.0
"""Metres of standard deviation for each unit of HDOP. An assumption."""
LONGEST_FIX_GAP = 300_000
"""Milliseconds. A receiver's clock is right, and a phone at rest leaves out many fixes."""


class Intake:
    """Times are seconds from the first report."""

    def __init__(self, advisor: Advisor, drift: float | None) -> None:
        """`drift` is the odometer's, if the user has said what it is."""
        self._line, self._posts = advisor.scenario.line, advisor.scenario.line.posts
        self._advisor, self._positioning = advisor, advisor.positioning
        self._positioning.odometry.chosen_drift = drift
        self._clock, self._time = DeviceClock(), 0.0
        self._t_ms, self._start = 0, advisor.scenario.position(advisor.scenario.timetable.calls[0])
        self.has_odometry = False
        self._receiver: Receiver | None = None
        self.utc: float | None = None
        """The receiver's time of day at the last report."""

    @property
    def complaint(self) -> str:
        return self._receiver.complaint if self._receiver and not self.has_odometry else ""

    @property
    def patience(self) -> float:
        """Seconds that the next report may take."""
        return self._positioning.patience

    def note(self, message: Beacon | Accuracy) -> None:
        if isinstance(message, Beacon):
            self._positioning.odometry.pass_beacon(self._position(message.post))
        else:
            self._positioning.odometry.state(message.error, message.drift)

    def odometry(self, frame: Odometry) -> Estimate | None:
        """None for a frame that is repeated or overtaken."""
        self.has_odometry, self.utc = True, None
        position, speed = self._position(frame.post, frame.t_ms), abs(frame.speed)
        if not self._keep_time(frame.t_ms, LONGEST_STEP, position, speed):
            return self._untimed()
        uptime = min(frame.t_ms / 1000, LONGEST_RESTART) if self._clock.has_restarted else None
        report = Report(self._time, position, speed, False, None, None, NO_REASON, uptime)
        return self._advisor.locate(report)

    def fix(self, line: bytes) -> Estimate | None:
        """None for a line with nothing new, and for all once a device has sent ODO."""
        if self._receiver is None:
            from advisor.link.receiver import Receiver

            self._receiver = Receiver()
        if self.has_odometry or (fix := self._receiver.read(line)) is None:
            return None
        if fix.t_ms is None:
            return self._positioning.lost(self._time, Reason(Cause.NO_FIX))
        self.utc, (position, trouble) = fix.utc, self._placed(fix)
        speed = None if trouble else fix.speed
        if not self._keep_time(fix.t_ms, LONGEST_FIX_GAP, position, speed):
            return self._untimed()
        uptime = 0.0 if self._clock.has_restarted else None
        accuracies = _accuracy(fix), fix.speed_accuracy
        report = Report(self._time, position, speed, True, *accuracies, trouble, uptime)
        return self._advisor.locate(report)

    def _position(self, post: float, t_ms: int | None = None) -> float:
        """Of posts that repeat, a device that does not say means the one that the train is near."""
        if type(post) is DistanceRun:
            return self._start + post
        posts = self._posts
        if not posts.jumps:
            return posts.position(post)
        # Where the posts turn round, only the time since the last frame tells the two sides apart.
        step = 0 if t_ms is None else t_ms - self._t_ms
        self._t_ms += step
        time = self._time + (step / 1000 if 0 < step <= LONGEST_STEP else 0.0)
        return posts.position(post, near=self._positioning.expected(time)[0])

    def _placed(self, fix: Fix) -> tuple[float | None, Reason]:
        if fix.place is None or (geography := self._line.geography) is None:
            return None, Reason(Cause.NO_COORDINATES if fix.place else Cause.NO_FIX)
        position = geography.locate(*fix.place, *self._positioning.expected(self._time))
        return position, Reason(Cause.OFF_THE_LINE) if position is None else NO_REASON

    def _keep_time(
        self, t_ms: int, longest_step: int, position: float | None, speed: float | None
    ) -> bool:
        """Returns whether the device's time could be taken."""
        unseen = 0.0
        if self._clock.has_jumped and position is not None and speed is not None:
            unseen = self._positioning.time_to(position, speed)
        if (time := self._clock.seconds(t_ms, unseen, longest_step)) is not None:
            self._time = time
        return time is not None

    def _untimed(self) -> Estimate | None:
        if self._clock.is_suspect:
            return self._positioning.lost(self._time, Reason(Cause.CLOCK_JUMPED))
        return None


def _accuracy(fix: Fix) -> float | None:
    """HDOP tells only of the satellites' places, so it can make a fix worse but never better."""
    if fix.accuracy or not fix.hdop:
        return fix.accuracy
    by_geometry = RANGE_ERROR * fix.hdop
    return by_geometry if SIGMAS * by_geometry > RECEIVER_ERROR else None
