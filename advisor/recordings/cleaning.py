"""Leaves out the fixes that cannot be true, and cuts the rest into passes."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from advisor.base.earth import lengths, points_of, run_along
from advisor.base.errors import InputError
from advisor.base.units import KM, KMH, Floats
from advisor.model.ride import Ride
from advisor.model.silence import SHORTEST_SILENCE
from advisor.recordings.fixes import FEWEST_FIXES, Fixes, usual_interval
from advisor.recordings.passes import journeys_of, metres_run

SPARSE = 5
"""Seconds between fixes, beyond which curves are cut and the energy comes out low."""
SHORTEST_PASS = 100.0
FASTEST_TRAIN = 170.0
"""In m/s. No train is faster."""
_STRAY_STAMP = 3600.0
"""Seconds by which a fix's time may differ from those of the fixes around it."""
_FIX_TOLERANCE, _SWERVE = 10.0, 0.1
"""A fix may miss where the velocity leads by these metres, plus these m/s² by the time squared."""
_CHANGE = 0.5
"""m/s². Between fixes that are far apart, the speed itself may change unseen at this rate."""
_LONGEST_EXCURSION = 200
"""Fixes."""


class CleanRide(NamedTuple):
    journeys: list[list[Fixes]]
    """The passes of each. The train reverses between one pass and the next."""
    interval: int
    """The usual seconds between fixes."""
    notes: list[str]


def cleaned(ride: Ride) -> CleanRide:
    """Neither its notes nor its errors name the ride."""
    fixes, notes = _in_order(ride)
    interval = usual_interval(fixes.time)
    if (pace := np.median(np.diff(run_along(fixes.points)) / np.diff(fixes.time))) > FASTEST_TRAIN:
        raise InputError(f"it runs at {pace / KMH:,.0f} km/h, which no train can. Check its times.")
    if interval > SPARSE:
        notes.append(
            f"it has a fix only every {interval} s, so curves are cut, peaks of speed and stops "
            "may be missed, and its energy comes out low. Record one each second."
        )
    believed = _without_jumps(fixes.time, fixes.points, interval)
    if jumps := len(fixes) - len(believed):
        notes.append(f"{jumps} of {len(fixes)} fixes jump off the track, and are left out.")
    fixes = fixes[believed]
    journeys = [x for x in journeys_of(fixes) if metres_run(x[0])[-1] >= SHORTEST_PASS]
    if not journeys:
        raise InputError("the train never moves, or hardly moves. Give a ride of 100 m or more.")
    for end in (fixes.time <= journeys[0][0].time[0], fixes.time >= journeys[-1][-1].time[-1]):
        if (metres := metres_run(fixes[end])[-1]) >= SHORTEST_PASS:
            notes.append(f"{metres / KM:.1f} km of shunting or walking at one end are left out.")
    return CleanRide(journeys, interval, notes)


def _in_order(ride: Ride) -> tuple[Fixes, list[str]]:
    rows = np.flatnonzero(np.isfinite(ride.latitude))
    around = median_filter(ride.time[rows], 5, mode="mirror")
    is_stray = np.abs(ride.time[rows] - around) > _STRAY_STAMP
    note = f"{is_stray.sum()} of {len(rows)} fixes have a stray time, and are left out."
    rows = rows[~is_stray]
    # One fix a second is enough, and is all that stamps in whole seconds can time.
    rows = rows[np.unique(np.rint(ride.time[rows] - ride.time[rows[:1]]), return_index=True)[1]]
    if len(rows) < FEWEST_FIXES:
        raise InputError(f"it has fixes for only {len(rows)} s. Give a longer recording.")
    points = points_of(ride.latitude[rows], ride.longitude[rows])
    columns = ride.speed[rows], _heights(ride.height[rows]), _uncertainty(ride)[rows]
    return Fixes(ride.time[rows], points, *columns), [note] * bool(is_stray.any())


def _without_jumps(time: Floats, points: Floats, interval: int) -> np.ndarray:
    """The chain of fixes with the least cost: 1 for each that is left out, and the square of each
    misfit beyond the tolerance. So a whole excursion goes, and not just the step into it."""
    steps = np.diff(points, axis=0) / np.diff(time)[:, None]
    steps = median_filter(steps, size=(max(int(9 / interval) | 1, 5), 1), mode="mirror")
    velocity = (np.vstack((steps[0], steps)) + np.vstack((steps, steps[-1]))) / 2
    tolerance = _FIX_TOLERANCE + _CHANGE * interval**2

    def misfit(before: np.ndarray, after: np.ndarray) -> Floats:
        seconds = time[after] - time[before]
        mean = (velocity[before] + velocity[after]) / 2
        miss = points[after] - points[before] - mean * seconds[:, None]
        # A stamp may be a second out, which moves a fix along the track. And while the logger
        # was silent, the train may have stood.
        stood = np.where((after == before + 1) & (seconds >= SHORTEST_SILENCE), seconds, 1.0)
        late = np.clip((miss * mean).sum(1) / np.maximum((mean**2).sum(1), 1e-9), -stood, 1)
        miss -= late[:, None] * mean
        share: Floats = lengths(miss) / (tolerance + _SWERVE * seconds**2)
        return np.maximum(share**2 - 1, 0)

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


def _heights(recorded: Floats) -> Floats:
    """Some loggers write 0 for a height that they do not know, which shows away from the sea."""
    (known,) = np.nonzero(np.isfinite(recorded) & (recorded != 0))
    if not len(known):
        return recorded
    around = np.interp(np.arange(len(recorded)), known, recorded[known])
    return np.where((recorded == 0) & (np.abs(around) > _FIX_TOLERANCE), np.nan, recorded)


def _uncertainty(ride: Ride) -> Floats:
    for stated in (ride.accuracy, ride.hdop):
        if np.isfinite(stated).any():
            return np.nan_to_num(stated / np.nanmedian(stated), nan=1.0).clip(1, 10)
    return np.ones(len(ride))
