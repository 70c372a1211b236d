"""What a record's frames say of each sample, with no smoothing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from advisor.link import messages
from advisor.link.clock import DeviceClock
from advisor.link.framer import Framer
from advisor.link.receiver import Receiver
from advisor.model.line import Line

RECEIVER_STANDING, LEAST_NOISE = 0.3, 0.02
"""In m/s."""
AVERAGING_TIME = 0.25
"""Seconds over which the filter in effect averaged a fast feed."""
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
            if fix.place and line.geography:
                found = line.geography.locate(*fix.place, sample.position, 100.0)
            move(
                fix.t_ms, *(sample.position, sample.speed) if found is None else (found, fix.speed)
            )


def speed_noise(samples: list[RecordedSample]) -> float:
    """Three standard deviations. It stands in for the filter's figure, which was not recorded."""
    moving = np.array([(each.elapsed, each.speed) for each in samples if each.speed])
    if len(moving) < 3:
        return 3 * LEAST_NOISE
    # For white noise, the median of the second differences is 1.65 standard deviations.
    deviation = max(float(np.median(np.abs(np.diff(moving[:, 1], 2)))) / 1.65, LEAST_NOISE)
    period = float(np.median(np.diff(moving[:, 0])))
    return 3 * deviation * math.sqrt(min(period / AVERAGING_TIME, 1.0))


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
        case messages.PutBack():
            sample.believed_at = -math.inf
            sample.others.append(message)
        case _:
            sample.others.append(message)
