"""Turns a recording into one run in one direction, without its jumps and its wander at stands."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import savgol_filter

from advisor.base.errors import InputError, warn
from advisor.base.stretches import stretch_ends
from advisor.base.units import KM, Floats
from advisor.importing.alignment import (
    SHORTEST_LINE,
    STEP,
    Alignment,
    Indices,
    interpolated,
    lengths,
    points_of,
    without_cusps,
)
from advisor.model.ride import Ride

LONGEST_RIDE = 7 * 86_400
SPARSE, SPARSEST = 5.0, 60.0
"""Seconds between fixes. The first still draws the curves, and the second still shows the way."""
_STRAY_STAMP = 3600.0
"""Seconds by which a fix's time may differ from those of the fixes around it."""
_SAME_SPEED = 0.1
"""The share by which speeds may differ from the distances run before they are not believed."""
PHONE_AT_REST = 1.0
"""m/s. A phone at rest reads up to about this."""
SHORTEST_STAND = 10.0
SAME_STAND = 150.0
"""Metres. A train that draws up by less has not made another stop."""
_FIX_TOLERANCE, _SWERVE = 10.0, 0.1
"""A fix may miss where the velocity leads by these metres, plus these m/s² by the time squared."""
_CHANGE = 0.5
"""m/s². Between fixes that are far apart, the speed itself may change unseen at this rate."""
_LONGEST_EXCURSION = 200
"""Fixes."""
_FIX_SPACING = 25.0
"""Metres between the fixes that draw the track: well over their scatter."""
_REVERSAL = 200.0
"""Metres. A shorter move back is taken for the receiver's error."""


class Stand(NamedTuple):
    point: Floats
    arrival: float
    departure: float


@dataclass(frozen=True, eq=False)
class CleanRide:
    """The fixes that are believed, in order of time."""

    name: str
    time: Floats
    points: Floats
    speed: Floats
    height: Floats
    stands: list[Stand]
    course: Alignment
    interval: float
    """The usual seconds between fixes."""


def cleaned(ride: Ride) -> CleanRide:
    fixed = np.flatnonzero(np.isfinite(ride.latitude))
    around = median_filter(ride.time[fixed], 5, mode="mirror")
    if strays := (is_stray := np.abs(ride.time[fixed] - around) > _STRAY_STAMP).sum():
        _warn(ride, f"{strays} of {len(fixed)} fixes have a stray time, and are left out.")
    fixed = fixed[~is_stray]
    # One fix a second is enough, and is all that stamps in whole seconds can time.
    fixed = fixed[np.unique(np.floor(ride.time[fixed]), return_index=True)[1]]
    points = points_of(ride.latitude[fixed], ride.longitude[fixed])
    if len(fixed) < 5:
        raise InputError(f"{ride.name}: the ride has under 5 timed fixes. Give a longer one.")
    interval = _interval(ride, ride.time[fixed])
    believed = _without_jumps(ride.time[fixed], points, interval)
    if jumps := len(fixed) - len(believed):
        _warn(ride, f"{jumps} of {len(fixed)} fixes jump off the track, and are left out.")
    fixed, points = fixed[believed], points[believed]
    time = ride.time[fixed]
    if time[-1] - time[0] > LONGEST_RIDE:
        raise InputError(f"{ride.name}: the ride lasts over 7 days. Check its clock, or split it.")
    speed = _speeds(ride, fixed, points, interval)
    drawn = _drawn(points, speed)
    if len(drawn) < SHORTEST_LINE / _FIX_SPACING:
        raise InputError(f"{ride.name}: the receiver hardly moves. Give a ride of 100 m or more.")
    longest, left_out = _longest_pass(points[drawn])
    if left_out:
        _warn(
            ride,
            f"the train turns back. Its longest run one way is used, and {left_out / KM:.1f} km "
            "are left out.",
        )
    first = drawn[longest.start] if longest.start else 0
    kept = slice(first, drawn[longest.stop - 1] + 1 if longest.stop < len(drawn) else None)
    course = _course(points[drawn[longest]])
    time, points, speed = time[kept], points[kept], speed[kept]
    stands, height = _stands(time, points, speed, interval), _heights(ride.height[fixed][kept])
    return CleanRide(ride.name, time, points, speed, height, stands, course, interval)


def _warn(ride: Ride, message: str) -> None:
    warn(f"{ride.name}: {message}")


def _interval(ride: Ride, time: Floats) -> float:
    interval = max(round(float(np.median(np.diff(time)))), 1)
    found = f"it has a fix only every {interval} s"
    if interval > SPARSEST:
        raise InputError(f"{ride.name}: {found}, too few to draw a track. Record one each second.")
    if interval > SPARSE:
        _warn(ride, f"{found}, so curves are cut and stops may be missed. Record one each second.")
    return interval


def _window(seconds: float, interval: float) -> int:
    """The odd number of fixes that span about this long."""
    return int(seconds / interval) | 1


