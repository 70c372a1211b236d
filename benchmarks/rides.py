"""Recorded rides through the run loop: how steady the advice is under a driver who never saw it,
and whether the debrief agrees with the analysis.

python -m benchmarks.rides [--line FILE] [--train FILE] [--log] RIDE...

With no line, each ride runs on a level one laid along its own track, with a stop wherever it stood.
"""

import argparse
import math
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from advisor.analysis.ride import analyse_ride, both_directions
from advisor.base.units import KMH, KWH, Floats
from advisor.files import load_line, load_train
from advisor.files.rides import load_ride
from advisor.model.geography import METRES_PER_DEGREE, Geography
from advisor.model.line import Line, Stop, straight_line
from advisor.model.regime import Regime
from advisor.model.ride import Ride
from advisor.model.scenario import Scenario
from advisor.predict.route import Route
from advisor.training.faults import Part
from tests.support.tape import played

SPACING, STAND, MARGIN, SHORT = 50.0, 8.0, 0.25, 8.0


def _without_jumps(time: Floats, degrees: Floats) -> Floats:
    """The median rate added up, and brought back to the fixes by their median over a minute."""
    steps, minute = np.diff(time), round(60 / np.median(np.diff(time)))
    run = np.append(0.0, np.cumsum(_median(np.diff(degrees) / steps, 4) * steps))
    back = _median(degrees - run, minute)
    smooth: Floats = run + np.convolve(
        np.pad(back, minute // 2, "edge"), np.ones(minute // 2 * 2 + 1), "valid"
    ) / (minute // 2 * 2 + 1)
    return smooth


def _median(values: Floats, reach: int) -> Floats:
    windows = sliding_window_view(np.pad(values, reach, "edge"), 2 * reach + 1)
    medians: Floats = np.median(windows, axis=1)
    return medians


def own_line(ride: Ride) -> Line:
    has_fix = np.isfinite(ride.latitude)
    time, rows = np.unique(ride.time[has_fix], return_index=True)
    north, east = (_without_jumps(time, x[has_fix][rows]) for x in (ride.latitude, ride.longitude))
    scale, kept, positions = math.cos(math.radians(north[0])), [0], [0.0]
    for row in range(len(time)):
        last = kept[-1]
        step = math.hypot(north[row] - north[last], scale * (east[row] - east[last]))
        if step * METRES_PER_DEGREE >= SPACING or (row == len(time) - 1 and step):
            kept.append(row)
            positions.append(positions[-1] + step * METRES_PER_DEGREE)
    geography = Geography(np.array(positions), north[kept], east[kept])
    speeds = np.diff(positions) / np.diff(time[kept])
    limit = math.ceil(np.percentile(speeds, 98) / KMH / 10 + 0.5) * 10 * KMH
    stops = [Stop("start", 0.0)]
    still = np.hypot(np.diff(north), scale * np.diff(east)) * METRES_PER_DEGREE < 0.3 * np.diff(
        time
    )
    for first, last, position in zip(kept, kept[1:], positions, strict=False):
        if (
            np.diff(time)[first:last][still[first:last]].sum() > STAND
            and stops[-1].position + 500 < position < positions[-1] - 500
        ):
            row = first + int(np.argmax(np.convolve(still[first:last], np.ones(9), "same")))
            place = geography.locate(north[row], east[row], position, SPACING) or position
            stops.append(Stop(f"stop {len(stops)}", place))
    line = straight_line(positions[-1], 0.0, limit)
    return replace(line, stops=(*stops, Stop("end", line.length)), geography=geography)


def scenario_for(ride: Ride, line_file: str | None, train: str) -> Scenario:
    line = load_line(line_file) if line_file else own_line(ride)
    assert line.geography, "the line needs lat,lon"
    thirds = (len(ride) // 3, 2 * len(ride) // 3)
    first, second = (
        line.geography.locate(ride.latitude[n], ride.longitude[n], 0.0, 1e9) or 0.0 for n in thirds
    )
    line = line if first < second or not line_file else line.reversed()
    scenario = replace(Scenario.calling_everywhere(line, load_train(train)), margin=MARGIN)
    if line_file:
        return scenario
    # A recording may end at speed.
    *calls, end = scenario.timetable.calls
    end = replace(end, post=end.post - SPACING, stops=False)
    return replace(scenario, timetable=replace(scenario.timetable, calls=(*calls, end)))


def advise(ride: Ride, scenario: Scenario, *, logs: bool = False) -> str:
    exercise, moments = played(ride, scenario)
    if logs:
        for _key, (moment, *_rest) in groupby(
            moments, lambda m: (m.advice.now[0], m.advice.alert[:9])
        ):
            (time, position, speed, error), (now, *_) = moment.sample, moment.advice
            told = f"{now.regime} {now.target_speed / KMH:.0f}: {now.reason}  {moment.advice.alert}"
            print(f"{time:6.0f} s {position:7.0f} ±{error:3.0f} m {speed / KMH:4.0f} km/h  {told}")
    joined = next(i for i, m in enumerate(moments) if m.advice.now.regime is not Regime.NONE)
    regimes = [(m.advice.now.regime, m.sample.time) for m in moments[joined:]]
    starts = [next(run)[1] for _regime, run in groupby(regimes, lambda pair: pair[0])]
    blind = np.mean([regime is Regime.NONE for regime, _time in regimes])
    debrief, analysed = exercise.debrief, analyse_ride(ride, both_directions(Route.of(scenario)))
    overspeeds = sum(len(leg.overspeeds) for leg in analysed.legs)
    return (
        f"{ride.name}: {'advised to the end' if debrief.outcome.arrived else 'NOT ARRIVED'}, "
        f"{scenario.line.length / 1000:.0f} km, {len(starts)} instructions, "
        f"{np.mean(np.diff(starts) < SHORT):.0%} under {SHORT:.0f} s, no advice for {blind:.1%}, "
        f"safety {debrief.parts[Part.SAFETY]:.0f}, the debrief's and then the analysis's "
        f"legs {len(debrief.legs)}/{len(analysed.legs)}, "
        f"overspeeds {len(debrief.outcome.overspeeds)}/{overspeeds}, "
        f"kWh {debrief.outcome.energy / KWH:.0f}/{analysed.figures.energy / KWH:.0f}, "
        f"excess {debrief.excess / KWH:.0f}/{analysed.figures.saving / KWH:.0f}"
    ) + "".join(f"\n  {remark.points:.1f} {remark.text}" for remark in debrief.moments if logs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rides", nargs="+")
    parser.add_argument("--line")
    parser.add_argument("--train", default="ute2240")
    parser.add_argument("--log", action="store_true")
    options = parser.parse_args()
    for path in options.rides:
        ride = load_ride(path)
        print(advise(ride, scenario_for(ride, options.line, options.train), logs=options.log))


if __name__ == "__main__":
    main()
