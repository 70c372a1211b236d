"""The states of a journey, and every way from one to another."""

from enum import Enum, auto


class JourneyState(Enum):
    JOINING = auto()
    """The train has not yet been found on its run."""
    AT_STOP = auto()
    RUNNING = auto()
    """On a leg. The train may stand there too, as at a signal."""
    FINISHED = auto()


JOINING, AT_STOP, RUNNING, FINISHED = JourneyState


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
    (JOINING, Event.FOUND_AT_STOP): AT_STOP,
    (JOINING, Event.FOUND_RUNNING): RUNNING,
    (JOINING, Event.PUT_BACK): AT_STOP,
    (AT_STOP, Event.TIME_TO_LEAVE): RUNNING,
    (AT_STOP, Event.MOVED_OFF): RUNNING,
    (AT_STOP, Event.PUT_BACK): AT_STOP,
    (RUNNING, Event.STOOD_AT_STOP): AT_STOP,
    (RUNNING, Event.RAN_THROUGH): RUNNING,
    (RUNNING, Event.REACHED_END): FINISHED,
    (RUNNING, Event.FOUND_BEHIND): JOINING,
    (RUNNING, Event.PUT_BACK): AT_STOP,
    (FINISHED, Event.PUT_BACK): AT_STOP,
}
