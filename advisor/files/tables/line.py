"""The line table: a row at each change, or a row for each section."""

from itertools import pairwise

import numpy as np

from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.units import KMH, PER_MILLE, Floats
from advisor.files.core import limits
from advisor.files.core.limits import SAME_PLACE, Range
from advisor.files.core.line_file import stops_with_ends
from advisor.files.core.source import Source
from advisor.files.tables.header import LENGTH_UNITS, SLOPE_UNITS, SPEED_UNITS, Kind, TableLayout
from advisor.files.tables.layouts import register
from advisor.files.tables.posts import posts_of
from advisor.files.tables.reader import read_table
from advisor.files.tables.signals import loops_of, signals_of
from advisor.files.tables.special_limits import (
    faster_direction,
    has_both_directions,
    special_heading,
    special_limits,
)
from advisor.files.tables.table import InputTable, first_of
from advisor.files.tables.units import SECTIONS, settle_gradient, settle_jumps, settle_posts
from advisor.model.geography import Geography
from advisor.model.line import Line, Stop

STARTS = (
    "from start begin km=km pk=km from_km=km start_km=km km_from=km km_start=km "
    "pkini=km pk_ini=km pk_inicio=km pk_inicial=km km_inicio=km km_inicial=km inicio de "
    "from_mileage start_mileage mileage_from"
)
ENDS = (
    "to end to_km=km end_km=km km_to=km km_end=km "
    "pkend=km pk_end=km pkfim=km pk_fim=km pk_final=km km_fim=km km_final=km fim final ate "
    "to_mileage end_mileage mileage_to"
)
MILEAGES = "mileage milepost mile_post miles=miles mile=miles miles_chains=miles_chains"
LIMIT_HEADINGS = "limit speed speed_limit max_speed vmax velocidade velocidade_maxima limite"
_PROPERTIES = ("gradient_permille", "radius_m", "limit_kmh", "station")
LINE_TABLE = TableLayout(
    "line table",
    example="km,gradient_permille,radius_m,limit_kmh,station",
    columns={
        "km": Kind(
            f"{STARTS} {MILEAGES} post position chainage distance posicao distancia", LENGTH_UNITS
        ),
        "to_km": Kind(ENDS, LENGTH_UNITS),
        "km_after": Kind(
            "km_after=km pk_after=km miles_after=miles post_after mileage_after",
            LENGTH_UNITS,
            is_point=True,
        ),
        "gradient_permille": Kind(
            "gradient slope grade profile=permille perfil rampa inclinacao declive gradiente",
            SLOPE_UNITS,
        ),
        "one_in": Kind("gradient_1_in grade_1_in slope_1_in gradient_1_in_n 1_in"),
        "radius_m": Kind("radius=m curve=m curve_radius=m raio=m curva=m", LENGTH_UNITS),
        "limit_kmh": Kind(f"{LIMIT_HEADINGS} line_speed tvm", SPEED_UNITS),
        "station": Kind(
            "station stop station_name location name nodename estacao paragem dependencia",
            is_point=True,
        ),
        "reverse": Kind("reverse reversal inversao", is_point=True),
        "gauge_m": Kind("gauge=m bitola=m", LENGTH_UNITS | {"mm": 1e-3}),
        "curve_constant": Kind("curve_constant"),
        "neutral": Kind("neutral neutral_section zona_neutra"),
        "tunnel_factor": Kind("tunnel_factor fator_de_tunel"),
        "signal": Kind("signal sinal", is_point=True),
        "distant_m": Kind("distant=m avancado=m", LENGTH_UNITS),
        "loop_m": Kind("loop=m loop_length=m desvio=m", LENGTH_UNITS, is_point=True),
        "turnout_kmh": Kind("turnout turnout_speed", SPEED_UNITS),
        "lat": Kind("lat latitude", is_point=True),
        "lon": Kind("lon lng long longitude", is_point=True),
    },
    unused="sectionid km1 km2 type doini doend comp_profile nodeid extensao length length_m",
    essential=_PROPERTIES,
    required=("km",),
    may_restrict=True,
    family=special_heading,
)
register("line", LINE_TABLE, rank=2)
_STRAIGHT = frozenset(("∞", "-∞", "+∞", "inf", "infinity", "infinito", "straight", "recta", "reta"))
_SIGNED_RADIUS = Range(-limits.RADIUS.high, limits.RADIUS.high, "m")


def read_line(source: Source) -> Line:
    table = read_table(source, LINE_TABLE)
    _settle(table)
    posts, positions = posts_of(table)
    length = float(positions[-1])
    # What is given at the very end holds over no distance, so it is not read.
    starts = positions[positions < length]
    rows = len(starts)
    limit = table.numbers("limit_kmh", limits.SPEED_LIMIT, rows)
    if "limit_kmh" not in table and has_both_directions(table):
        limit = faster_direction(table, rows)
    if np.isnan(limit[0]) and source.hints.limit:
        limit[0] = source.hints.limit
    if np.isnan(limit[0]):
        raise table.error("the first row has no limit above it to keep. Give one.", 0, "limit_kmh")
    gradient = _gradient(table, rows)
    curvature = _curvature(table, rows)
    tunnel_factor = table.numbers("tunnel_factor", limits.TUNNEL_FACTOR, rows)
    for column, is_odd, usual in (
        ("gradient_permille", np.abs(gradient) > 70 * PER_MILLE, "70 per mille or less"),
        ("radius_m", curvature > 1 / 40, "40 m or more"),
        ("limit_kmh", (limit > 360 * KMH) | (limit < 4.9 * KMH), "5 to 360 km/h"),
    ):
        if (row := first_of(is_odd)) is not None:
            table.warn(
                f"'{table.cell(column, row)}' is unlikely: railways have {usual}.", row, column
            )
    stations = _stations(table, positions)
    special = special_limits(table, starts, _carried_down(limit), posts)
    line = Line(
        name=source.path.stem,
        length=length,
        gradient=Steps.of(starts, _carried_down(gradient)),
        curvature=Steps.of(starts, curvature),
        limit=special.of("") if special else Steps.of(starts, _carried_down(limit)),
        special_limits=special,
        stops=stops_with_ends(stations, length),
        posts=posts,
        neutral=Steps.of(starts, _carried_down(_answers(table, "neutral", rows))),
        tunnel_factor=Steps.of(starts, np.maximum(_carried_down(tunnel_factor), 1.0)),
        curve_constant=_curve_constant(table),
        geography=_geography(table, positions),
        signals=signals_of(table, positions),
        loops=loops_of(table, positions, stations, posts),
        reversals=_reversals(table, positions),
    )
    table.note_unread()
    return line


