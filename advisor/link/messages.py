"""What the two ends of the wire say to each other, in SI units."""

from enum import StrEnum
from typing import NamedTuple, TypeAlias

from advisor.model.rail import Rail
from advisor.model.regime import Regime

SEQ_WRAP = 1 << 16
TIME_WRAP = 1 << 32


class DistanceRun(float):
    """In place of a post: metres along the line from the run's first stop. It is all that a
    device knows which only counts a wheel's turns."""


class RestartCause(StrEnum):
    POWER = "power"
    RESET = "reset"
    BROWNOUT = "brownout"
    WATCHDOG = "watchdog"
    UNKNOWN = "unknown"


class Odometry(NamedTuple):
    seq: int
    t_ms: int
    post: float
    speed: float


class AdviceFrame(NamedTuple):
    seq: int
    regime: Regime
    target_speed: float
    next_regime: Regime
    next_distance: float
    permitted: float
    notch: int | None = None
    reduction_psi: int | None = None
    """With the notch, for a long train."""
    handle: float | None = None
    overshoot: float | None = None
    error: float | None = None
    """Metres that the position may be off."""


class Command(NamedTuple):
    seq: int
    handle: float


class Emergency(NamedTuple):
    seq: int
    applied: bool


class Truth(NamedTuple):
    """A simulated train's real state, sent just before the odometry with the same `seq`."""

    seq: int
    post: float
    speed: float
    energy: float


class NewRestriction(NamedTuple):
    seq: int
    from_post: float
    to_post: float
    limit: float


class NewTime(NamedTuple):
    """The window for the call at a post, in seconds since the start of the timetable."""

    seq: int
    post: float
    earliest: float
    latest: float


class NewLoading(NamedTuple):
    """A simulated train is to differ from the booked one by this."""

    seq: int
    mass: float
    resistance: float
    head_wind: float


class NewRail(NamedTuple):
    seq: int
    rail: Rail


class HoldDeparture(NamedTuple):
    seq: int
    seconds: float


class Freeze(NamedTuple):
    """A simulated train's odometer is to repeat its last reading for this long."""

    seq: int
    seconds: float


class PutBack(NamedTuple):
    """A simulated train is to stand at this post, for a leg to be driven again."""

    seq: int
    post: float


class Beacon(NamedTuple):
    """The device last took its position from the beacon at this post."""

    seq: int
    post: float


class Accuracy(NamedTuple):
    """How well a device knows its position."""

    seq: int
    error: float
    """Metres, at its last reference."""
    drift: float
    """The share of the distance run since then by which the error grows."""


class DeskHandle(NamedTuple):
    seq: int
    handle: float


class LeverFrame(NamedTuple):
    """A long train's levers one by one, in place of the handle."""

    seq: int
    notch: int
    reduction_psi: int
    independent: float


class LongTrain(NamedTuple):
    """A long train's own state. Forces are positive in tension."""

    seq: int
    reduction_psi: int
    tail_psi: float
    fuel_l: float
    peak: float
    """The largest force, of either sign, since the last of these frames."""
    parted: int
    """The vehicle that a coupler has parted behind, or 0."""
    forces: tuple[float, ...]
    """The largest now in each of up to 24 equal parts of the train, from the front."""
    cylinders_psi: tuple[float, ...] | None = None
    """The mean pressure in the brake cylinders of each of up to 12 such parts."""


class SignalState(NamedTuple):
    seq: int
    post: float
    is_clear: bool
    clears: float | None = None
    """When one at danger should clear, in seconds since the start of the timetable."""


class Restart(NamedTuple):
    """The device has just started."""

    seq: int
    cause: RestartCause


class BrakeTrip(NamedTuple):
    """The device holds the emergency brake on by itself."""

    seq: int


Message: TypeAlias = (
    Odometry
    | AdviceFrame
    | Command
    | Emergency
    | Truth
    | NewRestriction
    | NewTime
    | NewLoading
    | NewRail
    | HoldDeparture
    | Freeze
    | PutBack
    | Beacon
    | Accuracy
    | DeskHandle
    | LeverFrame
    | LongTrain
    | SignalState
    | Restart
    | BrakeTrip
)
