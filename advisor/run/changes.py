"""Changes in mid-run, between their frames and the advisor."""

import contextlib

from advisor.link.frames import as_sent
from advisor.link.messages import (
    Freeze,
    HoldDeparture,
    Message,
    NewLoading,
    NewRail,
    NewRestriction,
    NewTime,
    PutBack,
    SignalState,
)
from advisor.model.errors import InputError
from advisor.model.events import Change, Delay, SensorFault
from advisor.model.line import Restriction
from advisor.model.loading import Loading
from advisor.model.rail import Rail
from advisor.onboard.advisor import Advisor

FOR_THE_TRAIN = (NewRail, NewLoading, Freeze, PutBack)
SAME_POST = 50.0
"""Metres within which a new time's post names a call."""


def frame_of(change: Change) -> Message:
    """Rounded as on the wire, so that a replay meets the very same change."""
    match change:
        case Restriction():
            return as_sent(NewRestriction(0, change.from_post, change.to_post, change.limit))
        case Rail():
            return NewRail(0, change)
        case Loading():
            return as_sent(NewLoading(0, *change))
        case Delay():
            return as_sent(HoldDeparture(0, change.seconds))
        case SensorFault():
            return as_sent(Freeze(0, change.seconds))


def apply_change(advisor: Advisor, message: Message | None) -> None:
    """A new time that names no call ahead, or is no window, is dropped."""
    match message:
        case NewRestriction():
            advisor.restrict(Restriction(*message[1:]))
        case NewRail():
            advisor.change_rail(message.rail)
        case HoldDeparture():
            advisor.hold_departure(message.seconds)
        case SignalState():
            position = round(advisor.scenario.line.posts.position(message.post), 2)
            advisor.signal(position, is_clear=message.is_clear, clears=message.clears)
        case NewTime():
            call = min(advisor.scenario.timetable.calls, key=lambda c: abs(c.post - message.post))
            if abs(call.post - message.post) <= SAME_POST:
                with contextlib.suppress(InputError):
                    advisor.retime(call.name, message.earliest, message.latest)
