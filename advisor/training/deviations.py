"""Where a driver did other than the advice on show, and the cause of waste that each is."""

from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.base.stretches import stretches
from advisor.base.units import KMH
from advisor.model.kinds import kind_of
from advisor.model.regime import Regime
from advisor.training.driven import Driven
from advisor.words.language import later

APPLIED = 0.025
"""In m/s²: a smaller force, or change of speed, cannot be told from none."""
WELL_OFF = 0.25
"""Of the handle's travel. Nearer to the advised handle than this is a matter of taste."""
OFF_SPEED = 3 * KMH
SHORTEST = 3.0
"""Seconds. A shorter deviation is reaction time."""
SWING_TIME = 60.0
"""Seconds. A speed that rises and falls again within this is not being held."""


class WasteCause(StrEnum):
    """Of excess energy. The last two are not the driver's doing."""

    LATE_COASTING = auto()
    HIGH_SPEED = auto()
    NEEDLESS_BRAKING = auto()
    UNEVEN_HOLDING = auto()
    LOW_SPEED = auto()
    TOO_MUCH_POWER = auto()
    AS_ADVISED = auto()
    SENSOR_ERROR = auto()


class Deviation(NamedTuple):
    """A spell of driving otherwise than advised, during which the advice did not change."""

    rows: slice
    seconds: float
    cause: WasteCause
    text: str
    """Untranslated, with its fields open."""


def deviations(leg: Driven) -> list[Deviation]:
    """In order. They do not overlap, and none lies within the sensor's error."""
    free, found = (leg.speed > 0) & ~_halting(leg), []
    for mask, cause, text in _kinds(leg):
        for rows, seconds in _spells(leg, mask & free, free):
            if seconds >= SHORTEST:
                found.append(Deviation(rows, seconds, cause, text))
                free[rows] = False
    return sorted(found, key=lambda each: each.rows.start)


def _spells(
    leg: Driven, mask: NDArray[np.bool_], free: NDArray[np.bool_]
) -> list[tuple[slice, float]]:
    """Stretches with the seconds in each. A short break under the same advice does not end one."""
    spells: list[tuple[slice, float]] = []
    for rows in stretches(mask):
        start, seconds = rows.start, float(leg.steps[rows].sum())
        if spells and leg.time[start] - leg.time[spells[-1][0].stop] < SHORTEST:
            between = slice(spells[-1][0].stop - 1, start)
            if (free[between] & (leg.regime[between] == leg.regime[start])).all():
                before, lasted = spells.pop()
                start, seconds = before.start, seconds + lasted
        spells.append((slice(start, rows.stop), seconds))
    return spells


def _kinds(leg: Driven) -> list[tuple[NDArray[np.bool_], WasteCause, str]]:
    """Each kind of deviation with its rows. A row counts only for the first kind that fits it."""
    kind = kind_of(leg.planned.route.train)
    tolerance = kind.handle_tolerance
    least, most = leg.handle_bounds(APPLIED)
    # A driver who matches the advised handle is not at fault, whichever regime is shown.
    more, less = least - leg.advised_handle, leg.advised_handle - most
    powers, brakes = (least > 0) & (more > tolerance / 2), (most < 0) & (less > tolerance / 2)
    to_power, to_hold, to_coast, to_brake = (
        leg.advised(regime) for regime in (Regime.POWER, Regime.HOLD, Regime.COAST, Regime.BRAKE)
    )
    over = leg.speed - leg.target
    fast, slow = (sign * over > OFF_SPEED + leg.speed_error for sign in (1, -1))
    if not kind.can_hold_speed:
        # A long train's speed wanders in a hold even as advised, so only its handle is judged.
        to_hold &= np.maximum(more, less) > WELL_OFF
    # With a loss table, POWER names its load, and a quarter of the travel may be all of that.
    has_loads = leg.planned.route.train.losses is not None
    well_under = np.maximum(WELL_OFF * leg.advised_handle, tolerance) if has_loads else WELL_OFF
    return [
        (
            to_coast & powers,
            WasteCause.LATE_COASTING,
            later("coasted {far} late before {place}: {kwh} kWh"),
        ),
        (
            to_brake & powers,
            WasteCause.HIGH_SPEED,
            later("powered for {far} against the advice to brake, before {place}: {kwh} kWh"),
        ),
        (
            to_hold & _swinging(leg),
            WasteCause.UNEVEN_HOLDING,
            later("held the speed unevenly for {far} before {place}: {kwh} kWh"),
        ),
        (
            (to_coast | to_power | (to_hold & ~fast & (less > WELL_OFF))) & brakes,
            WasteCause.NEEDLESS_BRAKING,
            later("braked for {far} without need before {place}: {kwh} kWh"),
        ),
        (
            to_brake & brakes & (less > WELL_OFF),
            WasteCause.NEEDLESS_BRAKING,
            later("braked harder than advised for {far} before {place}: {kwh} kWh"),
        ),
        (
            to_brake & (most >= 0) & (more > WELL_OFF),
            WasteCause.HIGH_SPEED,
            later("braked {far} late before {place}: {kwh} kWh"),
        ),
        (
            to_hold & fast,
            WasteCause.HIGH_SPEED,
            later("ran over the advised speed for {far} before {place}: {kwh} kWh"),
        ),
        (
            to_hold & powers & (more > WELL_OFF) & (over > -OFF_SPEED),
            WasteCause.HIGH_SPEED,
            later("used more power than advised for {far} before {place}: {kwh} kWh"),
        ),
        (
            to_hold & slow,
            WasteCause.LOW_SPEED,
            later("ran under the advised speed for {far} before {place}: {kwh} kWh"),
        ),
        (
            to_power & powers & (more > tolerance) & has_loads,
            WasteCause.TOO_MUCH_POWER,
            later("used more than the part power advised for {far} before {place}: {kwh} kWh"),
        ),
        (
            to_power & slow & (less > well_under),
            WasteCause.LOW_SPEED,
            later("used less power than advised for {far} before {place}: {kwh} kWh"),
        ),
    ]


def _swinging(leg: Driven) -> NDArray[np.bool_]:
    """The rows in which the train gains and loses speed by turns."""
    (changing,) = np.nonzero(np.abs(leg.acceleration) > 2 * APPLIED + leg.force_error)
    turns = changing[1:][np.diff(leg.acceleration[changing] > 0)].tolist()
    rows = np.zeros(len(leg.time), dtype=bool)
    for first, last in zip(turns, turns[2:], strict=False):
        rows[first:last] |= leg.time[last] - leg.time[first] < SWING_TIME
    return rows


def _halting(leg: Driven) -> NDArray[np.bool_]:
    """The rows in which a real train slows for a halt, which the advice knew nothing of."""
    rows = np.zeros(len(leg.time), dtype=bool)
    for halt in leg.halts:
        (powered,) = np.nonzero((leg.force > APPLIED + leg.force_error)[: halt.start])
        rows[powered[-1] if len(powered) else 0 : halt.stop] = True
    return rows
