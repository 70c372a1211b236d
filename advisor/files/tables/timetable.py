"""The table of a train's calls."""

from advisor.files.calls import TOO_FEW_CALLS, calls_of
from advisor.files.source import Source
from advisor.files.tables.header import LENGTH, TIME, Kind, Layout
from advisor.files.tables.reader import read_table
from advisor.model.line import Line
from advisor.model.timetable import Timetable

LAYOUT = Layout(
    "timetable",
    example="station,arrival,departure",
    columns={
        "station": Kind(
            "station stop place location name estacao paragem local dependencia nodename"
        ),
        "km": Kind("km=km pk=km post=km position=km", LENGTH),
        "arrival": Kind("arrival arrive arr arrival_time chegada hora_chegada hora_de_chegada"),
        "departure": Kind(
            "departure depart dep departure_time partida hora_partida hora_de_partida"
        ),
        "pass": Kind("pass passing pass_time passagem"),
        "dwell_s": Kind("dwell tempo_de_paragem", TIME),
    },
    unused="platform plataforma cais",
)


def read_timetable(source: Source, line: Line) -> Timetable:
    table = read_table(source, LAYOUT)
    if table.lacks_unit("dwell_s") and any(cell[-1:].isdigit() for cell in table.cells("dwell_s")):
        message = "it may be in seconds or in minutes. Put (s) or (min) in the heading."
        raise source.error(message, f"column '{table.heading('dwell_s')}'")
    rows = list(table)
    if len(rows) < 2:
        raise source.error(TOO_FEW_CALLS)
    return Timetable(calls_of(rows, line))
