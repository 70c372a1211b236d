"""What a user can tell the readers about files that do not say it themselves."""

import datetime
from pathlib import Path
from typing import NamedTuple

POST_UNITS = ("km", "m", "miles", "miles-chains")
GRADIENT_UNITS = ("permille", "percent")
DECIMAL_MARKS = ("point", "comma")
DATE_ORDERS = ("dmy", "mdy")


class Hints(NamedTuple):
    """Each is named as its option. A unit that a heading states wins over its hint."""

    post_unit: str | None = None
    gradient_unit: str | None = None
    decimal_mark: str | None = None
    date_order: str | None = None
    date: datetime.date | None = None
    """The day of the run, for dated restrictions."""
    limit: float | None = None
    """In m/s, for a line table that has none."""
    pick: tuple[str, ...] = ()
    """Names that choose among a file's sheets, paths, trains or lines."""
    ignore_column: tuple[str, ...] = ()
    segments: Path | None = None
    """The folder of a SFERA journey's segment files, if they are not beside it."""


NO_HINTS = Hints()
