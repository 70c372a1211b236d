"""The table of temporary restrictions."""

from dataclasses import replace

from advisor.files.core.hours import hours_of
from advisor.files.core.restriction import extent, lies_on, restriction_of
from advisor.files.core.source import Source
from advisor.files.core.spelling import fold
from advisor.files.core.times import DAY
from advisor.files.tables.dates import Dates
from advisor.files.tables.header import LENGTH_UNITS, SPEED_UNITS, Kind, TableLayout
from advisor.files.tables.layouts import register
from advisor.files.tables.line import ENDS, LIMIT_HEADINGS, STARTS
from advisor.files.tables.reader import read_table
from advisor.files.tables.table import InputTable, Row
from advisor.files.tables.units import RESTRICTIONS, settle_posts
from advisor.model.line import Line, Restriction
from advisor.model.timetable import Window

Hours = tuple[Window, ...] | None
DATES = ("date", "from_date", "to_date")
RESTRICTION_LIST = TableLayout(
    "restriction list",
    example="from_km,to_km,limit_kmh",
    columns={
        "from_km": Kind(STARTS, LENGTH_UNITS),
        "to_km": Kind(ENDS, LENGTH_UNITS),
        "limit_kmh": Kind(
            f"{LIMIT_HEADINGS} restriction valorlv valor_lv lv va limitacao", SPEED_UNITS
        ),
        "direction": Kind("direction via sentido"),
        "line": Kind("line linha"),
        "date": Kind("date day data dia"),
        "from_date": Kind("from_date start_date valid_from since data_inicio data_de_inicio desde"),
        "to_date": Kind("to_date end_date valid_to valid_until until data_fim data_de_fim"),
        "hours": Kind("hours times horario horas"),
        "from_time": Kind("from_time start_time time_from hora_inicio hora_de_inicio"),
        "to_time": Kind("to_time end_time time_to hora_fim hora_de_fim"),
    },
    unused="length length_m length_km extensao tvm tvm_max la vo vm fi serv serie",
    required=("from_km", "to_km", "limit_kmh"),
    may_restrict=True,
)
# A table of only from, to and limit could be a line too. It is usually a list.
register("restrictions", RESTRICTION_LIST, rank=1)


def restriction_table(source: Source, line: Line | None = None) -> InputTable:
    table = read_table(source, RESTRICTION_LIST)
    settle_posts(table, ("from_km", "to_km"), RESTRICTIONS, line)
    return table


def read_restrictions(source: Source, line: Line | None) -> tuple[Restriction, ...]:
    table = restriction_table(source, line)
    in_force = _in_force(_rows_for(line, table), table)
    rows = [row for row, _ in in_force]
    found = [(row, replace(restriction_of(row, line), hours=hours)) for row, hours in in_force]
    if line and (strays := [row for row, each in found if not lies_on(each, line)]):
        if len(strays) == len(rows):
            raise rows[0].error(
                f"neither this restriction nor any other is on {extent(line)}. "
                "Check that the list is for this line, and that its posts are in km.",
                "from_km",
            )
        more = f", nor are {len(strays) - 1} more" if len(strays) > 1 else ""
        table.warn(f"the restriction is not on {extent(line)}{more}.", strays[0].index, "from_km")
    if rows:
        table.note_unread()
    # A list may give one restriction once for each kind of train.
    return tuple(dict.fromkeys(restriction for _, restriction in found))


def _rows_for(line: Line | None, table: InputTable) -> list[Row]:
    """The rows that name this line, and those that name none."""
    rows = list(table)
    named = [row for row in rows if "line" in row]
    names = {fold(row.text("line")): row.text("line") for row in named}
    if not names or (line is None and not table.source.hints.pick):
        if len(names) > 1:
            listed = ", ".join(f"'{name}'" for name in names.values())
            table.source.warn(f"the list mixes lines: {listed}. Choose one with --pick.")
        return rows
    own = fold(line.name) if line else ""
    matching = [own] if own in names else [name for name in names if f"_{own}_" in f"_{name}_"]
    if len(matching) == 1 and not any(fold(pick) in names for pick in table.source.hints.pick):
        chosen = matching[0]
    else:
        chosen = list(names)[table.source.pick(list(names.values()), "lines")]
        if line and not table.source.hints.pick:
            message = f"the list is for '{names[chosen]}', and is laid on line '{line.name}'."
            table.warn(message, named[0].index, "line")
    return [row for row in rows if "line" not in row or fold(row.text("line")) == chosen]


def _in_force(rows: list[Row], table: InputTable) -> list[tuple[Row, Hours]]:
    """On the day of the run, or for some hours of the days that a run may last."""
    dates, day = Dates(table, DATES), table.source.hints.date
    if day is None:
        for row in rows:
            for column in DATES:
                dates.check(row, column)
        days = {row.text("date") for row in rows if "date" in row}
        if len(days) > 1 or any("to_date" in row for row in rows):
            table.source.warn("every row applies, whatever its dates. Give --date to choose.")
        return [(row, hours_of(row)) for row in rows]

    found: list[tuple[Row, Hours]] = []
    for row in rows:
        listed, first, last = (dates.read(row, column) for column in DATES)
        if first and last and first > last:
            raise row.error("it ends before it starts. Correct it, or --date-order.", "to_date")
        if (hours := hours_of(row, day, first, last)) is None:
            applies = (first or day) <= day <= (last or day)
        else:
            applies = any(spell.latest > 0 and spell.earliest < 2 * DAY for spell in hours)
        if applies and listed in (None, day):
            found.append((row, hours))
    return found
