"""The one rule for every reader: what a file holds is used, known to be harmless, or named here."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from advisor.files.source import Source
from advisor.model.errors import InputWarning

MOST_NAMED = 8


class Unread(NamedTuple):
    file: str
    what: str
    may_restrict: bool
    """Whether it could lower a limit or add a stop."""
    message: str


_listing: ContextVar[list[Unread] | None] = ContextVar("listing", default=None)


def note_unread(source: Source, what: str, *, may_restrict: bool) -> None:
    """`what` is a noun phrase, such as `column 'cant'`. It is always listed by `advisor check`.
    If it could lower a limit or add a stop, every other command warns of it too."""
    risk = " It could lower a limit or add a stop." if may_restrict else ""
    message = str(source.error(f"not read: {what}.{risk}"))
    if (listing := _listing.get()) is not None:
        if (unread := Unread(str(source.path), what, may_restrict, message)) not in listing:
            listing.append(unread)
    elif may_restrict:
        warnings.warn(message, InputWarning, stacklevel=2)


@contextlib.contextmanager
def listing_unread() -> Iterator[list[Unread]]:
    """Gathers all that is noted within, in place of the warnings."""
    listing: list[Unread] = []
    token = _listing.set(listing)
    try:
        yield listing
    finally:
        _listing.reset(token)


def some_of(names: Sequence[object]) -> str:
    """The first few, and a count of the rest, so that a note stays one line."""
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(map(str, names[:MOST_NAMED])) + more
