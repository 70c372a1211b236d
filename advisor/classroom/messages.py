"""All that a trainee's page may say, and all that passes between the server and a cab."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, TypeAlias

from msgspec import Meta, Struct
from textual.geometry import Size

from advisor.cab.canvas import InkedRow
from advisor.classroom.progress import RunProgress
from advisor.model.scenario import Scenario
from advisor.training.class_results import ClassRun, Trouble
from advisor.training.exercise import Exercise
from advisor.training.instructor import Lever
from advisor.training.mode import Mode

PROGRESS_INTERVAL, GLIMPSE_INTERVAL = 0.5, 0.2
"""Seconds between a cab's reports, and between its pictures while it is watched."""
_KEY_NAMES = "up|down|left|right|pageup|pagedown|space|enter|escape|tab|f1"
_SIGN_NAMES = "plus|minus|equals_sign|question_mark"


class _FromPage(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class KeyPress(_FromPage, frozen=True, tag="key"):
    key: Annotated[str, Meta(pattern=rf"\A([A-Za-z0-9]|{_KEY_NAMES}|{_SIGN_NAMES})\Z")]


class Pointing(_FromPage, frozen=True, tag="pointer"):
    action: Literal["down", "move", "up", "wheel_up", "wheel_down"]
    x: Annotated[int, Meta(ge=0, lt=240)]
    y: Annotated[int, Meta(ge=0, lt=100)]


class PageSize(_FromPage, frozen=True, tag="size"):
    """It also asks for the whole picture. No size is too small, since that would hold the run."""

    columns: Annotated[int, Meta(ge=80, le=240)]
    rows: Annotated[int, Meta(ge=24, le=100)]


class Heartbeat(_FromPage, frozen=True, tag="beat"):
    pass


PageMessage: TypeAlias = KeyPress | Pointing | PageSize | Heartbeat
ExerciseMaker: TypeAlias = Callable[[Scenario, str, Mode], Exercise]
"""From the trainee's name too. It is sent to each cab's process, so it is a module's function."""


class CabSetup(NamedTuple):
    make_exercise: ExerciseMaker
    scenario: Scenario
    trainee: str
    mode: Mode
    language: str
    data_folder: Path
    size: PageSize


class Waiting(NamedTuple):
    """Why the run must wait, if it must."""

    is_away: bool
    is_room_paused: bool


class Watching(NamedTuple):
    size: Size | None
    """Of the instructor's picture of this cab. None ends it."""


ToCab: TypeAlias = KeyPress | Pointing | PageSize | Waiting | Watching | Lever | Trouble


class ForPage(NamedTuple):
    json: str


class Glimpse(NamedTuple):
    rows: list[InkedRow]


class DebriefPage(NamedTuple):
    html: bytes


class AnotherRun(NamedTuple):
    """The trainee has left the debrief."""


class CabReply(NamedTuple):
    """What came of a trouble for this trainee alone."""

    text: str


class CabFailure(NamedTuple):
    cause: str


FromCab: TypeAlias = (
    ForPage | RunProgress | Glimpse | ClassRun | DebriefPage | AnotherRun | CabReply | CabFailure
)
