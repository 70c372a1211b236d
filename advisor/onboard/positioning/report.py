"""What goes into positioning, and what comes out."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from advisor.model.silence import silent_stand
from advisor.onboard.advice import Sample
from advisor.onboard.thresholds import POSITION_ERROR, TRUSTED_ERROR, UNKNOWN_ERROR
from advisor.words.reasons import NO_REASON, Reason


@dataclass(frozen=True)
class Report:
    time: float
    """Seconds, on any clock that runs forward."""
    position: float | None = None
    speed: float | None = None
    """It has no sign."""
    is_fix: bool = False
    """From a satellite receiver, whose error does not add up as an odometer's does."""
    accuracy: float | None = None
    speed_accuracy: float | None = None
    """The receiver's own, each as one standard deviation."""
    trouble: Reason = NO_REASON
    """Why there is no position."""
    uptime: float | None = None
    """In the first report after the device has restarted: the seconds since it did."""


class Quality(Enum):
    MEASURED = auto()
    RECKONED = auto()
    """Carried on from the last good reading."""
    LOST = auto()
    """Only the last that was known."""


@dataclass(frozen=True)
class Estimate:
    time: float
    position: float
    speed: float
    """Exactly 0 for a train that stands."""
    error: float = 0.0
    """Metres that the position may be off, either way."""
    speed_error: float = 0.0
    speed_noise: float = 0.0
    """The part of the speed's error that changes from one report to the next."""
    acceleration: float = 0.0
    drift: float = 0.0
    """The share of the distance ahead by which the error is sure to grow."""
    is_rolling_back: bool = False
    quality: Quality = Quality.MEASURED
    trouble: Reason = NO_REASON
    """Why it is not measured."""
    has_stopped: bool = False
    """The train stands, even if its wheel locked and it slid on."""
    unseen: float = 0.0
    """Metres more that it may be off at the very worst: if a sensor that reads as standing is
    frozen, or if the train has done all that it can since the last good reading."""

    def at(self, time: float) -> "Estimate":
        """The same, by another clock."""
        return Estimate(
            time,
            self.position,
            self.speed,
            self.error,
            self.speed_error,
            self.speed_noise,
            self.acceleration,
            self.drift,
            self.is_rolling_back,
            self.quality,
            self.trouble,
            self.has_stopped,
            self.unseen,
        )

    def unmeasured(self, time: float, quality: Quality, trouble: Reason) -> "Estimate":
        return replace(self, time=time, quality=quality, trouble=trouble, has_stopped=False)

    def stand_since(self, last: "Estimate") -> list["Estimate"]:
        """The start and the end of a stand that the train must have made since `last` was heard.
        An end that was seen is left out."""
        seconds, metres = self.time - last.time, self.position - last.position
        if not (stand := silent_stand(seconds, metres, last.speed, self.speed)):
            return []
        position = self.position if not self.speed else last.position + stand[2] * bool(last.speed)
        error = max(self.error, last.error) + abs(metres) / 2
        ends = zip(stand, (last.speed, self.speed), strict=False)
        return [Estimate(last.time + after, position, 0.0, error) for after, speed in ends if speed]

    @property
    def forwards(self) -> "Estimate":
        """For a plan, to which a train that rolls back is at rest."""
        return replace(self, speed=0.0) if self.is_rolling_back else self

    @property
    def stated_error(self) -> float:
        """The error that the driver and the device are told."""
        return UNKNOWN_ERROR if self.quality is Quality.LOST else self.error + self.unseen

    @property
    def sample(self) -> Sample:
        sample = EstimatedSample(self.time, self.position, self.speed, self.stated_error)
        sample.estimate = self
        return sample

    @property
    def least_speed(self) -> float:
        """How fast the train surely is."""
        return max(self.speed - self.speed_noise, 0.0)

    @property
    def uncertainty(self) -> float:
        """The metres of error to allow for, beyond those that every curve and plan does."""
        return max(min(self.error, TRUSTED_ERROR) - POSITION_ERROR, 0.0)


class EstimatedSample(Sample):
    """A sample from our own positioning, which brings the rest of its estimate with it. A changed
    copy has none, and is taken as it is."""

    estimate: Estimate | None = None
