"""What a case can expect of a board. Each check returns what went wrong, or nothing."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.link.messages import TIME_WRAP, AdviceFrame, DeskHandle, Emergency, Odometry, Restart
from advisor.model.regime import Regime
from firmware_sim.board.pinout import Pinout
from firmware_sim.board.trace import PinTrace, TrainStep
from firmware_sim.faults import AMOUNTS, Fault

CONDITIONS = ("always", "EMG", *map(str, Regime), *AMOUNTS)
UNDER_WAY = 0.02
"""In m/s."""
ADVICE_LASTS = 0.5
"""Seconds after its last frame for which a board must still show an instruction."""
READING_AGE, SPEED_AGE = 0.25, 0.75
"""Seconds by which what a frame says may be older than the frame."""
STARTING = 2.0
"""Seconds in which a board must say that it has restarted."""
SHORTEST_TIMING = 5.0
"""Seconds of reports by which a clock can be judged."""
_WITHIN = Range(0, 1e6, "ms", 1e-3)

_Spell = tuple[float, float]
_Frame = TypeVar("_Frame", Odometry, DeskHandle)


class PinRule(NamedTuple):
    """Each time that the condition begins, the pin is in that state so soon."""

    pin: str
    is_on: bool
    when: str
    within: float
    stays: bool
    """It then keeps that state for as long as the condition lasts."""


def read_rule(entry: Section, pinout: Pinout) -> PinRule:
    entry.allow(("pin", "is", "when", "within_ms", "stays"))
    return PinRule(
        entry.choice("pin", pinout.outputs),
        entry.choice("is", ("on", "off")) == "on",
        entry.choice("when", CONDITIONS),
        entry.number("within_ms", _WITHIN),
        entry.flag("stays", default=True),
    )


def broken_rule(rule: PinRule, trace: PinTrace, faults: Sequence[Fault]) -> str:
    """A rule that was never put to the test is broken too."""
    clipped = ((start, min(end, trace.end)) for start, end in _spells(rule.when, trace, faults))
    spells = [(start, end) for start, end in clipped if end > start + rule.within]
    if not spells:
        return f"{rule.when} never lasted {1000 * rule.within:g} ms, so {rule.pin} was not tested"
    states = trace.states(rule.pin)
    times, wanted, other = [time for time, _ in states], *(("off", "on"), ("on", "off"))[rule.is_on]
    for start, end in spells:
        cause = "the start" if rule.when == "always" else f"{rule.when} at {start:.3f} s"
        first, due = bisect_right(times, start) - 1, bisect_right(times, start + rule.within) - 1
        early = states[due if rule.stays else first : due + 1]
        if not any(is_on == rule.is_on for _, is_on in early):
            late = f"{1000 * (times[due + 1] - start):.0f} ms" if due + 1 < len(times) else ""
            took = f"went {wanted} {late}" if late else f"never went {wanted}"
            return f"{rule.pin} {took} after {cause}, and has {1000 * rule.within:g} ms"
        if rule.stays and due + 1 < len(times) and times[due + 1] < end:
            return f"{rule.pin} went {other} at {times[due + 1]:.3f} s, after {cause}"
    return ""


def _spells(when: str, trace: PinTrace, faults: Sequence[Fault]) -> Iterator[_Spell]:
    if when == "always":
        yield 0.0, math.inf
    elif when == "EMG":
        orders = ((time, m.applied) for time, m in trace.heard if isinstance(m, Emergency))
        yield from _spells_of(orders, math.inf)
    elif when in AMOUNTS:
        yield from ((fault.start, fault.end) for fault in faults if fault.kind == when)
    else:
        advice = ((t, m.regime == when) for t, m in trace.heard if isinstance(m, AdviceFrame))
        yield from _spells_of(advice, ADVICE_LASTS)


def _spells_of(frames: Iterator[tuple[float, bool]], lasts: float) -> Iterator[_Spell]:
    """From frames that each say whether a condition holds."""
    start, end = None, 0.0
    for time, holds in frames:
        if start is not None and (not holds or time > end):
            yield start, min(time, end)
            start = None
        if holds:
            start, end = time if start is None else start, time + lasts
    if start is not None:
        yield start, end


def brakes_to_a_stand(trace: PinTrace, wanted: float) -> str:
    if "relay" not in trace.pinout.pins:
        return "the board has no relay"
    changes = [
        each for each in trace.states("relay")[1:] if trace.step_at(each[0]).speed > UNDER_WAY
    ]
    if not wanted:
        return f"the relay moved under way, at {changes[0][0]:.1f} s" if changes else ""
    for time in (time for time, is_on in changes if is_on):
        return f"the relay closed at {time:.1f} s, while the train still moved"
    if not changes:
        return "the relay never opened under way"
    has_stood = any(s.speed <= UNDER_WAY for s in trace.steps if s.time > changes[-1][0])
    return "" if has_stood else "the train had not stopped when the case ended"


def says_restart(trace: PinTrace, wanted: float) -> str:
    said = [time for time, message in trace.sent if isinstance(message, Restart)]
    if not (restarts := _starts(trace)[1:]):
        return "the board never restarted"
    unsaid = [start for start in restarts if not any(0 < t - start < STARTING for t in said)]
    if wanted and unsaid:
        return f"no RST followed the restart at {unsaid[0]:.1f} s"
    return "" if wanted or unsaid == restarts else "RST followed a restart"


def odometer_error(trace: PinTrace) -> float:
    """Metres by which the distance between any two reports differs from that of the pulses."""
    worst = 0.0
    for reports in _lives(trace):
        spans = [(odo.post, _span(trace, t, READING_AGE, lambda s: s.turned)) for t, odo in reports]
        ahead = max(post - most for post, (_least, most) in spans)
        worst = max(worst, ahead - min(post - least for post, (least, _most) in spans))
    return worst


def speed_error(trace: PinTrace) -> float:
    spans = (
        (odo.speed, _span(trace, time, SPEED_AGE, lambda step: step.wheel_speed))
        for time, odo in _sent(trace, Odometry)
    )
    return max((max(least - x, x - most) for x, (least, most) in spans), default=math.inf)


def handle_error(trace: PinTrace) -> float:
    spans = (
        (desk.handle, _span(trace, time, READING_AGE, lambda step: step.handle))
        for time, desk in _sent(trace, DeskHandle)
    )
    return max((max(least - x, x - most) for x, (least, most) in spans), default=math.inf)


def clock_error(trace: PinTrace) -> float:
    """As a share. A step back counts as nearly a whole wrap forward."""
    worst = 0.0
    for reports in _lives(trace):
        if (seconds := reports[-1][0] - reports[0][0]) >= SHORTEST_TIMING:
            ms = sum((b.t_ms - a.t_ms) % TIME_WRAP for (_, a), (_, b) in pairwise(reports))
            worst = max(worst, abs(ms / 1000 / seconds - 1))
    return worst


def _sent(trace: PinTrace, kind: type[_Frame]) -> list[tuple[float, _Frame]]:
    return [(time, message) for time, message in trace.sent if isinstance(message, kind)]


def _starts(trace: PinTrace) -> list[float]:
    return sorted([*trace.starts, *trace.watchdog_resets])


def _lives(trace: PinTrace) -> Iterator[list[tuple[float, Odometry]]]:
    """The reports from each start of the chip to the next."""
    reports = _sent(trace, Odometry)
    cuts = [bisect_left(reports, start, key=lambda each: each[0]) for start in _starts(trace)]
    return filter(None, (reports[a:b] for a, b in pairwise([*cuts, len(reports)])))


def _span(trace: PinTrace, time: float, age: float, value: Callable[[TrainStep], float]) -> _Spell:
    """The least and the most over so many seconds up to that time."""
    first, last = (bisect_left(trace.steps, t, key=lambda s: s.time) for t in (time - age, time))
    values = [*map(value, trace.steps[min(first, len(trace.steps) - 1) : last + 1])]
    return min(values), max(values)
