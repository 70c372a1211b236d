"""Matches a table's headings to the columns of its kind."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from advisor.files.source import Source
from advisor.model.errors import suggest

_REMARK = re.compile(r"(id|notes?|comments?|remarks?|reason|description)(_.*)?")


class Layout(NamedTuple):
    """The columns of one kind of table."""

    kind: str
    example: str
    """A header to show to someone whose table has none."""
    columns: tuple[str, ...]
    aliases: Mapping[str, str]
    """Other headings, folded, and the column that each one means."""
    unused: tuple[str, ...] = ()
    """Columns that are known to change nothing."""
    essential: tuple[str, ...] | None = None
    """With these present, unknown columns are ignored. None: any might matter, so none is."""

    def column(self, heading: str) -> str | None:
        name = self.aliases.get(fold(heading), fold(heading))
        return name if name in self.columns else None


def fold(text: str) -> str:
    """Drops letter case and punctuation, so `Limit (km/h)` is `limit_kmh`."""
    spelt = (
        text.casefold().replace("km/h", "kmh").replace("‰", " permille").replace("%", " percent")
    )
    return "_".join(re.findall(r"[^\W_]+", spelt))


def match_header(
    headings: Sequence[str], layout: Layout, source: Source, row: int
) -> dict[str, int]:
    """The index of each column that is present."""
    found: dict[str, int] = {}
    unknown = []
    for index, heading in enumerate(headings):
        name = layout.column(heading)
        if name in found:
            message = f"'{headings[found[name]]}' and '{heading}' are the same column. Remove one."
            raise source.error(message, f"row {row}")
        if name is not None:
            found[name] = index
        elif (folded := fold(heading)) and not (
            _REMARK.fullmatch(folded) or folded in layout.unused
        ):
            unknown.append(heading.strip())
    # An unknown column may be a missing one under another name or in another unit.
    if unknown and (layout.essential is None or not found.keys() >= set(layout.essential)):
        absent = [name for name in layout.columns if name not in found] or layout.columns
        raise source.error(
            f"a {layout.kind} has no such column. {suggest(fold(unknown[0]), absent)} "
            "Values must be in the heading's unit. A heading that starts with 'note' is ignored.",
            f"row {row}",
            f"column '{unknown[0]}'",
        )
    return found
