"""The likeliest motion behind a pass's readings, with all of them in view at once.

The distance run is a quadratic spline with a knot each second, so acceleration is constant within
a second. Its changes are penalised by their size and not by their square (L1 trend filtering), as
a driver moves the handle seldom and then by much. A fix is that distance plus an offset, which
wanders and may leap. Reweighted least squares, on a band of normal equations, solves for both.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from advisor.base.errors import InputError
from advisor.base.units import KMH, Floats
from advisor.kernels import banded
from advisor.recordings.readings import HARDEST_SUSTAINED, Noise, Readings, noise_of, running_median
from advisor.recordings.silences import silent_stands

USUAL_JERK = 0.03
"""In m/s³: the mean size of the change in acceleration."""
LEAST_JERK = 0.001
"""Smaller changes are penalised by their square, which keeps the weights finite."""
HANDLE_MOVE, MOVE_SECONDS = 0.05, 7
"""In m/s². Where the acceleration changes by this within those seconds, the penalty is halved.
A penalty in proportion would round off every peak of speed, and its energy with it."""
UNSEEN_JERK = 0.05
"""The standard deviation of the jerk, for what may have happened between readings."""
BOUND_TOLERANCE = 0.1
"""In m/s², on the hardest acceleration."""
OUTLIER = 3.0
"""Standard deviations at which a reading has half its weight."""
CONVEX_ROUNDS, ROUNDS = 5, 16
"""The first rounds have one answer, and find the readings that the later ones then disregard."""
CATCHING_UP = 3.0
"""The root of the seconds for which fixes and speeds stay at odds."""
OFFSET_STEP, OFFSET_REACH = 50.0, 10
"""The offset is taken every so many metres, and averaged over so many of those either way."""
LEAST_SPEED_ERROR = 1 * KMH
_WIDTH = 7
_STILL = 0.01
"""Metres. It stands for no wander at all."""
_LOOSE = 1e-6
"""A weight that only ties the offset to zero where nothing else does."""


@dataclass(frozen=True, eq=False)
class Motion:
    """A row for each second. Errors are standard deviations."""

    time: Floats
    position: Floats
    """It never falls."""
    speed: Floats
    speed_error: Floats
    position_error: Floats
    is_seen: np.ndarray
    """Whether there is a reading close to this second."""
    noise: Noise

    @property
    def speed_tolerance(self) -> Floats:
        """By how much the speed may be too high."""
        return np.maximum(OUTLIER * self.speed_error, LEAST_SPEED_ERROR)


class _Equations(NamedTuple):
    """The unknowns are the spline's coefficients and the offsets, by turns."""

    firsts: np.ndarray
    rows: Floats
    targets: Floats
    deviations: Floats

    def misses(self, unknowns: Floats) -> Floats:
        misses = self.targets.copy()
        for offset in range(self.rows.shape[1]):
            misses -= unknowns[offset:][self.firsts] * self.rows[:, offset]
        return misses


