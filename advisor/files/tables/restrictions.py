"""The table of temporary restrictions."""

from advisor.files.restriction import RESTRICTION_KEYS, extent, lies_on, restriction_of
from advisor.files.source import Source
from advisor.files.tables.header import Layout, fold
from advisor.files.tables.reader import read_table
from advisor.files.tables.table import Row, Table
from advisor.model.line import Line, Restriction

_DATES = ("date", "from_date", "to_date")
LAYOUT = Layout(
    "restriction list",
    example="from_km,to_km,limit_kmh",
    columns=(*RESTRICTION_KEYS, "line", *_DATES),
    aliases={"start_date": "from_date", "end_date": "to_date"},
    unused=("length_m", "length_km"),
)


def read_restrictions(source: Source, line: Line | None) -> tuple[Restriction, ...]:
    table = read_table(source, LAYOUT)
    table.require("from_km", "to_km", "limit_kmh")
    rows = _rows_for(line, table)
    for row in rows:
        _refuse_dates(row)
    restrictions = tuple(map(restriction_of, rows))
    if line is not None and rows and not any(lies_on(r, line) for r in restrictions):
        raise rows[0].error(
            f"neither this restriction nor any other is on {extent(line)}. "
            "Check that the list is for this line, and that its posts are in km.",
            "from_km",
        )
    return restrictions


def _rows_for(line: Line | None, table: Table) -> list[Row]:
    """The rows that name this line, and those that name none."""
    rows = list(table)
    named = [row for row in rows if "line" in row]
    names = {fold(row.text("line")): row.text("line") for row in named}
    listed = ", ".join(f"'{name}'" for name in list(names.values())[:6])
    if line is None:
        if len(names) > 1:
            raise named[0].error(f"the list mixes lines: {listed}. Say which is run.", "line")
        return rows
    if names and fold(line.name) not in names:
        raise named[0].error(
            f"the list is for {listed}, and the line is '{line.name}', after its file. "
            "Give both the same name, or remove the column if every row applies.",
            "line",
        )
    return [row for row in rows if "line" not in row or fold(row.text("line")) == fold(line.name)]


def _refuse_dates(row: Row) -> None:
    for column in _DATES:
        if column in row:
            raise row.error(
                "a run has no date, so it is not known whether this row applies. "
                "Keep the rows that are in force, and remove the date columns.",
                column,
            )
