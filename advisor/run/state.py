"""What the run loop shows of itself."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from advisor.model.scenario import Scenario
from advisor.onboard.advice import Advice, Sample
from advisor.predict.result import Plan


class Moment(NamedTuple):
    """The run at one accepted sample."""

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


class Run(Protocol):
    """A run as the cab drives it. `step` may block briefly, so the cab calls it from a worker."""

    scenario: Scenario
    handle: float
    """The keyboard's handle. A scripted driver, if there is one, overrides it."""
    emergency: bool
    """The emergency brake. Once set it stays on until the train stands, then clears itself."""

    @property
    def owns_time(self) -> bool:
        """True if each `step` advances a built-in train, so that the caller sets the pace."""

    @property
    def finished(self) -> bool: ...

    @property
    def link_state(self) -> str:
        """A few words for the header: `link ok`, `waiting for the device`, `link lost: ...`."""

    def step(self) -> Moment | None:
        """Answer the frames that have come; None if no sample came within a tenth of a second."""

    def outcome(self) -> Outcome: ...
