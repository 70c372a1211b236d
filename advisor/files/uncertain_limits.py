"""Warns where a run's limits rest on something that its files leave open."""

import difflib

from advisor.base.errors import warn
from advisor.files.core.unread import some_of
from advisor.model.in_force import next_start
from advisor.model.scenario import Scenario
from advisor.words.measures import clock
from advisor.words.posts import post_label

SOON = 3600.0
"""Seconds after the last booked time within which a late train may well meet a restriction."""


def warn_of_uncertain_limits(run: Scenario) -> None:
    for message in filter(None, (_of_category(run), _of_hours(run))):
        warn(message)


def _of_category(run: Scenario) -> str:
    known = run.line.special_limits.categories if run.line.special_limits else []
    own = run.train.category
    # A category that the line does not single out is usual, unless it looks like a slip.
    if not known or own in known or (own and not difflib.get_close_matches(own, known, cutoff=0.7)):
        return ""
    return (
        f"line '{run.line.name}' has limits for the categories {some_of(known)}, and "
        f"{run.train.name} is in none of them, so the general limits apply. "
        "If it should be, set 'category' in the train's file."
    )


def _of_hours(run: Scenario) -> str:
    timetable = run.timetable
    if not timetable.has_times and any(each.hours is not None for each in run.restrictions):
        return (
            "the run has no time of day, so restrictions apply whatever their hours. "
            "Give a timetable with a departure."
        )
    times = (time for call in timetable.calls for time in (*call.arrival, *call.departure))
    booked = max((time for time in times if abs(time) < float("inf")), default=0.0)
    soon = [
        f"{post_label(each.from_post)} from {clock(timetable.start + wait)}"
        for each in run.dormant
        if timetable.start + (wait := next_start(run, each)) < booked + SOON
    ]
    if not soon:
        return ""
    return f"a late train could meet restrictions that the plan leaves out: {some_of(soon)}."
