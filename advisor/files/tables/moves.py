"""A script of a long train's levers, by time."""

from advisor.files.core.limits import Range
from advisor.files.core.source import Source
from advisor.files.tables.header import TIME_UNITS, Kind, TableLayout
from advisor.files.tables.layouts import register
from advisor.files.tables.reader import read_table
from advisor.files.tables.table import Row
from advisor.model.air_brake import CHARGED_PSI, FULL_REDUCTION_PSI, LEAST_REDUCTION_PSI
from advisor.model.levers import NOTCHES, Levers, Move

SCRIPT = TableLayout(
    "script of moves",
    example="time_s,notch,reduction_psi,independent",
    columns={
        "time_s": Kind("time t tempo", TIME_UNITS),
        "notch": Kind("notch ponto"),
        "reduction_psi": Kind("reduction_psi reduction reducao"),
        "independent": Kind("independent independente"),
    },
    required=("time_s",),
)
register("script", SCRIPT, rank=5)
SCRIPT_TIME = Range(0, 4 * 3600, "s")


def read_moves(source: Source) -> list[Move]:
    """An empty cell keeps its lever as it was. The last row ends the script."""
    table = read_table(source, SCRIPT)
    moves: list[Move] = []
    for row in table:
        time, levers = row.number("time_s", SCRIPT_TIME), moves[-1].levers if moves else Levers()
        if moves and time <= moves[-1].time:
            raise row.error("it is no later than the row above. Sort the rows.", "time_s")
        if "notch" in row:
            levers = levers._replace(notch=_whole(row, "notch", Range(-NOTCHES, NOTCHES)))
        if "reduction_psi" in row:
            levers = levers._replace(reduction_psi=_reduction(row, levers.reduction_psi))
        if "independent" in row:
            levers = levers._replace(independent=row.number("independent", Range(0, 1)))
        moves.append(Move(time, levers))
    if len(moves) < 2:
        raise source.error("a script needs a row for its start and one for its end.")
    table.note_unread()
    return moves


def _whole(row: Row, key: str, within: Range) -> int:
    if not (value := row.number(key, within)).is_integer():
        raise row.error("give a whole number.", key)
    return int(value)


def _reduction(row: Row, before: int) -> int:
    key = "reduction_psi"
    is_emergency = row.text(key).casefold().startswith("emerg")
    psi = (
        int(CHARGED_PSI) if is_emergency else _whole(row, key, Range(0, FULL_REDUCTION_PSI, "psi"))
    )
    if 0 < psi < LEAST_REDUCTION_PSI:
        raise row.error(f"the least reduction is {LEAST_REDUCTION_PSI} psi. 0 releases.", key)
    if 0 < psi < before:
        message = f"a freight brake is only released whole. Give 0, or {before} psi or more."
        raise row.error(message, key)
    return psi