def smooth(readings: Readings) -> Motion:
    noise, elapsed = noise_of(readings), readings.time - readings.time[0]
    seconds = round(elapsed[-1]) + 1
    knots = np.arange(seconds + 2)
    wander = _gathered(
        np.maximum(_wander(readings, knots[:-1], noise), _slips(readings, seconds + 1, noise)),
        elapsed[np.isfinite(readings.position)],
    )
    systems = (
        *_observed(readings, elapsed, noise),
        _differences(2 * silent_stands(readings), [-1, 0, 1], _STILL),
        _differences(2 * knots[:-1] + 1, [-1, 0, 1], wander),
        _differences(2 * knots[:-3], [-1, 0, 3, 0, -3, 0, 1], UNSEEN_JERK),
    )
    bounds = _differences(2 * knots[:-2], [1, 0, -2, 0, 1], BOUND_TOLERANCE)
    firmness = np.zeros(seconds)
    unknowns = np.zeros(2 * len(knots))
    weights = [system.deviations**-2 for system in systems]
    misses = [system.targets for system in systems]
    excess = np.zeros(seconds)
    for number in range(ROUNDS):
        unknowns += _solved(
            len(unknowns), (*systems, bounds), [*weights, firmness], [*misses, excess]
        )[0]
        # An acceleration that has been too hard is drawn to the nearest that a train can have.
        acceleration = np.diff(unknowns[::2], 2)
        excess = acceleration.clip(-HARDEST_SUSTAINED, HARDEST_SUSTAINED) - acceleration
        firmness[excess != 0] = BOUND_TOLERANCE**-2
        misses = [system.misses(unknowns) for system in systems]
        weights = _reweighted(systems, misses, is_convex=number < CONVEX_ROUNDS)
    # A calm stretch has earned stiff weights, which would make a gap in it look well known.
    factors = _solved(
        len(unknowns), systems, [*weights[:-1], systems[-1].deviations ** -2], misses
    )[1]
    banded.invert(factors, covariance := np.empty_like(factors))
    spline = covariance[::2]
    variance = spline[:seconds, 0] + spline[1 : seconds + 1, 0] - 2 * spline[:seconds, 2]
    speed = np.diff(unknowns[::2])[:seconds].clip(0)
    run = np.append(0.0, np.cumsum(speed[1:] + speed[:-1]) / 2)
    position, position_error = _on_the_line(run, readings, elapsed)
    is_read = np.isfinite(readings.position) | np.isfinite(readings.speed)
    is_seen = _near(elapsed[is_read], seconds, 2 * float(np.median(np.diff(elapsed))))
    time, error = readings.time[0] + knots[:seconds], np.sqrt(variance.clip(0))
    return Motion(time, position, speed, error, position_error, is_seen, noise)


def _reweighted(
    systems: tuple[_Equations, ...], misses: list[Floats], *, is_convex: bool
) -> list[Floats]:
    """The last of the systems is the jerk's."""
    weights = []
    for system, miss in zip(systems[:-1], misses, strict=False):
        straying = 1 + (miss / (OUTLIER * system.deviations)) ** 2
        weights.append(1 / (system.deviations**2 * (np.sqrt(straying) if is_convex else straying)))
    size = np.sqrt(misses[-1] ** 2 + LEAST_JERK**2)
    relief = 1.0 if is_convex else 1 + _around(size) / HANDLE_MOVE
    return [*weights, 1 / (USUAL_JERK * size * relief)]


