"""Changes in mid-run, between their frames and the advisor."""

import contextlib

from advisor.base.errors import InputError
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
from advisor.model.events import Change, Delay, SensorFault
from advisor.model.line import Line, Restriction
from advisor.model.loading import Loading
from advisor.model.posts import Posts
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
    scenario, posts = advisor.scenario, advisor.scenario.line.posts
    match message:
        case NewRestriction():
            advisor.restrict(_widest(posts, Restriction(*message[1:])))
        case NewRail():
            advisor.change_rail(message.rail)
        case HoldDeparture():
            advisor.hold_departure(message.seconds)
        case SignalState():
            for position in _signals_meant(scenario.line, message):
                advisor.signal(round(position, 2), is_clear=message.is_clear, clears=message.clears)
        case NewTime():
            misses = [
                (abs(scenario.position(call) - place), call.name)
                for place in posts.readings(message.post)
                for call in scenario.timetable.calls
            ]
            miss, name = min(misses, key=lambda each: each[0])
            if miss <= SAME_POST:
                with contextlib.suppress(InputError):
                    advisor.retime(name, message.earliest, message.latest)


def _widest(posts: Posts, restriction: Restriction) -> Restriction:
    """Where a post repeats, a frame cannot say which it means, so it applies to each."""
    places = [*posts.readings(restriction.from_post), *posts.readings(restriction.to_post)]
    if len(places) == 2:
        return restriction
    return Restriction(posts.post(min(places)), posts.post(max(places)), restriction.limit)


def _signals_meant(line: Line, message: SignalState) -> list[float]:
    """Where a post repeats, the places that have a signal, or all of them if none has."""
    places = line.posts.readings(message.post)
    if len(places) == 1:
        return places
    signals = [signal.position for signal in line.boundaries]
    return [x for x in places if any(abs(x - s) <= SAME_POST for s in signals)] or places
