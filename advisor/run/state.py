"""What the run loop shows of itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from advisor.link.messages import LongTrain
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Advice, Sample
from advisor.onboard.positioning.report import Estimate
from advisor.predict.result import Plan
from advisor.run.overspeed import Overspeed
from advisor.run.signalbox import Path


class Moment(NamedTuple):
    """The run at one sample."""

    sample: Sample
    advice: Advice
    plan: Plan
    """From the last replan to the next stop. The same object until the plan changes."""
    scenario: Scenario
    """With any restriction or time that has arrived in mid-run."""
    handle: float
    """From -1 (full service brake) to 1 (full power), as the driver has it."""
    energy: float
    """Net joules from the supply so far."""
    truth: Estimate
    """The train's true state where a simulator gives it, and otherwise the estimate."""
    long_train: LongTrain | None = None
    """A long train's last report of its couplers, pipe and fuel."""
    dangers: Mapping[float, float] = {}
    """The signals at danger, by position, with when each should clear."""
    traffic: tuple[Path, ...] = ()
    is_rolling_back: bool = False
    is_estimated: bool = False
    """The device gives no true state, so the energy comes from the model."""
    has_handle: bool = True
    """`handle` is the train's. A train that only reports has a handle that we cannot see."""


@dataclass(frozen=True)
class Outcome:
    """How a run went. Figures are the worst of the run, in SI units."""

    arrived: bool
    overspeed: float
    stop_error: float
    lateness: float
    """Seconds outside the booked time. Negative is early."""
    energy: float
    time: float
    interventions: int
    fuel_l: float | None = None
    """None for an electric train."""
    max_coupler: float | None = None
    """In tension or compression. None unless a long train reports it."""
    parted: int = 0
    """The vehicle that a coupler parted behind."""
    signal_stops: int = 0
    signal_passed: float | None = None
    """The position of a signal that was passed at danger."""
    overspeeds: tuple[Overspeed, ...] = ()
    is_estimated: bool = False
    """The figures are from the sensors and the model, and not from a simulator's true state."""
    position_error: float = 0.0
    """The most that the sensor's position may have been off."""
    untrusted: float = 0.0
    """Seconds for which the position was lost, or too uncertain for the advice to be trusted."""
