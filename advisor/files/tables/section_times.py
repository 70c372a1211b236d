"""The table of running times between the passing places of a single-track line."""

from typing import NamedTuple

from advisor.files.core.limits import Range
from advisor.files.core.source import Source
from advisor.files.core.spelling import fold
from advisor.files.tables.header import TIME_UNITS, Kind, TableLayout
from advisor.files.tables.layouts import register
from advisor.files.tables.reader import read_table

SECTION_TIMES = TableLayout(
    "table of section times",
    example="from,to,up_min,down_min",
    columns={
        "from": Kind("from de origem"),
        "to": Kind("to para ate destino"),
        "up_min": Kind("up ascendente subida ida", TIME_UNITS),
        "down_min": Kind("down descendente descida volta", TIME_UNITS),
    },
    required=("from", "to", "up_min", "down_min"),
)
register("section-times", SECTION_TIMES, rank=4)
_MINUTES = Range(0.1, 1440, "min", 60.0)


class SectionTime(NamedTuple):
    start: str
    end: str
    up: float
    down: float


def read_section_times(source: Source) -> tuple[SectionTime, ...]:
    table = read_table(source, SECTION_TIMES)
    sections: list[SectionTime] = []
    for row in table:
        if sections and fold(row.text("from")) != fold(sections[-1].end):
            message = f"the section above ends at {sections[-1].end}. List the sections in order."
            raise row.error(message, "from")
        up, down = (row.number(column, _MINUTES) for column in ("up_min", "down_min"))
        sections.append(SectionTime(row.text("from"), row.text("to"), up, down))
    if not sections:
        raise source.error("the table has no section. Add a row.")
    table.note_unread()
    return tuple(sections)
