"""A workbook's sheets as tables: which kind each holds, and what else the workbook has."""

import contextlib
import re
import sys
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import islice

from advisor.base.errors import InputError
from advisor.files.core.limits import MAX_ROWS
from advisor.files.core.source import Source
from advisor.files.core.unread import note_read, note_unread, some_of, sounds_restricting
from advisor.files.sheets.parts import Marks, Workbook, cell_name, column_letters, unmerged
from advisor.files.tables.comments import is_prose, starts_with_hash
from advisor.files.tables.delimited import Rows
from advisor.files.tables.header import MOST_TITLE_ROWS, TableLayout
from advisor.files.tables.layouts import best_kinds, layouts


class Book:
    def __init__(self, source: Source) -> None:
        self._source = source._replace(sheet="")
        self._marks: dict[str, Marks] = {}
        with self._checked():
            self._workbook = _open(self._source)
        self._openings = {
            name: list(islice(self.rows(name), MOST_TITLE_ROWS + 1))
            for name in self._workbook.shown
        }

    @cached_property
    def kinds(self) -> dict[str, list[str]]:
        """For each visible sheet that has a table, the kinds that its header fits best."""
        visible = (name for name, is_shown in self._workbook.shown.items() if is_shown)
        return {name: kinds for name in visible if (kinds := self._kinds_of(name))}

    def sheet_for(self, layout: TableLayout) -> str | None:
        """One workbook may hold the line, its restrictions and its timetable."""
        sheets = [name for name, kinds in self.kinds.items() if layout in map(layouts().get, kinds)]
        sheets = sheets or [name for name, is_shown in self._workbook.shown.items() if is_shown]
        known = {name: layout.best_row(self.opening(name))[0].known for name in sheets}
        picks = [name.casefold() for name in self._source.hints.pick]
        if not any(name.casefold() in picks for name in sheets):
            # A list of restrictions could be a line too, but not beside a sheet that must be one.
            likely = [
                n for n in sheets if n in self.kinds and layouts()[self.kinds[n][0]] is layout
            ]
            most = max((known[name] for name in likely or sheets), default=0)
            sheets = [name for name in likely or sheets if known[name] == most]
        if not any(known[name] for name in sheets):
            return None
        return sheets[self._source.pick(sheets, "sheets")]

    def opening(self, name: str) -> Rows:
        return iter(self._openings[name])

    def rows(
        self, name: str, header: int = sys.maxsize, width: int = 0, once: Collection[int] = ()
    ) -> Rows:
        """The other arguments are those of `unmerged`."""
        with self._checked():
            if name not in self._marks:
                self._marks[name] = self._workbook.marks(name)
            yield from unmerged(self._own_rows(name), self._marks[name].merges, header, width, once)

    def check_marks(
        self,
        name: str,
        layout: TableLayout,
        header: int,
        rows: Sequence[int],
        columns: Collection[int],
    ) -> None:
        """Of the table with these rows and columns."""
        source, marks = self._source._replace(sheet=name), self._marks[name]
        unworked, doubtful = (
            sorted(place for place in places if place[0] >= header and place[1] in columns)
            for places in (marks.unworked, marks.doubtful)
        )
        remedy = "Recalculate the file in a spreadsheet, and save it."
        # Such a formula would pass for an empty cell, or for 0.
        if unworked:
            message = f"the formula has no stored result. {remedy}"
            raise source.error(message, f"cell {cell_name(unworked[0])}")
        if doubtful:
            message = f"the formula's stored 0 may not be its result. {remedy}"
            source.warn(message, f"cell {some_of([cell_name(place) for place in doubtful])}")
        # A filter hides rows that still hold, so it is safer to read them.
        hidden = [f"row {row}" for row in rows if row in marks.hidden_rows]
        hidden += [f"column {column_letters(i)}" for i in sorted(marks.hidden_columns & {*columns})]
        if hidden:
            source.warn(f"hidden, but read like the rest: {some_of(hidden)}. Delete what is void.")
        _note_comments(source, marks, layout)
        if marks.has_drawings:
            note_unread(source, "its pictures, charts and text boxes", may_restrict=False)

    def note_other_sheets(self, taken: str, layout: TableLayout) -> None:
        for name, is_shown in self._workbook.shown.items():
            what = f"{'' if is_shown else 'hidden '}sheet '{name}'"
            if name == taken:
                note_read(self._source, what)
            elif self._openings[name]:
                may_restrict = layout.may_restrict and self._may_restrict(name, layout)
                note_unread(self._source, what, may_restrict=may_restrict)

    def _may_restrict(self, name: str, taken: TableLayout) -> bool:
        if kinds := [layouts()[kind] for kind in self._kinds_of(name)]:
            is_passed_over = taken is kinds[0] and self._source.hints.pick and name in self.kinds
            if kinds[0].best_row(self.opening(name))[0].known > 1:
                return kinds[0].may_restrict and not is_passed_over
        cells = (cell for _, row in self.opening(name) for cell in row)
        return sounds_restricting(" ".join((name, *cells)))

    def _kinds_of(self, name: str) -> list[str]:
        return best_kinds(lambda layout: layout.best_row(self.opening(name))[0])

    def _own_rows(self, name: str) -> Rows:
        for number, cells in self._workbook.rows(name):
            while cells and not cells[-1]:
                cells.pop()
            if cells and number > MAX_ROWS:
                raise self._source.error(f"the sheet has over {MAX_ROWS:,} rows. Split it.")
            if cells and not (starts_with_hash(cells) and is_prose(cells)):
                yield number, cells

    @contextlib.contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # a damaged workbook raises almost anything
            kind, cause = self._source.workbook_type, " ".join(str(error).split())
            raise self._source.error(
                f"this is no readable {kind} workbook ({cause:.200}). Save it as xlsx or CSV."
            ) from None


def _open(source: Source) -> Workbook:
    if source.workbook_type == "xls":
        from advisor.files.sheets.xls import Xls

        return Xls(source)
    if source.workbook_type == "ods":
        from advisor.files.sheets.ods import Ods

        return Ods(source)
    from advisor.files.sheets.xlsx import Xlsx

    return Xlsx(source)


def _note_comments(source: Source, marks: Marks, layout: TableLayout) -> None:
    by_risk: dict[bool, list[str]] = {}
    for place, text in sorted(marks.comments.items()):
        is_risky = layout.may_restrict and (
            sounds_restricting(text) or bool(re.search(r"\d", text))
        )
        words = " ".join(text.split())
        by_risk.setdefault(is_risky, []).append(f"{cell_name(place)} ('{words:.60}')")
    for is_risky, comments in by_risk.items():
        note_unread(source, f"the comment on cell {some_of(comments)}", may_restrict=is_risky)
