"""A plan made ready to be read out, sample by sample."""

import math
from bisect import bisect_right

from advisor.base.lookup import Graph
from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction, PartPower
from advisor.onboard.guidance.calm import TIME_TO_ACT, announced
from advisor.onboard.guidance.calm_phases import by_target, calmed
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.guidance.guided_leg import UNPLANNED_DELAY, GuidedLeg
from advisor.onboard.margins import REACTION, UNDER_LIMIT
from advisor.onboard.thresholds import MISSED
from advisor.predict.long_train.reading import PhaseList
from advisor.predict.phases import phases_of
from advisor.predict.reasons import reasons_for, worded
from advisor.predict.result import Phase, Plan
from advisor.predict.route import Route
from advisor.predict.trace import Trace
from advisor.words.reasons import Cause, Reason


class Script:
    def __init__(
        self,
        guided: GuidedLeg,
        trace: Trace,
        fastest: float,
        shown: Regime,
        long: PhaseList | None = None,
    ) -> None:
        """A `long` train's phases are what its levers do, and are taken as they come."""
        route, profile = guided.route, trace.profile(guided.route.train.inertia)
        phases = long.phases if long else phases_of(trace, guided.leg.dynamics.build_up)
        self.workload = len(phases) + 2 * sum(p.duration < TIME_TO_ACT for p in phases[1:])
        """How much the plan asks of a driver. A short phase counts three times."""
        if long:
            phases = [p._replace(end_speed=v) for p, v in zip(phases, long.aims, strict=True)]
        else:
            if (
                phases
                and phases[-1].end_speed
                and trace.arrives
                and guided.booked.destination.stops
            ):
                # A train that is too fast to make its stop is still told to stop.
                phases[-1] = phases[-1]._replace(regime=Regime.BRAKE, end_speed=0.0)
            phases = calmed([_marked(phase, route) for phase in phases], trace, shown)
            least = guided.leg.dynamics.build_up + UNPLANNED_DELAY
            phases = [part for phase in phases for part in by_target(phase, profile, least)]
        # A train that cannot move at all is still told to try.
        x, v, t = trace.end[:3]
        phases = phases or [Phase(Regime.POWER, x, x, t, t, v, v)]
        destination = guided.destination
        reasons = (
            long.reasons if long else reasons_for(phases, route, destination, guided.booked.end)
        )
        if reasons[0].cause is Cause.DEPARTURE and phases[0].start > guided.booked.start + MISSED:
            # It may stand for a signal that nobody has told us of.
            reasons[0] = Reason(Cause.MOVING_ON)
        for point, signal in reversed(guided.waits):
            if trace.time_at(point.position) < point.earliest + TIME_TO_ACT:
                reasons = [
                    signal if _is_waiting(phase, reason, point.position) else reason
                    for phase, reason in zip(phases, reasons, strict=True)
                ]
        self.phases = worded(phases, reasons)
        self.instructions = _instructions(phases, reasons, guided)
        """One for each phase, and one for the end."""
        self.instructions.append(guided.at_end)
        self.plan = Plan(tuple(self.phases), profile, fastest)
        self.brakings = sum(phase.regime is Regime.BRAKE for phase in phases)
        self.arrival = trace.end.time
        self._positions: list[float] = profile.position.tolist()
        self._speeds: list[float] = profile.speed.tolist()
        self._times: list[float] = profile.time.tolist()
        self.energy = Graph(self._positions, profile.energy.tolist())

    def decision(self, index: int, distance: float, countdown: float, arrival: float) -> Decision:
        """For a train in the phase at `index`."""
        now, following, *later = self.instructions[index : index + announced(self.phases, index)]
        coming = later[0] if later else None
        return Decision(now, following, coming, max(distance, 0.0), max(countdown, 0.0), arrival)

    def speed_and_time(self, position: float) -> tuple[float, float]:
        """As planned at a position, or at the nearer end of the plan."""
        positions, speeds = self._positions, self._speeds
        i = bisect_right(positions, position)
        if i == 0 or i == len(positions):
            return speeds[-bool(i)], self._times[-bool(i)]
        run, v0, v1 = position - positions[i - 1], speeds[i - 1], speeds[i]
        speed = math.sqrt(v0 * v0 + (v1 * v1 - v0 * v0) * run / (positions[i] - positions[i - 1]))
        return speed, self._times[i - 1] + (2 * run / (v0 + speed) if speed else 0.0)


def _marked(phase: Phase, route: Route) -> Phase:
    """A coast through a neutral section has its reason early, so that calming keeps it."""
    if phase.regime is Regime.COAST and route.neutral_section(phase.start + 1e-3, phase.end - 1e-3):
        return phase._replace(reason=Cause.NEUTRAL.name)
    return phase


def _is_waiting(phase: Phase, reason: Reason, point: float) -> bool:
    """Whether a signal, and not the timetable, is the reason to go slowly."""
    is_idling = reason.cause in (Cause.ENOUGH, Cause.EARLY)
    return phase.start < point and (is_idling or phase.regime is Regime.COAST)


def _instructions(
    phases: list[Phase], reasons: list[Reason], guided: GuidedLeg
) -> list[Instruction]:
    """A speed just under a limit is named as that limit, except on the way to a coast. A person
    who holds a limit hovers at it, and would start the coast too close to it to leave the brake.
    A late hand, or one that waits for a slow feed, cannot hover so closely at all."""
    limits = guided.route.limit_speeds if guided.allowance.reaction <= REACTION else ()
    found, is_before_coast = [], False
    for phase, reason in zip(reversed(phases), reversed(reasons), strict=True):
        speed, named = phase.end_speed, phase.end_speed + UNDER_LIMIT
        if phase.regime in (Regime.COAST, Regime.BRAKE):
            is_before_coast = phase.regime is Regime.COAST
        if speed and not is_before_coast and any(abs(named - x) < 0.01 for x in limits):
            speed = named
        instruction = Instruction.of(phase.regime, speed, reason)
        if phase.regime is Regime.POWER and phase.load < 1:
            instruction = PartPower(*instruction)
            instruction.load = phase.load
        found.append(instruction)
        is_before_coast &= phase.regime is not Regime.POWER
    return found[::-1]
