"""Places a trouble for all: just ahead of whoever is furthest, so that every run meets it there."""

import math
from collections.abc import Sequence
from dataclasses import replace

from advisor.classroom.progress import RunProgress
from advisor.model.events import ScriptedEvent
from advisor.model.loading import Loading
from advisor.model.rail import Rail
from advisor.predict.route import Route
from advisor.training.class_results import Assignment, Trouble
from advisor.training.instructor import DELAY, Lever, change_at

IN_TRANSIT = 2.0
"""Seconds by the wall clock that a train may have run on, between its report and its orders."""
ROUND_PLACE = 50.0


def shared_trouble(
    lever: Lever, assignment: Assignment, driving: Sequence[RunProgress]
) -> Trouble | None:
    """None if the run ends before it could happen."""
    scenario, loading = assignment.scenario, assignment.scenario.real_train
    calls, posts = scenario.timetable.calls, scenario.line.posts
    stops = [scenario.position(x) for x in calls if x.stops or x is calls[0] or x is calls[-1]]
    if lever is Lever.DELAY:
        leg = max((run.next_departure for run in driving), default=0)
        if leg >= len(stops) - 1:
            return None
        # Told in the middle of the leg before, so that every train takes it for the same stop.
        post = posts.post((stops[leg - 1] + stops[leg]) / 2) if leg else None
        return Trouble(DELAY, stops[leg], ScriptedEvent(DELAY, post))

    reach = [run.position + run.speed * run.speed_up * IN_TRANSIT for run in driving]
    # After the earlier ones, since a second rail or load undoes the first.
    earlier = [x.position for x in assignment.troubles if isinstance(x.change, Rail | Loading)]
    position = math.ceil(max([stops[0], *reach, *earlier]) / ROUND_PLACE + 0.5) * ROUND_PLACE
    for change, *_where in assignment.troubles:
        scenario = replace(scenario, rail=change) if isinstance(change, Rail) else scenario
        loading = change if isinstance(change, Loading) else loading
    # A restriction gives enough notice to a train at the limit.
    limit = Route.of(scenario).posted_limits.value_at(position)
    made = change_at(lever, scenario, loading, position, limit)
    if made is None or position >= stops[-1]:
        return None
    return Trouble(made, position, ScriptedEvent(made, posts.post(position)))