def _around(values: Floats) -> Floats:
    return np.convolve(values, np.ones(MOVE_SECONDS))[MOVE_SECONDS // 2 :][: len(values)]


def _wander(readings: Readings, seconds: np.ndarray, noise: Noise) -> Floats:
    """More where the fixes outrun the speeds, as they do while a receiver catches up."""
    time, speed = readings.time, readings.speed
    miss = np.diff(readings.position) / np.diff(time) - (speed[1:] + speed[:-1]) / 2
    if not (known := np.isfinite(miss)).any():
        return np.full(len(seconds), noise.wander)
    lasting = np.abs(running_median(miss[known], 4))
    wander: Floats = np.interp(seconds, time[1:][known] - time[0], CATCHING_UP * lasting)
    return wander.clip(noise.wander)


def _slips(readings: Readings, count: int, noise: Noise) -> Floats:
    """For each second, the metres by which a fix leaps because the stamps slip by a second there.
    With no speed to say otherwise, exact fixes would make a burst of speed of that."""
    known = np.isfinite(readings.position)
    time, slips = readings.time[known] - readings.time[0], np.zeros(count)
    steps, seconds = np.diff(readings.position[known]), np.diff(time)
    pace = running_median(steps / seconds, 2)
    leaps = np.abs(steps - pace * seconds)
    is_slip = (np.abs(leaps - pace) < pace / 3) & (leaps > 2 * OUTLIER * noise.position)
    slips[time[1:][is_slip].astype(np.intp).clip(1) - 1] = leaps[is_slip]
    return slips


def _gathered(wander: Floats, fixes: Floats) -> Floats:
    """All the wander between two fixes is put in the second before the later one. A leap of the
    offset is then one outlier, and not several that together cost more than a burst of speed."""
    steps = np.unique(fixes.astype(np.intp).clip(1)) - 1
    gathered = np.full(len(wander), _STILL)
    gathered[steps] = np.sqrt(np.diff(np.cumsum(wander**2)[steps], prepend=0.0))
    return gathered


def _observed(readings: Readings, elapsed: Floats, noise: Noise) -> tuple[_Equations, _Equations]:
    firsts, part = 2 * elapsed.astype(np.intp), elapsed % 1
    rest, zero = 1 - part, np.zeros_like(part)

    def known(values: Floats, rows: list[Floats], deviation: float) -> _Equations:
        kept = np.isfinite(values)
        return _Equations(
            firsts[kept],
            np.column_stack(rows)[kept],
            values[kept],
            deviation * readings.uncertainty[kept],
        )

    # A speed has no sign, so at rest its noise would add up to a creep.
    speed = np.where(readings.speed < 2 * noise.speed, 0.0, readings.speed)
    place = [rest**2 / 2, zero + 1, 0.5 + part * rest, zero, part**2 / 2]
    return (
        known(readings.position, place, noise.position),
        known(speed, [-rest, zero, rest - part, zero, part], noise.lasting_speed),
    )


def _differences(firsts: np.ndarray, row: list[float], deviation: float | Floats) -> _Equations:
    count = len(firsts)
    rows = np.tile(np.array(row, dtype=float), (count, 1))
    return _Equations(firsts, rows, np.zeros(count), np.full(count, deviation))


def _solved(
    size: int, systems: tuple[_Equations, ...], weights: list[Floats], misses: list[Floats]
) -> tuple[Floats, Floats]:
    """The step that mends the misses, which keeps more digits than an answer, and the factors."""
    band, step = np.zeros((size, _WIDTH)), np.zeros(size)
    band[:, 0] = _LOOSE**2
    band[1::2, 0] = _LOOSE
    for system, weight, miss in zip(systems, weights, misses, strict=True):
        banded.add_rows(band, step, system.firsts, system.rows, miss, weight)
    try:
        factors = cholesky_banded(band.T, lower=True)
    except ValueError:
        message = "it has too few fixes to follow the train by. Record one each second."
        raise InputError(message) from None
    return cho_solve_banded((factors, True), step), np.ascontiguousarray(factors.T)


def _on_the_line(run: Floats, readings: Readings, elapsed: Floats) -> tuple[Floats, Floats]:
    """The distance run, brought to the fixes gradually, so that a standing train stays put."""
    kept = np.isfinite(readings.position)
    at = np.interp(elapsed[kept], np.arange(len(run)), run)
    offsets = running_median(readings.position[kept] - at, 2)
    marks = np.linspace(0, run[-1], int(run[-1] / OFFSET_STEP) + 2)
    offset = np.interp(marks, at, offsets)

    def averaged(values: Floats) -> Floats:
        window = np.full(2 * OFFSET_REACH + 1, 1 / (2 * OFFSET_REACH + 1))
        return np.convolve(np.pad(values, OFFSET_REACH, "reflect"), window, "valid")

    steady = averaged(running_median(offset, OFFSET_REACH))
    position = np.maximum.accumulate(run + np.interp(run, marks, steady))
    error: Floats = np.interp(run, marks, np.sqrt(averaged((offset - steady) ** 2)))
    return position, error


def _near(times: Floats, seconds: int, reach: float) -> np.ndarray:
    each = np.arange(seconds)
    return times.searchsorted(each + reach, "right") > times.searchsorted(each - reach)
