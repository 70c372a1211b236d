"""The dashboard with no screen around it."""

from textual.geometry import Size

from advisor.cab.dashboard import Dashboard
from advisor.cab.trail import Trail
from advisor.cab.view import View, without_forewarning


def view_of(run, moment, **changes):
    fields = {
        "scenario": moment.scenario,
        "moment": without_forewarning(moment) if run.hides_route else moment,
        "stale": False,
        "trail": Trail(),
        "link_state": "link ok",
        "handle": moment.handle,
        "scripted": True,
        "emergency": False,
        "facilities": frozenset(),
        "paused": False,
        "speed_up": 1.0,
        "mode": run.mode,
        "shows_advice": run.shows_advice,
        "notice": "",
        "span": 4000.0,
        "booked_legs": run.booked_legs,
        "hides_route": run.hides_route,
    }
    return View(**fields | changes)


def lines_of(view, dashboard=None, size=(100, 36)):
    rows = (dashboard or Dashboard()).rows(view, Size(*size))
    return ["".join(span.text for span in row.spans) for row in rows]
