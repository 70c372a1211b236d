"""What the run loop shows of itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from advisor.link.messages import LongTrain
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Advice, Sample
from advisor.predict.result import Plan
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
    truth: Sample
    """The train's true state where a simulator gives it, and otherwise the sample."""
    long_train: LongTrain | None = None
    """Its last report of its couplers, pipe and fuel."""
    dangers: Mapping[float, float] = {}
    """The signals at danger, by position, with when each should clear."""
    traffic: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """How a run went. Figures are the worst of the run, in SI units."""

    arrived: bool
    overspeed: float
    stop_error: float
    lateness: float
    """Signed: negative is early."""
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
