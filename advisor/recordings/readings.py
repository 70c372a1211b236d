"""Sets aside the readings that a phone makes up, and measures the noise on the rest."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from advisor.base.errors import InputError
from advisor.base.units import Floats
from advisor.model.silence import BRISK
from advisor.recordings.fixes import FEWEST_FIXES, usual_interval

HARDEST_SUSTAINED = 1.5
"""In m/s². No train gains or loses speed faster for seconds on end."""
MOVING = 3.0
"""In m/s. Fixes that advance this fast for several seconds are not wandering."""
SAME_SPEED = 0.1
"""The share by which speeds may differ from the distances run before they are not believed."""
POSITION_JUMP = 40.0
"""Metres that a fix may seem to leap when its stamp is rounded to the second."""
NOISE_AT_REST = 1.0
"""In m/s. A noisy receiver at rest shows speeds up to this, and a good one up to half of it."""
LEAST_SPEED_NOISE = 0.03
_MEDIAN_TO_DEVIATION = 1.4826


class Readings(NamedTuple):
    """Of a train that runs one way, with at most one a second. NaN is unknown."""

    time: Floats
    position: Floats
    speed: Floats
    uncertainty: Floats


class Noise(NamedTuple):
    """Standard deviations."""

    position: float
    wander: float
    """Of the change in the position's error over one second."""
    speed: float
    lasting_speed: float
    """Of the white noise that would be as hard to average away as the speed's own."""


def running_median(values: Floats, reach: int) -> Floats:
    return np.asarray(median_filter(values, 2 * reach + 1, mode="nearest"))


def believed(recorded: Readings) -> tuple[Readings, list[str]]:
    """With NaN for each reading that cannot be true."""
    time, speed, notes = recorded.time, recorded.speed.copy(), []
    pace = running_median(np.gradient(recorded.position, time), 4)
    is_stale = _stale(time, recorded.position)
    speed[is_stale & (np.diff(speed, prepend=np.nan) == 0)] = np.nan
    # Some loggers write 0 for a speed that they do not know.
    speed[(speed == 0) & ((pace > MOVING) | ~(speed > 0).any())] = np.nan
    if (telling := (pace > MOVING) & np.isfinite(speed)).sum() > 10:
        ratio = float(np.median(speed[telling] / pace[telling]))
        if abs(ratio - 1) > SAME_SPEED:
            speed[:] = np.nan
            notes.append(f"its speeds are {ratio:.2f} times what its fixes show, and are not used.")
    if len(known := np.flatnonzero(np.isfinite(speed))):
        # A receiver that holds its speed back holds its position back with it.
        lags = _left_behind(time, recorded.position, np.fmax(speed, pace))
        lags[known] |= _held_back(time[known], speed[known])
        speed[lags], is_stale[lags] = np.nan, True
    if is_stale.sum() > len(time) - FEWEST_FIXES:
        raise InputError("its fixes are not those of a train. Check its times and coordinates.")
    position = np.where(is_stale, np.nan, recorded.position)
    return recorded._replace(position=position, speed=speed), notes


def noise_of(readings: Readings) -> Noise:
    """From high differences of the readings, in which the train's own motion nearly cancels."""
    time = readings.time - readings.time[0]
    interval = usual_interval(time)
    is_moving = running_median(np.gradient(np.nan_to_num(readings.position), time), 2) > 1
    even = np.arange(0, time[-1], interval)
    # A gap would pass for perfectly smooth readings.
    is_read = time[time.searchsorted(even)] - even < interval
    position, speed = (
        np.where(is_read, np.interp(even, time, np.where(is_moving, values, np.nan)), np.nan)
        for values in (readings.position, readings.speed)
    )
    # It takes two lags to tell a wander from white noise.
    lag = max(round(3 / interval), 2)
    # A third difference holds 20 times the variance of white noise, and 6 of a random walk's.
    near, far = (_scatter(position, 3, each, 20.0) ** 2 for each in (1, lag))
    walk = max((far - near) / (6 * (lag - 1) * interval), near / 200, 0.01)
    white = max(near - 6 * walk * interval, near / 4, 0.2) / 20
    quick, slow = (
        min(max(_scatter(speed, 2, each, 1.0) / 6**0.5, LEAST_SPEED_NOISE), 1.0)
        for each in (1, lag)
    )
    # Phones filter their speeds, which then look smooth from one second to the next.
    lasting = slow * min(max(slow / quick, 1.0), 2.0) ** 2
    return Noise(min(white**0.5, 20.0), min(walk**0.5, 3.0), max(quick, slow), lasting)


def _scatter(values: Floats, order: int, lag: int, otherwise: float) -> float:
    for _ in range(order):
        values = values[lag:] - values[:-lag]
    sizes = np.abs(values[np.isfinite(values)])
    return _MEDIAN_TO_DEVIATION * float(np.median(sizes)) if len(sizes) > 4 else otherwise


def _stale(time: Floats, position: Floats) -> np.ndarray:
    """A fix that repeats the last, where no train that stood there could reach the next."""
    repeats = np.diff(position, prepend=np.nan) == 0
    fresh = np.append(np.flatnonzero(~repeats), len(time) - 1)
    following = fresh[fresh.searchsorted(np.arange(len(time)))]
    reach = POSITION_JUMP + HARDEST_SUSTAINED / 2 * (time[following] - time) ** 2
    is_stale: np.ndarray = repeats & (np.abs(position[following] - position) > reach)
    return is_stale


def _left_behind(time: Floats, position: Floats, speed: Floats) -> np.ndarray:
    """Readings from which no train could reach the fixes of the next half minute."""
    steady, lags = running_median(position, 5), np.zeros(len(time), dtype=bool)
    for ahead in (8, 16, 24, 32):
        later = time.searchsorted(time + ahead).clip(max=len(time) - 1)
        seconds = time[later] - time
        lags |= steady[later] - steady > 2 * POSITION_JUMP + seconds * (speed + BRISK / 2 * seconds)
    return lags


def _held_back(time: Floats, speed: Floats) -> np.ndarray:
    """Speeds too low for those around them, as when a phone says 0 for seconds after a start."""
    steady, ramp = running_median(speed, 2), HARDEST_SUSTAINED * (time - time[0])
    after = np.maximum.accumulate((steady - ramp)[::-1])[::-1] + ramp
    before = np.maximum.accumulate(steady + ramp) - ramp
    is_low: np.ndarray = speed < np.maximum(before, after) - np.where(
        speed > 0, HARDEST_SUSTAINED, 0.5
    )
    return is_low
