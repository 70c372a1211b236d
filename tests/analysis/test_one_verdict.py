"""A ride gets one verdict, whether it is analysed or played through the run loop and debriefed."""

from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest

from advisor.base.units import KMH
from advisor.model.line import Restriction
from advisor.training.driven import Driven
from tests.analysis.journeys import analysed, joined, planned, recorded, run
from tests.support.tape import played


@cache
def journey():
    """Two legs. The second has a restriction, and a station that the line no longer has."""
    whole = run(last=run().line.stops[3].name)
    names = [stop.name for stop in whole.line.stops]
    first, second, third = (planned(run(*names[n : n + 2]), margin=0.15) for n in range(3))
    line = replace(whole.line, stops=tuple(x for x in whole.line.stops if x.name != names[2]))
    calls = tuple(x for x in whole.timetable.calls if x.name != names[2])
    middle = float(np.median(third.position))
    scenario = replace(
        whole,
        line=line,
        timetable=replace(whole.timetable, calls=calls),
        restrictions=(Restriction(middle, middle + 300, 40 * KMH),),
    )
    return scenario, joined(joined(first, second), third)


def paused_at_rest(ride):
    is_kept = (ride.speed > 3) | (ride.time < ride.time[0] + 9) | (ride.time > ride.time[-1] - 3)
    columns = {x.name: getattr(ride, x.name) for x in fields(ride)}
    return replace(ride, **{k: x[is_kept] for k, x in columns.items() if np.shape(x)})


@pytest.mark.parametrize("logger", [lambda ride: ride, paused_at_rest], ids=["steady", "pauses"])
def test_both_find_the_same_calls_halts_overspeeds_and_energy(logger):
    scenario, truth = journey()
    ride = logger(recorded(truth, scenario))
    exercise, _moments = played(ride, scenario)
    debrief, analysis = exercise.debrief, analysed(ride, scenario)
    assert debrief.outcome.arrived
    assert [leg.stop for leg in debrief.legs] == [leg.destination for leg in analysis.legs]
    halts = [len(Driven(leg).halts) for leg in exercise.log.legs]
    assert halts == [len(leg.halts) for leg in analysis.legs] == [0, 1]
    (live,), (smoothed,) = debrief.outcome.overspeeds, analysis.legs[1].overspeeds
    assert live.excess == pytest.approx(smoothed.speed - smoothed.limit, abs=2 * KMH)
    for ours, theirs in zip(debrief.legs, analysis.legs, strict=True):
        assert ours.energy == pytest.approx(theirs.figures.energy, rel=0.05)
    assert debrief.legs[0].optimum == pytest.approx(analysis.legs[0].figures.optimum, rel=0.05)