def _without_jumps(time: Floats, points: Floats, interval: float) -> Indices:
    """The chain of fixes with the least cost: 1 for each that is left out, and the square of each
    misfit beyond the tolerance. So a whole excursion goes, and not just the step into it."""
    steps = np.diff(points, axis=0) / np.diff(time)[:, None]
    steps = median_filter(steps, size=(max(_window(9, interval), 5), 1), mode="mirror")
    velocity = (np.vstack((steps[0], steps)) + np.vstack((steps, steps[-1]))) / 2
    tolerance = _FIX_TOLERANCE + _CHANGE * interval**2

    def misfit(before: Indices, after: Indices) -> Floats:
        seconds = time[after] - time[before]
        mean = (velocity[before] + velocity[after]) / 2
        miss = points[after] - points[before] - mean * seconds[:, None]
        # A stamp may be a second out, which moves a fix along the track.
        late = np.clip((miss * mean).sum(1) / np.maximum((mean**2).sum(1), 1e-9), -1, 1)
        miss -= late[:, None] * mean
        return np.maximum((lengths(miss) / (tolerance + _SWERVE * seconds**2)) ** 2 - 1, 0)

    index = np.arange(len(time))
    is_smooth = misfit(index[:-1], index[1:]) == 0
    # A chain's worth is its fixes less its misfits.
    worth, previous, best = np.ones(len(time)), index - 1, 1.0
    for fix in range(1, len(time)):
        if is_smooth[fix - 1] and worth[fix - 1] == best:
            worth[fix] = best + 1
        else:
            before = index[max(fix - _LONGEST_EXCURSION, 0) : fix]
            offers = worth[before] - misfit(before, index[fix : fix + 1])
            worth[fix] = 1 + max(offers.max(), 0)
            previous[fix] = before[offers.argmax()] if offers.max() > 0 else -1
        best = max(best, worth[fix])
    chain = [int(worth.argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return np.array(chain[::-1])


def _speeds(ride: Ride, fixed: Indices, points: Floats, interval: float) -> Floats:
    """The receiver's own, or else from the positions, over as long as their scatter needs."""
    time, reported = ride.time[fixed], ride.speed[fixed]
    seconds = np.arange(time[0], time[-1] + 0.5)
    if len(seconds) < 5:
        return np.zeros(len(time))
    even = interpolated(seconds, time, points - points[0])
    scatter = float(np.median(lengths(np.diff(even, 2, axis=0)))) / 3
    # The slope through n fixes has a deviation of scatter·√(12/n³), here about 0.25 m/s.
    width = min(max(round((200 * scatter**2) ** (1 / 3)), 5), len(seconds) - 1) | 1
    derived = np.interp(time, seconds, lengths(savgol_filter(even, width, 1, deriv=1, axis=0)))
    # A stamp that is a second out makes a peak as wide as the slope's window.
    derived = median_filter(derived, _window(2 * width + 1, interval), mode="nearest")
    # Some loggers write 0 for a speed that they do not know.
    is_given = np.isfinite(reported) & (reported > 0).any()
    if (telling := is_given & (reported > 0) & (derived > 3 * PHONE_AT_REST)).sum() > 10:
        ratio = float(np.median(reported[telling] / derived[telling]))
        if abs(ratio - 1) > _SAME_SPEED:
            _warn(ride, f"its speeds are {ratio:.2f} times what its fixes show, and are not used.")
            is_given[:] = False
    speed = np.where(is_given, reported, derived)
    return np.asarray(median_filter(speed, _window(5, interval), mode="nearest"))


def _heights(recorded: Floats) -> Floats:
    """Some loggers write 0 for a height that they do not know, which shows away from the sea."""
    (known,) = np.nonzero(np.isfinite(recorded) & (recorded != 0))
    if not len(known):
        return recorded
    around = np.interp(np.arange(len(recorded)), known, recorded[known])
    return np.where((recorded == 0) & (np.abs(around) > _FIX_TOLERANCE), np.nan, recorded)


def _stands(time: Floats, points: Floats, speed: Floats, interval: float) -> list[Stand]:
    groups: list[list[int]] = []
    for first, last in stretch_ends(speed < PHONE_AT_REST):
        if groups and lengths(points[first] - points[groups[-1][0]]) < SAME_STAND:
            groups[-1] += range(first, last)
        else:
            groups.append(list(range(first, last)))
    return [
        Stand(np.median(points[group], axis=0), time[group[0]], time[group[-1]])
        for group in groups
        if time[group[-1]] - time[group[0]] + interval > SHORTEST_STAND
        or group[0] == 0
        or group[-1] == len(time) - 1
    ]


def _drawn(points: Floats, speed: Floats) -> Indices:
    """Fixes far enough apart, of a train that moves. Wander at a stand would add to the length."""
    kept = [0]
    for fix in np.flatnonzero(speed >= PHONE_AT_REST).tolist():
        if lengths(points[fix] - points[kept[-1]]) >= _FIX_SPACING:
            kept.append(fix)
    if len(kept) > 1:
        kept[-1] = len(points) - 1
    return np.array(kept)


def _longest_pass(points: Floats) -> tuple[slice, float]:
    """The points between two reversals that span the most, and the metres outside them."""
    run = np.append(0.0, lengths(np.diff(points, axis=0)).cumsum())
    behind, ahead = (interpolated(run + by, run, points) for by in (-_REVERSAL, _REVERSAL))
    apart = lengths(ahead - behind)
    is_folded = (apart < _REVERSAL / 2) & (lengths(points - behind) > _REVERSAL * 0.7)
    turns = [first + int(apart[first:last].argmin()) for first, last in stretch_ends(is_folded)]
    ends = [0, *turns, len(points) - 1]
    longest = int(np.diff(run[ends]).argmax())
    first, last = ends[longest], ends[longest + 1]
    return slice(first, last + 1), float(run[-1] - (run[last] - run[first]))


def _course(points: Floats) -> Alignment:
    rough = Alignment(without_cusps(points))
    even = rough.at(rough.grid) - points[0]
    width = min(round(150 / STEP), len(even) - 1) | 1
    return Alignment(savgol_filter(even, width, 2, axis=0) + points[0])
