"""What a case can expect. Each check returns what went wrong, or nothing."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from advisor.base.units import KMH
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.hil import pins
from advisor.hil.invariants import Breach
from advisor.model.posts import Posts
from advisor.model.regime import Regime
from advisor.run.state import Outcome
from firmware_sim.board.trace import PinTrace

BRAKING_REACH = 2000.0
"""Metres before a post within which braking for it is looked for."""


@dataclass
class Observed:
    """Times are seconds from the first sample, and positions are true ones where they are known."""

    posts: Posts
    outcome: Outcome | None = None
    safety: float = 0.0
    """The points for it."""
    changes: list[tuple[float, float, Regime]] = field(default_factory=list)
    """The time and the position at which each new regime was sent."""
    latencies: list[float] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    trace: PinTrace | None = None

    @property
    def board(self) -> PinTrace:
        assert self.trace is not None
        return self.trace

    @property
    def result(self) -> Outcome:
        assert self.outcome is not None
        return self.outcome

    def withdrawals(self) -> list[tuple[float, float]]:
        """From when to when there was no advice."""
        ends = [*(time for time, _, _ in self.changes[1:]), math.inf]
        spans = zip(self.changes, ends, strict=False)
        return [(time, end) for (time, _, regime), end in spans if regime is Regime.NONE]


def _arrives(seen: Observed, wanted: float) -> str:
    if seen.result.arrived == bool(wanted):
        return ""
    return "the train did not arrive" if wanted else "the train arrived"


def _invariants(seen: Observed, wanted: float) -> str:
    if wanted:
        return "; ".join(map(str, seen.breaches))
    return "" if seen.breaches else "no invariant was broken"


def _at_most(what: str, unit: str, scale: float, value: Callable[[Observed], float]) -> "Check":
    def check(seen: Observed, most: float) -> str:
        if (found := value(seen)) <= most:
            return ""
        if math.isinf(found):
            return f"{what} is not known, since no frame gave it"
        return f"{what} was {found / scale:.3g} {unit}".rstrip() + f", over {most / scale:g}"

    return check


def _brakes_before(seen: Observed, post: float) -> str:
    mark = seen.posts.position(post)
    if any(r is Regime.BRAKE and mark - BRAKING_REACH <= x < mark for _, x, r in seen.changes):
        return ""
    return f"BRAKE was not advised in the {BRAKING_REACH:.0f} m before {seen.posts.label(mark)}"


def _withdrawn_by(seen: Observed, time: float) -> str:
    first = min((start for start, _ in seen.withdrawals()), default=None)
    if first is None:
        return "advice was never withdrawn"
    return f"advice was withdrawn at {first:.1f} s, not by {time:g} s" if first > time else ""


def _restored_by(seen: Observed, time: float) -> str:
    last = max((end for _, end in seen.withdrawals()), default=0.0)
    if math.isinf(last):
        return "advice was not restored"
    return f"advice was restored at {last:.1f} s, not by {time:g} s" if last > time else ""


def _withdrawn(seen: Observed, wanted: float) -> str:
    if spans := seen.withdrawals():
        return "" if wanted else f"advice was withdrawn at {spans[0][0]:.1f} s"
    return "advice was never withdrawn" if wanted else ""


def _stands_until(seen: Observed, time: float) -> str:
    stand = next((i for i, change in enumerate(seen.changes) if change[2] is Regime.STAND), None)
    if stand is None:
        return "STAND was never advised"
    for when, _position, regime in seen.changes[stand + 1 :][:1]:
        if when < time:
            return f"STAND gave way to {regime} at {when:.1f} s, before {time:g} s"
    return ""


def _least_safety(seen: Observed, least: float) -> str:
    return "" if seen.safety >= least else f"safety scored {seen.safety:.1f}, under {least:g}"


def _latency(seen: Observed) -> float:
    return float(np.percentile(seen.latencies, 99)) if seen.latencies else math.inf


Check = Callable[[Observed, float], str]
_SECONDS = Range(0, 1e6, "s")
OF_A_BOARD: Mapping[str, tuple[Range | None, Check]] = {
    "brakes_to_a_stand": (None, lambda s, wanted: pins.brakes_to_a_stand(s.board, wanted)),
    "says_restart": (None, lambda s, wanted: pins.says_restart(s.board, wanted)),
    "max_watchdog_resets": (
        Range(0, 1e6),
        _at_most("the number of resets", "", 1, lambda s: len(s.board.watchdog_resets)),
    ),
    "max_odometer_error_m": (
        Range(0, 1e6, "m"),
        _at_most("the odometer's error", "m", 1, lambda s: pins.odometer_error(s.board)),
    ),
    "max_speed_error_kmh": (
        limits.SPEED,
        _at_most("the speed's error", "km/h", KMH, lambda s: pins.speed_error(s.board)),
    ),
    "max_handle_error": (
        Range(0, 2),
        _at_most("the handle's error", "", 1, lambda s: pins.handle_error(s.board)),
    ),
    "max_clock_error_percent": (
        Range(0, 100, "%", 0.01),
        _at_most("the clock's error", "%", 0.01, lambda s: pins.clock_error(s.board)),
    ),
}
EXPECTATIONS: Mapping[str, tuple[Range | None, Check]] = {
    **OF_A_BOARD,
    "invariants": (None, _invariants),
    "arrives": (None, _arrives),
    "max_overspeed_kmh": (
        limits.SPEED,
        _at_most("overspeed", "km/h", KMH, lambda s: s.result.overspeed),
    ),
    "max_stop_error_m": (
        Range(0, 1e4, "m"),
        _at_most("a stop's error", "m", 1, lambda s: s.result.stop_error),
    ),
    "max_lateness_s": (_SECONDS, _at_most("lateness", "s", 1, lambda s: abs(s.result.lateness))),
    "max_time_s": (_SECONDS, _at_most("the time", "s", 1, lambda s: s.changes[-1][0])),
    "max_interventions": (
        Range(0, 1e4),
        _at_most("the number of interventions", "", 1, lambda s: s.result.interventions),
    ),
    "min_safety": (Range(0, 30), _least_safety),
    "stands_until_s": (_SECONDS, _stands_until),
    "brakes_before_km": (limits.POST, _brakes_before),
    "withdrawn": (None, _withdrawn),
    "withdrawn_by_s": (_SECONDS, _withdrawn_by),
    "restored_by_s": (_SECONDS, _restored_by),
    "max_latency_ms": (Range(0, 1e5, "ms", 1e-3), _at_most("reply latency", "ms", 1e-3, _latency)),
}
"""Each key's range, or None for true or false, and its check."""


def failures(seen: Observed, expect: Mapping[str, float]) -> list[str]:
    found = ((key, EXPECTATIONS[key][1](seen, value)) for key, value in expect.items())
    return [f"{key}: {text}" for key, text in found if text]
