"""The table of a train's calls."""

from advisor.files.core.calls import TOO_FEW_CALLS, calls_of
from advisor.files.core.source import Source
from advisor.files.core.spelling import fold
from advisor.files.tables.header import LENGTH_UNITS, TIME_UNITS, Kind, TableLayout
from advisor.files.tables.layouts import register
from advisor.files.tables.line import MILEAGES
from advisor.files.tables.reader import read_table
from advisor.files.tables.units import SECTIONS, settle_posts
from advisor.model.line import Line
from advisor.model.timetable import Timetable

TIMETABLE = TableLayout(
    "timetable",
    example="station,arrival,departure",
    columns={
        "station": Kind(
            "station stop place location name estacao paragem local dependencia nodename"
        ),
        "km": Kind(f"km=km pk=km post position {MILEAGES}", LENGTH_UNITS),
        "arrival": Kind("arrival arrive arr arrival_time chegada hora_chegada hora_de_chegada"),
        "departure": Kind(
            "departure depart dep departure_time partida hora_partida hora_de_partida"
        ),
        "pass": Kind("pass passing pass_time passagem"),
        "dwell_s": Kind("dwell tempo_de_paragem", TIME_UNITS),
    },
    unused="platform plataforma cais",
    may_restrict=True,
)
register("timetable", TIMETABLE, rank=3)


def read_timetable(source: Source, line: Line) -> Timetable:
    table = read_table(source, TIMETABLE)
    if line.posts.is_in_miles or "mile" in fold(table.heading("km")) or table.is_in_miles("km"):
        settle_posts(table, ("km",), SECTIONS, line)
    rows = list(table)
    dwells = (table.figure("dwell_s", row.index) for row in rows if "dwell_s" in row)
    if table.lacks_unit("dwell_s") and any(unit is None for _, unit in dwells):
        message = "it may be in seconds or in minutes. Put (s) or (min) in the heading."
        raise source.error(message, f"column '{table.heading('dwell_s')}'")
    if len(rows) < 2:
        raise source.error(TOO_FEW_CALLS)
    calls = calls_of(rows, line)
    table.note_unread()
    return Timetable(calls)
