"""What a table holds outside the rows and columns that are read."""

from collections.abc import Collection, Sequence

from advisor.files.core.source import Source
from advisor.files.core.spelling import fold
from advisor.files.core.unread import names_a_speed, note_unread, some_of
from advisor.files.sheets.parts import column_letters
from advisor.files.tables.comments import has_figures, is_figure, starts_with_hash
from advisor.files.tables.header import TableLayout, is_remark


class Leftovers:
    """Sees every row as it is read, and then names what nothing took."""

    def __init__(
        self, source: Source, layout: TableLayout, headings: Sequence[str], taken: Collection[int]
    ) -> None:
        self._source, self._layout, self._headings = source, layout, headings
        ignored = {*layout.unused, *map(fold, source.hints.ignore_column)}
        self._settled = {*taken, *(i for i, text in enumerate(headings) if fold(text) in ignored)}
        self._remarks = {i for i, text in enumerate(headings) if is_remark(text)}
        self._first = layout.heading(headings[0]) if 0 in taken else None
        self._filled: set[int] = set()
        self._speeds: dict[int, list[int]] = {}
        self._skipped: list[int] = []
        self._titles: list[int] = []

    def see_title(self, number: int, cells: Sequence[str]) -> None:
        """A title is harmless, unless it looks like data or gives a unit that a heading lacks."""
        if starts_with_hash(cells):
            return
        has_unit = any(map(names_a_speed, self._headings))
        gives_speed = any(names_a_speed(c) and (not has_unit or c[:1].isdigit()) for c in cells)
        if sum(map(is_figure, cells)) > 1 or gives_speed:
            self._titles.append(number)

    def is_comment(self, number: int, cells: Sequence[str]) -> bool:
        """A # may start an id, or a name such as `#2 siding`. Elsewhere it strikes a row out."""
        if not starts_with_hash(cells):
            return False
        if has_figures(cells):
            is_name = self._first and not self._layout.kind_of(self._first.column).units
            if self._first is None or (
                is_name and cells[0][1:2].isdigit() and not _is_date(cells[0])
            ):
                return False
            self._skipped.append(number)
        return True

    def see(self, number: int, cells: Sequence[str]) -> None:
        for index, cell in enumerate(cells):
            if index in self._settled or not cell.strip():
                continue
            if index not in self._remarks:
                self._filled.add(index)
            elif names_a_speed(cell):
                self._speeds.setdefault(index, []).append(number)

    def note(self) -> None:
        for index in sorted(self._filled):
            heading = " ".join("".join(self._headings[index : index + 1]).split())
            name = f"'{heading:.60}'" if heading else f"{column_letters(index)}, with no heading"
            # With no heading, a first column is the row numbers that a program wrote.
            self._note(f"column {name}", may_restrict=bool(heading or index))
        for index, rows in self._speeds.items():
            self._note(f"the speed in column '{self._headings[index]:.60}', row {some_of(rows)}")
        if self._skipped:
            self._note(f"row {some_of(self._skipped)}, which a # makes a comment")
        if self._titles:
            self._note(f"row {some_of(self._titles)}, above the header")

    def _note(self, what: str, may_restrict: bool = True) -> None:
        note_unread(self._source, what, may_restrict=may_restrict and self._layout.may_restrict)


def _is_date(cell: str) -> bool:
    return is_figure(cell[1:]) and not cell[1:].isdigit()
