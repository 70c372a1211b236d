"""Turns a plan's phases into ones that a person can follow."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

from advisor.model.regime import Regime
from advisor.onboard.guidance.calm import LEAST_BRAKING, TIME_TO_ACT
from advisor.onboard.margins import UNDER_LIMIT
from advisor.onboard.thresholds import TRIM
from advisor.predict.result import Phase, Profile
from advisor.predict.trace import Trace


def calmed(phases: Sequence[Phase], trace: Trace, shown: Regime) -> list[Phase]:
    """A phase too short to be worth an instruction goes to the one after it, which then starts
    early. That is safe unless the one after is power, so there the display draws the phase out.

    The first phase may be short if it is `shown` already. A phase that already has a reason is
    forced on the train, so it is drawn out as braking is, and never dropped.
    """
    kept: list[Phase] = []
    for phase in map(_without_trim, phases):
        if (phase.regime is Regime.BRAKE or phase.reason) and phase.duration < LEAST_BRAKING:
            phase = _drawn_out(kept, phase, trace)
        if phase.regime is Regime.BRAKE:
            _run_on(kept, shown)
        while kept and _gives_way(kept, phase, shown):
            phase = _starting_with(kept.pop(), phase)
        kept.append(phase)
    return kept


def by_target(phase: Phase, profile: Profile, least: float) -> list[Phase]:
    """Braking that levels off on the way does so for a limit, which must be named: a driver who was
    told only of the last target would pass it too fast. A pause of under `least` seconds is not
    named, since he could not brake again in time."""
    if phase.regime is not Regime.BRAKE:
        return [phase]
    rows = slice(*profile.position.searchsorted((phase.start, phase.end)))
    points = (column[rows].tolist() for column in (profile.speed, profile.position, profile.time))
    for speed, run in groupby(zip(*points, strict=True), itemgetter(0)):
        (_speed, x, time), *rest = run
        is_pause = rest and rest[-1][2] > time + least
        if is_pause and phase.end_speed + TRIM < speed < phase.start_speed - TRIM:
            first = phase._replace(end=x, end_time=time, end_speed=speed)
            second = phase._replace(start=x, start_time=time, start_speed=speed)
            return [first, *by_target(second, profile, least)]
    return [phase]


def _is_slight(phase: Phase) -> bool:
    """Too short for an instruction, and the plan can do without it."""
    is_trim = phase.end_speed - phase.start_speed < TRIM
    return (
        phase.duration < TIME_TO_ACT
        and phase.regime is not Regime.BRAKE
        and is_trim
        and not phase.reason
    )


def _run_on(kept: list[Phase], shown: Regime) -> None:
    """Early braking costs time, so a hold or a coast goes on over a short phase before it."""
    before = kept[-2].regime if len(kept) > 1 else shown
    if not kept or not _is_slight(kept[-1]) or not kept[-1].start_speed:
        return
    if before is Regime.COAST or (before is Regime.HOLD and kept[-1].regime is not Regime.HOLD):
        short = kept.pop()
        first = kept.pop() if kept else short
        speed = first.end_speed if first is not short else short.start_speed
        speed = short.end_speed if before is Regime.COAST else speed
        kept.append(
            first._replace(regime=before, end=short.end, end_time=short.end_time, end_speed=speed)
        )


def _without_trim(phase: Phase) -> Phase:
    """Braking that takes off no more than the reserve under a limit is a way of holding it."""
    is_trim = phase.start_speed - phase.end_speed < UNDER_LIMIT + TRIM / 2
    if (
        phase.regime is Regime.BRAKE
        and phase.end_speed
        and is_trim
        and phase.duration < LEAST_BRAKING
    ):
        return phase._replace(regime=Regime.HOLD)
    return phase


def _gives_way(kept: list[Phase], phase: Phase, shown: Regime) -> bool:
    last = kept[-1]
    if last.regime is phase.regime:
        if phase.load != last.load:
            return min(last.duration, phase.duration) < TIME_TO_ACT
        is_same_hold = abs(phase.end_speed - last.end_speed) < 0.01
        is_lower = phase.end_speed < last.end_speed and last.duration < TIME_TO_ACT
        return phase.regime is not Regime.HOLD or is_same_hold or is_lower
    if (
        last.reason
        or last.duration >= TIME_TO_ACT
        or last.regime is Regime.BRAKE
        or not last.start_speed
    ):
        return False
    before = kept[-2].regime if len(kept) > 1 else shown
    if before is phase.regime is Regime.BRAKE:
        # The first braking is for a limit of its own. The display bridges the gap to the second.
        return False
    if phase.regime is not Regime.HOLD and not _is_slight(last):
        return False
    return phase.regime is not Regime.POWER and (len(kept) > 1 or last.regime is not shown)


def _drawn_out(kept: list[Phase], brake: Phase, trace: Trace) -> Phase:
    """A driver needs some seconds to find the right handle, so brief braking starts earlier and is
    gentler. `kept` is cut short to make room."""
    position, speed, time, *_ = trace.at_time(brake.end_time - LEAST_BRAKING)
    while kept and kept[-1].regime is not Regime.BRAKE and kept[-1].start_speed:
        if kept[-1].start_time < time:
            kept[-1] = kept[-1]._replace(end=position, end_time=time, end_speed=speed)
            return brake._replace(start=position, start_time=time, start_speed=speed)
        brake = _starting_with(kept.pop(), brake)
    return brake


def _starting_with(first: Phase, second: Phase) -> Phase:
    is_longer = first.regime is second.regime and first.duration > second.duration
    return second._replace(
        start=first.start,
        start_time=first.start_time,
        start_speed=first.start_speed,
        load=first.load if is_longer else second.load,
    )
