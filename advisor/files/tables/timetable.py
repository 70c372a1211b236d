"""The table of a train's calls."""

from advisor.files.calls import CALL_KEYS, TOO_FEW_CALLS, calls_of
from advisor.files.source import Source
from advisor.files.tables.header import Layout
from advisor.files.tables.reader import read_table
from advisor.model.line import Line
from advisor.model.timetable import Timetable

LAYOUT = Layout(
    "timetable",
    example="station,arrival,departure",
    columns=CALL_KEYS,
    aliases={},
    unused=("platform",),
)


def read_timetable(source: Source, line: Line) -> Timetable:
    rows = list(read_table(source, LAYOUT))
    if len(rows) < 2:
        raise source.error(TOO_FEW_CALLS)
    return Timetable(calls_of(rows, line))
