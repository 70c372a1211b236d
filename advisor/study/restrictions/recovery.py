"""What a restriction costs a train that is driven by the advice, to a timetable with a margin."""

from dataclasses import replace
from typing import NamedTuple

from advisor.model.line import Restriction
from advisor.predict.planner import plan
from advisor.study.restrictions.losses import March
from advisor.study.type_march import type_march


class Recovery(NamedTuple):
    make_up: float
    """The energy of winning back the time, as far as the margin allows."""
    late: float
    """The seconds that even the type march cannot win back."""
    coasting_saves: float
    """How much less energy it costs under the advice than under the type march."""


def recovery_of(march: March, restriction: Restriction) -> Recovery:
    """For this restriction alone, between the stops on either side of it."""
    run, (start, end) = march.run, march.span(restriction) or (0.0, 0.0)
    calls = run.timetable.calls
    first = max(sum(run.position(call) <= start for call in calls) - 1, 0)
    last = max(sum(run.position(call) < end for call in calls), first + 1)
    free = replace(run, timetable=replace(run.timetable, calls=calls[first : last + 1]))
    slowed = replace(free, restrictions=(restriction,))
    fastest, fastest_slowed = type_march(free), type_march(slowed)
    due, lost = fastest.time * (1 + run.margin), fastest_slowed.time - fastest.time
    on_time, made_up, left_late = (
        plan(replace(scenario, running_time=seconds), ideal=True).energy
        for scenario, seconds in ((free, due), (slowed, due), (slowed, due + lost))
    )
    return Recovery(
        max(made_up - left_late, 0.0),
        max(fastest_slowed.time - due, 0.0),
        (fastest_slowed.energy - fastest.energy) - (left_late - on_time),
    )
