"""What a record's frames say of each sample, and what a filter makes of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from advisor.link import messages
from advisor.link.clock import DeviceClock
from advisor.link.framer import Framer
from advisor.link.receiver import Receiver
from advisor.model.line import Line
from advisor.onboard.positioning.kalman import Kalman
from advisor.onboard.positioning.report import Estimate, Quality, Report
from advisor.onboard.positioning.sensor import SensorModel

RECEIVER_STANDING, RECEIVER_MOVING = 0.3, 0.7
"""In m/s. A receiver stood under the first. The second release held the stand up to the other."""
SIGMAS, BEYOND_NOISE = 3.0, 5.0
"""Standard deviations in an error, and in a step that noise cannot explain."""
WILD, REACQUIRING = 50.0, 8.0
"""Metres beyond a possible move, and the seconds for which such a position was disbelieved."""
LONGEST_SAMPLE_GAP = 300_000
"""Milliseconds between two samples, beyond which the device's clock was set."""


@dataclass
class RecordedSample:
    elapsed: float = 0.0
    position: float = 0.0
    speed: float = 0.0
    """These three are as the sensor gave them."""
    utc: float | None = None
    is_fix: bool = False
    accuracies: tuple[float | None, float | None] = None, None
    """A receiver's own, of its position and its speed."""
    has_beacons: bool = False
    stated_drift: float | None = None
    truth: messages.Truth | None = None
    long_train: messages.LongTrain | None = None
    desk: float | None = None
    command: float | None = None
    is_emergency: bool = False
    others: list[messages.Message] = field(default_factory=list)
    """The frames of other kinds that came since the last sample."""
    believed_at: float = -math.inf

    @property
    def handle(self) -> float | None:
        return self.desk if self.command is None else self.command

    @property
    def drift(self) -> float:
        """The share of the distance by which an odometer's error grows."""
        usual = 0.05 if self.has_beacons else 0.02
        return usual if self.stated_drift is None else self.stated_drift

    def move(self, elapsed: float, position: float, speed: float | None) -> None:
        """A position that the train cannot have reached is believed only once it has lasted."""
        seconds, moved = elapsed - self.elapsed, abs(position - self.position)
        speed = moved / max(seconds, 1.0) if speed is None else abs(speed)
        is_wild = moved > WILD + seconds * (self.speed + speed + seconds)
        if is_wild and elapsed < self.believed_at + REACQUIRING:
            position, speed = self.position + seconds * self.speed, self.speed
        else:
            self.believed_at = elapsed
        self.elapsed, self.position = elapsed, position
        self.speed = speed if speed > RECEIVER_STANDING * self.is_fix else 0.0


def samples_of(line: Line, frames: bytes) -> Iterator[tuple[RecordedSample, messages.AdviceFrame]]:
    """Each sample that was answered, with its answer."""
    sample, clock, receiver, has_odometry = RecordedSample(), DeviceClock(), Receiver(), False

    def move(t_ms: int, position: float, speed: float | None) -> None:
        unseen = abs(position - sample.position) / max(sample.speed, 1.0)
        if (elapsed := clock.seconds(t_ms, unseen, LONGEST_SAMPLE_GAP)) is not None:
            sample.move(elapsed, position, speed)

    for message, text in Framer().feed_lines(frames):
        if isinstance(message, messages.Odometry):
            has_odometry, sample.is_fix = True, False
            move(message.t_ms, line.posts.position(message.post, sample.position), message.speed)
        elif isinstance(message, messages.AdviceFrame):
            yield sample, message
            sample = replace(sample, command=None, is_emergency=False, others=[])
        elif message is not None:
            _note(sample, message)
        elif not has_odometry and (fix := receiver.read(text)) and fix.t_ms is not None:
            sample.utc, sample.is_fix, found = fix.utc, True, None
            sample.accuracies = fix.accuracy, fix.speed_accuracy
            if fix.place and line.geography:
                found = line.geography.locate(*fix.place, sample.position, 100.0)
            move(
                fix.t_ms, *(sample.position, sample.speed) if found is None else (found, fix.speed)
            )


class Smoother:
    """The second release judged a run by its filter's states, which it did not record."""

    def __init__(self) -> None:
        self._sensor: SensorModel | None = None
        self._kalman: Kalman | None = None
        self._is_standing = True

    def state(self, sample: RecordedSample) -> Estimate:
        time, position, speed = sample.elapsed, sample.position, sample.speed
        report = Report(time, position, speed, sample.is_fix, *sample.accuracies)
        self._sensor = self._sensor or SensorModel(report)
        new, _trouble = self._sensor.read(report)
        kalman, variance = self._kalman, new.speed_variance
        if kalman:
            kalman.predict(time, new.wander)
        if kalman is None or abs(position - kalman.position) > WILD:
            kalman = self._kalman = Kalman(time, position, new.variance, speed, variance)
        is_believed = new.speed is not None and sample.believed_at == time
        self._is_standing = speed <= RECEIVER_MOVING * (sample.is_fix and self._is_standing)
        if self._is_standing:
            kalman.rest()
        elif is_believed:
            # A reading far from the forecast was taken for a real change, and not for noise.
            kalman.vv = max(kalman.vv, ((speed - kalman.speed) / SIGMAS) ** 2 - variance)
            kalman.observe_speed(speed, variance)
        if is_believed and new.position is not None:
            surprise = (position - kalman.position) ** 2
            kalman.xx += surprise * (surprise > BEYOND_NOISE**2 * (kalman.xx + new.variance))
            kalman.observe_position(position, new.variance)
        return Estimate(
            time,
            kalman.position,
            0.0 if self._is_standing else max(abs(kalman.speed), 1e-3),
            speed_noise=SIGMAS * math.sqrt(kalman.vv),
            quality=Quality.MEASURED if is_believed else Quality.RECKONED,
        )


def _note(sample: RecordedSample, message: messages.Message) -> None:
    match message:
        case messages.Truth():
            sample.truth = message
        case messages.LongTrain():
            sample.long_train = message
        case messages.DeskHandle():
            sample.desk = message.handle
        case messages.Command():
            sample.command = message.handle
        case messages.Emergency():
            sample.is_emergency = message.applied
        case messages.Beacon():
            sample.has_beacons = True
        case messages.Accuracy():
            sample.stated_drift = message.drift
        case messages.PutBack():
            sample.believed_at = -math.inf
            sample.others.append(message)
        case _:
            sample.others.append(message)
