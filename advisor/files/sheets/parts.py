"""What the three types of workbook have in common."""

import io
import zipfile
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeAlias

from advisor.files.core.limits import MAX_UNPACKED_BYTES, MEGABYTE
from advisor.files.core.source import Source

Place: TypeAlias = tuple[int, int]
"""A cell's row, from 1, and its column, from 0."""


class Merge(NamedTuple):
    """Cells that show as one. All four ends are within it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Marks:
    """What a sheet holds beside the values of its cells."""

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    comments: dict[Place, str] = field(default_factory=dict)
    unworked: list[Place] = field(default_factory=list)
    """Formulas with no real result."""
    doubtful: list[Place] = field(default_factory=list)
    """Formulas whose stored 0 may be their result, or only stand in for it."""
    has_drawings: bool = False


class Workbook(Protocol):
    shown: dict[str, bool]
    """For each sheet's name, in order, whether it is visible."""

    def rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """The rows with their numbers. Empty ones may be left out."""

    def marks(self, name: str) -> Marks: ...


def open_archive(source: Source) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise source.error(f"it unpacks to over {MAX_UNPACKED_BYTES // MEGABYTE} MB. Split it.")
    return archive


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def cell_name(place: Place) -> str:
    return f"{column_letters(place[1])}{place[0]}"


def local_name(tag: str) -> str:
    """An XML name without its namespace."""
    return tag.rpartition("}")[2]


def unmerged(
    rows: Iterable[tuple[int, list[str]]],
    merges: Iterable[Merge],
    header: int,
    width: int = 0,
    once: Collection[int] = (),
) -> Iterator[tuple[int, list[str]]]:
    """A heading is not spread sideways, nor below the `header` row, and data not beyond `width`.
    The columns in `once` name a thing at a point, which a taller cell does not make two."""
    waiting = sorted(merges, reverse=True)
    open_: list[tuple[Merge, str]] = []
    for number, cells in rows:
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            if merge.top == number and merge.left < len(cells) and cells[merge.left]:
                if number <= header:
                    merge = merge._replace(right=merge.left, bottom=min(merge.bottom, header))
                open_.append((merge, cells[merge.left]))
        open_ = [(merge, text) for merge, text in open_ if merge.bottom >= number]
        for merge, text in open_:
            last = max(merge.left, min(merge.right, width - 1))
            cells += [""] * (last + 1 - len(cells))
            for column in range(merge.left, last + 1):
                is_first = (number, column) == (merge.top, merge.left)
                if is_first or number <= header or column not in once:
                    cells[column] = text
        yield number, cells
