"""The one rule for every reader: what a file holds is used, known to be harmless, or named here."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from advisor.base.errors import warn
from advisor.files.core.source import Source

MOST_NAMED = 8


class Unread(NamedTuple):
    file: str
    what: str
    may_restrict: bool
    """Whether it could lower a limit or add a stop."""
    message: str


class _Together(NamedTuple):
    unread: dict[tuple[str, str, str], Unread]
    read: set[tuple[str, str, str]]


_listing: ContextVar[list[Unread] | None] = ContextVar("listing", default=None)
_together: ContextVar[_Together | None] = ContextVar("together", default=None)
_SPEED_WORD = re.compile(r"km/h|(?<![a-z])(kmh|kph|mph)\b", re.IGNORECASE)
_RESTRICTING = re.compile(
    r"limit|speed|restri|slow|stop|halt|veloc|parag|afroux|\b(tsr|psr|lv|vmax)s?\b", re.IGNORECASE
)


def note_unread(source: Source, what: str, *, may_restrict: bool) -> None:
    """`what` is a noun phrase, such as `column 'cant'`. It is always listed by `advisor check`.
    If it could lower a limit or add a stop, every other command warns of it too."""
    risk = " It could lower a limit or add a stop." if may_restrict else ""
    message = str(source.error(f"not read: {what}.{risk}"))
    with reading_together() as together:
        unread = Unread(str(source.path), what, may_restrict, message)
        together.unread.setdefault(_key(source, what), unread)


def note_read(source: Source, what: str) -> None:
    """Withdraws the note of a part that one reader left and another has taken."""
    with reading_together() as together:
        together.read.add(_key(source, what))


@contextlib.contextmanager
def reading_together() -> Iterator[_Together]:
    """Holds the notes back until all the files of a run are read, and then says each once."""
    if (together := _together.get()) is not None:
        yield together
        return
    token = _together.set(together := _Together({}, set()))
    try:
        yield together
    finally:
        _together.reset(token)
    for key, unread in together.unread.items():
        if key in together.read:
            continue
        if (listing := _listing.get()) is not None:
            listing.append(unread)
        elif unread.may_restrict:
            warn(unread.message)


@contextlib.contextmanager
def listing_unread() -> Iterator[list[Unread]]:
    """Gathers all that is noted within, in place of the warnings. The list fills at the end."""
    listing: list[Unread] = []
    token = _listing.set(listing)
    try:
        with reading_together():
            yield listing
    finally:
        _listing.reset(token)


def names_a_speed(text: str) -> bool:
    return _SPEED_WORD.search(text) is not None


def sounds_restricting(text: str) -> bool:
    """Whether free text speaks of limits or stops."""
    return names_a_speed(text) or _RESTRICTING.search(text) is not None


def _key(source: Source, what: str) -> tuple[str, str, str]:
    return os.path.realpath(source.path), source.sheet, what


def some_of(names: Sequence[object]) -> str:
    """The first few, and a count of the rest, so that a note stays one line."""
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(map(str, names[:MOST_NAMED])) + more
