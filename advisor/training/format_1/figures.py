"""The figures of the outcome, as the two releases kept them."""

from collections.abc import Iterable
from dataclasses import dataclass

from advisor.base.units import DIESEL_LITRE
from advisor.link.messages import LongTrain
from advisor.onboard.positioning.report import Estimate
from advisor.run.energy import LEAST_DRAW_UP, EnergyEstimate
from advisor.run.overspeed import OverspeedWatch
from advisor.run.state import Outcome
from advisor.training.format_1.booking import Format1Booking

NEAR_A_STOP, NEAR_A_SIGNAL = 100.0, 400.0
"""Metres from a stop within which a train has arrived, and from a signal within which it waits."""


class FirstEnergyEstimate(EnergyEstimate):
    """The first release began no new stretch where a standing train's fix wandered back."""

    def observe(self, end: Estimate) -> None:
        if end.speed or not self._start or end.position >= self._start.position + LEAST_DRAW_UP:
            super().observe(end)


@dataclass
class OutcomeFigures:
    energy: float = 0.0
    fuel_l: float = 0.0
    time: float = 0.0
    interventions: int = 0
    lateness: float = 0.0
    stop_error: float = 0.0
    position_error: float = 0.0
    max_coupler: float | None = None
    parted: int = 0
    signal_passed: float | None = None
    waited_at: frozenset[float] = frozenset()
    overspeeds: OverspeedWatch = OverspeedWatch()  # noqa: RUF009
    has_missed_a_stop: bool = False
    is_estimated: bool = False

    def see_speed(self, booking: Format1Booking, known: Estimate) -> None:
        limits = booking.route.limits.lookup
        if known.speed > limits.least(known.position - known.error, known.position + known.error):
            self.overspeeds = self.overspeeds.seeing(limits, known)
        elif self.overspeeds.worst:
            self.overspeeds = OverspeedWatch(self.overspeeds.found)

    def see_couplers(self, state: LongTrain) -> None:
        self.max_coupler, self.parted = max(self.max_coupler or 0.0, abs(state.peak)), state.parted

    def see_signals(
        self, booking: Format1Booking, dangers: Iterable[float], last: Estimate, known: Estimate
    ) -> None:
        for signal in dangers:
            if last.position - last.error <= signal < known.position - known.error:
                self.signal_passed = signal
            elif not known.speed and 0 < signal - known.position < NEAR_A_SIGNAL + known.error:
                stops = (x for leg in booking.legs for x in (leg.start, leg.end))
                if all(abs(stop - known.position) > NEAR_A_STOP for stop in stops):
                    self.waited_at |= {signal}

    def see_stop(self, booking: Format1Booking, mark: float, known: Estimate) -> None:
        error = abs(known.position - mark)
        self.stop_error = max(self.stop_error, error)
        self.has_missed_a_stop |= error > max(
            NEAR_A_STOP + known.error, booking.tolerance(known.error)
        )

    def outcome(self, booking: Format1Booking, *, is_finished: bool) -> Outcome:
        fuel = self.energy / DIESEL_LITRE if self.max_coupler is None else self.fuel_l
        return Outcome(
            is_finished and not self.has_missed_a_stop,
            max((each.excess for each in self.overspeeds.found), default=0.0),
            *(self.stop_error, self.lateness, self.energy, self.time, self.interventions),
            fuel if booking.route.train.is_diesel else None,
            *(self.max_coupler, self.parted, len(self.waited_at), self.signal_passed),
            *(self.overspeeds.found, self.is_estimated, self.position_error),
        )