def _settle(table: InputTable) -> None:
    """Finds the units, and tells all that the table lacks at once."""
    settle_posts(table, ("km", "to_km"), SECTIONS)
    settle_jumps(table)
    lacks = []
    if (
        "limit_kmh" not in table
        and table.source.hints.limit is None
        and not has_both_directions(table)
    ):
        lacks.append(
            "there is no column 'limit_kmh' (or TVM) of speed limits. Add it, or give --limit."
        )
    try:
        settle_gradient(table, "gradient_permille")
    except InputError as error:
        if not lacks:
            raise
        lacks.append("Also, in " + str(error).removeprefix(f"{table.source.path}, "))
    if lacks:
        raise table.source.error(" ".join(lacks))


def _gradient(table: InputTable, rows: int) -> Floats:
    if "one_in" not in table or "gradient_permille" in table:
        return table.numbers("gradient_permille", limits.GRADIENT, rows)
    runs = table.numbers("one_in", Range(-1e9, 1e9), rows, _STRAIGHT | {"level", "l"})
    if (row := first_of((runs != 0) & (np.abs(runs) < 5))) is not None:
        raise table.error("no railway is so steep. Give the N of 1 in N, or 0.", row, "one_in")
    return 1 / np.where(runs == 0, np.inf, runs)


def _curvature(table: InputTable, rows: int) -> Floats:
    radius = np.abs(_carried_down(table.numbers("radius_m", _SIGNED_RADIUS, rows, _STRAIGHT)))
    if (row := first_of((radius > 0) & (radius < limits.RADIUS.low))) is not None:
        raise table.error(
            f"no train takes a curve of {radius[row]:g} m. Give {limits.RADIUS.low:g} m or more, "
            "or 0 for straight track.",
            row,
            "radius_m",
        )
    return 1 / np.where(radius > 0, radius, np.inf)


def _curve_constant(table: InputTable) -> float:
    """The `k` of `k/R` per mille: as given, or by Desdouits from the gauge, or else 800."""
    for column, within, factor in (
        ("curve_constant", Range(0, 3000), 1),
        ("gauge_m", Range(0.3, 3, "m"), 500),
    ):
        values = table.numbers(column, within)
        if (first := first_of(~np.isnan(values))) is not None:
            if (row := first_of(np.abs(values - values[first]) > 0)) is not None:
                raise table.error("a line has only one. Give it once.", row, column)
            return float(values[first]) * factor * PER_MILLE
    return Line.curve_constant


def _stations(table: InputTable, positions: Floats) -> list[Stop]:
    named = [(row, name) for row, name in enumerate(table.cells("station")) if name]
    for (above, other), (row, name) in pairwise(named):
        if positions[row] - positions[above] < SAME_PLACE:
            raise table.error(f"{name} is at the same post as {other}. Keep one.", row, "station")
    return [Stop(" ".join(name.split()), float(positions[row])) for row, name in named]


def _reversals(table: InputTable, positions: Floats) -> tuple[float, ...]:
    rows = np.flatnonzero(_answers(table, "reverse", len(table)) == 1).tolist()
    for row in rows:
        if not table.cell("station", row):
            raise table.error(
                "a train reverses at a stop. Give this row a station.", row, "reverse"
            )
    places = (float(positions[row]) for row in rows)
    return tuple(x for x in places if SAME_PLACE <= x <= positions[-1] - SAME_PLACE)


def _geography(table: InputTable, positions: Floats) -> Geography | None:
    lat, lon = table.numbers("lat", limits.LATITUDE), table.numbers("lon", limits.LONGITUDE)
    if (row := first_of(np.isnan(lat) != np.isnan(lon))) is not None:
        raise table.error("a point needs both lat and lon. Give both, or neither.", row, "lat")
    (given,) = np.nonzero(~np.isnan(lat))
    given = given[np.unique(positions[given], return_index=True)[1]]
    return Geography(positions[given], lat[given], lon[given]) if len(given) > 1 else None


def _carried_down(values: Floats) -> Floats:
    """Each empty cell takes the value above it, or 0 if there is none."""
    last_given = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    return np.nan_to_num(values[last_given])


_YES = ("yes", "y", "true", "1", "sim", "s", "verdadeiro")
_NO = ("no", "n", "false", "0", "não", "nao", "falso")
_ANSWERS = {"": np.nan} | dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)


def _answers(table: InputTable, column: str, rows: int) -> Floats:
    """1 for yes, 0 for no, and NaN for an empty cell."""
    cells = table.cells(column)[:rows]
    for row, cell in enumerate(cells):
        if cell.casefold() not in _ANSWERS:
            raise table.error(f"'{cell:.40}' is not yes or no. Write one of them.", row, column)
    return np.array([_ANSWERS[cell.casefold()] for cell in cells])
