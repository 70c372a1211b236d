"""What a ride's meter shows between any two moments."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from advisor.analysis.energy import Work
from advisor.base.units import KWH, Floats
from advisor.model.ride import Ride
from advisor.model.train import Train

LONGEST_UNREAD = 15.0
"""Seconds between readings, beyond which the power between them is not known."""
MOST_DRAW = 4.0
"""Times the train's whole power. A counter that moves faster was reset, or has rolled over."""
COARSEST_COUNT = 1 * KWH
"""A counter may move by this much at once, however little is drawn."""
FAR_UNDER, FAR_OVER = 0.3, 1.0
"""Shares of the energy drawn. A meter further from the estimate is likely misread. It may well be
over, by auxiliaries that the train's file leaves out."""


class Meter(NamedTuple):
    time: Floats
    energy: Floats
    """Net joules since the first reading."""
    breaks: np.ndarray
    """How many steps before each reading have no known energy."""

    @property
    def resolution(self) -> float:
        """The least that it moves by."""
        steps = np.abs(np.diff(self.energy))
        return float(steps[steps > 0].min()) if steps.any() else COARSEST_COUNT

    def between(self, starts: Floats, ends: Floats) -> Floats:
        """NaN where the readings do not tell."""
        time, unread = self.time, np.append(np.diff(self.time), np.inf)
        first, last = time.searchsorted(starts, "right") - 1, time.searchsorted(ends)
        is_known = (first >= 0) & (last < len(time))
        first, last = first.clip(0), last.clip(0, len(time) - 1)
        is_known &= self.breaks[first] == self.breaks[last]
        # A counter keeps count through a gap, so only a gap at an end matters.
        is_known &= (time[first] == starts) | (unread[first] <= LONGEST_UNREAD)
        is_known &= (time[last] == ends) | (unread[last - 1] <= LONGEST_UNREAD)
        before, after = (np.interp(moments, time, self.energy) for moments in (starts, ends))
        return np.where(is_known, after - before, np.nan)

    def over(self, works: Sequence[Work]) -> float | None:
        """Net joules in these sections, if all of them were read."""
        starts, ends = np.transpose([work.profile.time[[0, -1]] for work in works])
        energy = float(self.between(starts, ends).sum())
        return None if math.isnan(energy) else energy


def meter_of(ride: Ride, train: Train) -> Meter | None:
    """A counter is taken before a power, since it misses nothing between its readings."""
    if np.isfinite(ride.energy).any():
        time, energy = _readings(ride.time, ride.energy)
        steps = np.diff(energy)
        is_broken = np.abs(steps) > MOST_DRAW * _whole_power(train) * np.diff(time) + COARSEST_COUNT
    elif np.isfinite(ride.power).any():
        time, power = _readings(ride.time, ride.power)
        steps = (power[1:] + power[:-1]) / 2 * np.diff(time)
        is_broken = np.diff(time) > LONGEST_UNREAD
    else:
        return None
    return Meter(time, np.append(0.0, steps.cumsum()), np.append(0, is_broken.cumsum()))


def _readings(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """In order of time. Those that share a stamp give their mean."""
    is_read = np.isfinite(values)
    stamps, which = np.unique(time[is_read], return_inverse=True)
    return stamps, np.bincount(which, values[is_read]) / np.bincount(which)


def _whole_power(train: Train) -> float:
    speeds = np.linspace(0.0, train.top_speed, 20)
    at_the_wheel = float((train.rated_forces(speeds)[0] * speeds).max())
    return at_the_wheel / train.efficiency + train.auxiliary_power


def remarks_on(meter: Meter, legs: Sequence[Sequence[Work]]) -> Iterator[str]:
    """Where the meter is silent, or is likely misread."""
    read = [work for works in legs if meter.over(works) is not None for work in works]
    if unread := sum(meter.over(works) is None for works in legs):
        yield (
            f"{unread} of {len(legs)} legs have no metered energy, since the meter's "
            f"readings are missing, jump, or are over {LONGEST_UNREAD:.0f} s apart."
        )
    if not read or (metered := meter.over(read)) is None:
        return
    steps = np.concatenate([np.diff(work.profile.energy) for work in read])
    drawn = steps.clip(0).sum()
    if not -FAR_UNDER * drawn <= metered - steps.sum() <= FAR_OVER * drawn:
        yield (
            f"the meter shows {metered / KWH:,.1f} kWh where the estimate is "
            f"{steps.sum() / KWH:,.1f}. Check its unit and sign, that it measures the whole train, "
            "and that a column of energy is a running count."
        )
    elif (steps < 0).any() and (np.diff(meter.energy) >= 0).all():
        yield (
            "the meter shows no energy returned, while the estimate is net of "
            f"{-steps.clip(None, 0).sum() / KWH:,.1f} kWh. If it counts that apart, add a column "
            "'regenerated_kwh'."
        )
