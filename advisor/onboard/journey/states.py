"""The states of a journey, and every way from one to another."""

from enum import Enum, auto


class JourneyState(Enum):
    JOINING = auto()
    """The train has not yet been found on its run."""
    AT_STOP = auto()
    RUNNING = auto()
    """On a leg. The train may stand there too, as at a signal."""
    FINISHED = auto()


class Event(Enum):
    FOUND_AT_STOP = auto()
    FOUND_RUNNING = auto()
    TIME_TO_LEAVE = auto()
    MOVED_OFF = auto()
    STOOD_AT_STOP = auto()
    RAN_THROUGH = auto()
    REACHED_END = auto()
    FOUND_BEHIND = auto()
    PUT_BACK = auto()


TRANSITIONS = {
    (JourneyState.JOINING, Event.FOUND_AT_STOP): JourneyState.AT_STOP,
    (JourneyState.JOINING, Event.FOUND_RUNNING): JourneyState.RUNNING,
    (JourneyState.JOINING, Event.PUT_BACK): JourneyState.AT_STOP,
    (JourneyState.AT_STOP, Event.TIME_TO_LEAVE): JourneyState.RUNNING,
    (JourneyState.AT_STOP, Event.MOVED_OFF): JourneyState.RUNNING,
    (JourneyState.AT_STOP, Event.PUT_BACK): JourneyState.AT_STOP,
    (JourneyState.RUNNING, Event.STOOD_AT_STOP): JourneyState.AT_STOP,
    (JourneyState.RUNNING, Event.RAN_THROUGH): JourneyState.RUNNING,
    (JourneyState.RUNNING, Event.REACHED_END): JourneyState.FINISHED,
    (JourneyState.RUNNING, Event.FOUND_BEHIND): JourneyState.JOINING,
    (JourneyState.RUNNING, Event.PUT_BACK): JourneyState.AT_STOP,
    (JourneyState.FINISHED, Event.PUT_BACK): JourneyState.AT_STOP,
}
