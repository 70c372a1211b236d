"""Running resistance from the coasting in rides.

A ride does not record the handle. So a coast is a stretch in which the speed changes as resistance
alone might change it, and the fit is believed only if most such stretches agree: light power or a
light brake gives any figure, and coasting always the same one.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.analysis.energy import Work
from advisor.analysis.regression import regressed
from advisor.base.stretches import stretches
from advisor.base.units import KMH
from advisor.model.forces import drag
from advisor.model.train import Resistance, Train

PLAUSIBLE = (0.4, 2.5)
"""Times the train file's resistance."""
FORCE_WINDOW, SHORTEST_SAMPLE, LONGEST_SAMPLE = 9, 20, 60
"""Seconds: over which force is averaged, and the least and the most for one sample."""
SLOWEST_COAST = 20 * KMH
LEAST_SPEED_CHANGE = 2 * KMH
"""A speed that changes by less may be held, by a little power or brake."""
FEWEST = 5
AGREEMENT, AGREEING = 0.2, 0.7
"""This share of the samples must lie within that share of their median."""
LEAST_SPAN = 20 * KMH
TOLD_APART = 0.25
"""The most that the constant and square terms may be uncertain by, as shares, to be given."""


class Coasted(NamedTuple):
    speed: float
    resistance: float
    seconds: float
    air: float = 1.0
    """The mean factor of tunnels on the square term."""


class ResistanceFit(NamedTuple):
    samples: Sequence[Coasted]
    reason: str = ""
    """Why the rides cannot tell the factor, or the terms."""
    factor: float | None = None
    """On the train file's resistance."""
    factor_error: float | None = None
    terms: Resistance | None = None
    """The linear one is the file's, times the factor: coasting cannot tell it from the others."""
    term_errors: Resistance | None = None
    """Errors are two standard deviations."""


def coasted(work: Work, is_seen: np.ndarray, train: Train) -> Iterator[Coasted]:
    speed = work.profile.speed
    if len(work.force) < SHORTEST_SAMPLE + FORCE_WINDOW:
        return
    mean = (speed[1:] + speed[:-1]) / 2
    expected = drag(train, mean, np.zeros_like(mean), work.air)
    felt = expected - work.force
    averaged = np.convolve(felt, np.ones(FORCE_WINDOW) / FORCE_WINDOW, "same")
    is_free = (averaged > PLAUSIBLE[0] * expected) & (averaged < PLAUSIBLE[1] * expected)
    for rows in stretches(is_free & (mean > SLOWEST_COAST) & is_seen[1:]):
        first, end = rows.start + FORCE_WINDOW // 2, rows.stop - FORCE_WINDOW // 2
        if end - first < SHORTEST_SAMPLE:
            continue
        cuts = np.linspace(first, end, (end - first - 1) // LONGEST_SAMPLE + 2).astype(int).tolist()
        for a, b in pairwise(cuts):
            if np.ptp(speed[a : b + 1]) >= LEAST_SPEED_CHANGE:
                pace, force, air = (float(each[a:b].mean()) for each in (mean, felt, work.air))
                yield Coasted(pace, force, b - a, air)


def fit_resistance(samples: Sequence[Coasted], train: Train) -> ResistanceFit:
    if len(samples) < FEWEST:
        found = f"{len(samples)} stretches of {SHORTEST_SAMPLE} s or more look like coasting"
        return ResistanceFit(samples, f"{found}, and {FEWEST} are needed")
    speed, force, seconds, air = np.array(samples).T
    expected = drag(train, speed, np.zeros_like(speed), air)
    agrees = np.abs(force / expected / np.median(force / expected) - 1) <= AGREEMENT
    if agrees.sum() < max(AGREEING * len(samples), FEWEST):
        return ResistanceFit(
            samples,
            f"only {agrees.sum()} of the {len(samples)} stretches that look like coasting agree "
            f"within {AGREEMENT:.0%}, so they hold light power or braking, or the line's "
            "gradients are too rough",
        )
    speed, force, seconds, air = np.array(samples)[agrees].T
    expected = expected[agrees]
    (factor,), (error,) = regressed(expected[:, None], force, seconds)
    linear = factor * train.resistance.b
    columns = np.column_stack([np.ones_like(speed), air * speed**2])
    (a, c), (a_error, c_error) = regressed(columns, force - linear * speed, seconds)
    if np.ptp(speed) > LEAST_SPAN and a_error < TOLD_APART * a and c_error < TOLD_APART * c:
        return ResistanceFit(
            samples, "", factor, error, Resistance(a, linear, c), Resistance(a_error, 0, c_error)
        )
    span = f"{speed.min() / KMH:.0f} to {speed.max() / KMH:.0f} km/h"
    return ResistanceFit(samples, f"coasting at {span} cannot tell the terms apart", factor, error)
