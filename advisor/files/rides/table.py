"""A ride as a table, with a row for each point."""

import re
from functools import partial
from itertools import islice

import numpy as np

from advisor.base.units import Floats
from advisor.files.core.limits import LATITUDE, LONGITUDE, Range
from advisor.files.core.source import Source
from advisor.files.core.spelling import fold
from advisor.files.rides import points
from advisor.files.rides.metered import METER_COLUMNS, read_meter, unread_meters
from advisor.files.rides.stamps import STAMP_UNITS, clock_column, read_times
from advisor.files.tables.header import SPEED_UNITS, Kind, TableLayout, spelt
from advisor.files.tables.reader import find_header, read_table
from advisor.files.tables.table import InputTable
from advisor.model.geography import step_lengths
from advisor.model.ride import Ride

_SPEED_SPELLINGS = SPEED_UNITS | spelt(("ms mps", 1.0), ("kn kt kts knots", 1852 / 3600))
_METRE_UNITS = spelt(("m metres meters", 1.0), ("ft feet", 0.3048))
_DEGREE_UNITS = {"deg": 1.0, "degrees": 1.0}
RIDE_TABLE = TableLayout(
    "ride",
    example="time,latitude,longitude,speed_kmh",
    columns={
        "time": Kind(
            "time t timestamp time_stamp datetime date_time utc time_utc utc_time timestamp_utc "
            "gps_time unix_time epoch seconds=s elapsed hora tempo data_hora local_time",
            STAMP_UNITS,
        ),
        "date": Kind("date utc_date date_utc gps_date data local_date"),
        "year": Kind("year yyyy ano"),
        "month": Kind("month mes"),
        "day": Kind("day dia"),
        "hour": Kind("hour hours hh"),
        "minute": Kind("minute minutes min minuto"),
        "second": Kind("second sec ss segundo"),
        "millisecond": Kind("millisecond milliseconds"),
        "north_south": Kind("n_s ns"),
        "east_west": Kind("e_w ew"),
        "latitude": Kind("latitude lat gps_lat gps_latitude", _DEGREE_UNITS),
        "longitude": Kind("longitude lon lng long gps_lon gps_longitude", _DEGREE_UNITS),
        "speed": Kind("speed velocity gps_speed ground_speed velocidade", _SPEED_SPELLINGS),
        "height": Kind("height=m altitude=m alt=m elevation=m ele=m altura=m", _METRE_UNITS),
        "accuracy": Kind(
            "accuracy=m horizontal_accuracy=m horizontalaccuracy=m hacc=m h_acc=m precisao=m",
            _METRE_UNITS,
        ),
        "hdop": Kind("hdop"),
        **METER_COLUMNS,
    },
    essential=(),
)
_UNKNOWN = ("", "-", "nan", "na", "n/a", "null", "none")
_LIKE = {"speed": "speed|veloc|spd", "height": "height|altit|elev", "accuracy": "accura"}
_GPSLOGGER = "time lat lon elevation accuracy bearing speed satellites provider"
"""The columns that every version of that app writes. Its speeds are in m/s."""
MOVING = 3.0
"""In m/s. Slower steps are too much noise to tell a unit by."""
SAME_UNIT = 0.07
"""The share by which speeds may differ from the distances run. Knots and mph are 15% apart."""


def is_ride_table(source: Source) -> bool:
    """A line table may have coordinates too, but it has no times."""
    header = find_header(source, RIDE_TABLE)
    headings = next(header.rows())[1] if header.fit.known else []
    found = {heading.column for heading in map(RIDE_TABLE.heading, headings) if heading}
    return found >= {"latitude", "longitude"} and bool(found & {"time", "hour"})


def read_ride_table(source: Source) -> Ride:
    table = read_table(_with_one_clock(source), RIDE_TABLE)
    table.require(clock_column(table), "latitude", "longitude")
    if not len(table):
        raise source.error("the table has no rows. Check that the ride was recorded.")
    _warn_of_unread(table)
    time = read_times(table)
    latitude = _signed(_numbers(table, "latitude", LATITUDE), table.cells("north_south"), "S")
    longitude = _signed(_numbers(table, "longitude", LONGITUDE), table.cells("east_west"), "W")
    speed = _numbers(table, "speed", points.FIX_SPEED)
    lacks_unit = table.lacks_unit("speed") and not _is_gpslogger(_headings(source))
    if lacks_unit and (speed > 0).any() and not _cells_have_units(table):
        speed *= _unit_of(speed, _step_speeds(time, latitude, longitude), table)
    height = _numbers(table, "height", points.HEIGHT)
    errors = (_numbers(table, column, points.ERROR) for column in ("accuracy", "hdop"))
    columns = np.array([time, latitude, longitude, speed, height, *errors])
    return points.ride_of(source.path.stem, columns, read_meter(table, partial(_numbers, table)))


def _with_one_clock(source: Source) -> Source:
    """Many loggers give the time in several forms. The fullest is read, and UTC before local."""
    header = find_header(source, RIDE_TABLE)
    rows = [cells for _, cells in islice(header.rows(), 2)] if header.fit.known else []
    ignored, spare = set(map(fold, source.hints.ignore_column)), list[str]()
    firsts = dict(zip(*rows, strict=False)) if len(rows) == 2 else {}
    columns = {
        x: y.column for x in firsts if (y := RIDE_TABLE.heading(x)) and fold(x) not in ignored
    }
    for column in ("time", "date"):
        alike = [heading for heading, own in columns.items() if own == column]
        alike.sort(key=lambda heading: ("local" in fold(heading), -len(firsts[heading].strip())))
        spare += [heading for heading in alike[1:] if fold(heading) != fold(alike[0])]
    if _is_gpslogger(list(firsts)):
        spare += [x for x in firsts if x not in columns and fold(x) not in ignored]
    hints = source.hints._replace(ignore_column=(*source.hints.ignore_column, *spare))
    return source._replace(hints=hints)


def _headings(source: Source) -> list[str]:
    return next(find_header(source, RIDE_TABLE).rows())[1]


def _is_gpslogger(headings: list[str]) -> bool:
    return set(_GPSLOGGER.split()) <= set(headings)


def _signed(degrees: Floats, sides: list[str], negative: str) -> Floats:
    return np.where([side.upper() == negative for side in sides], -np.abs(degrees), degrees)


def _numbers(table: InputTable, column: str, within: Range) -> Floats:
    return np.array(
        [
            np.nan if cell.casefold() in _UNKNOWN else table.number(column, index, within)
            for index, cell in enumerate(table.cells(column))
        ]
    )


def _warn_of_unread(table: InputTable) -> None:
    """Loggers write many columns, so only one that looks like a missing one is worth a word."""
    headings = _headings(table.source)
    ignored = set(map(fold, table.source.hints.ignore_column))
    for column, pattern in _LIKE.items():
        alike = [h for h in headings if re.search(pattern, fold(h)) and fold(h) not in ignored]
        if alike and column not in table:
            message = f"it is not read. If it is the {column}, head it '{column}', with its unit."
            table.source.warn(message, f"column '{alike[0]:.40}'")
    unread = (h for h in headings if not RIDE_TABLE.heading(h) and fold(h) not in ignored)
    for heading in unread_meters(unread):
        message = (
            "it is not read. If it is the whole train's meter, head it 'power_kw', or for a "
            "running count 'energy_kwh' or 'regenerated_kwh'."
        )
        table.source.warn(message, f"column '{heading:.40}'")


def _cells_have_units(table: InputTable) -> bool:
    known = (i for i, cell in enumerate(table.cells("speed")) if cell.casefold() not in _UNKNOWN)
    return any(table.figure("speed", index)[1] for index in known)


def _step_speeds(time: Floats, latitude: Floats, longitude: Floats) -> Floats:
    seconds = np.diff(time)
    return step_lengths(latitude, longitude) / np.where(seconds > 0, seconds, np.nan)


def _unit_of(figures: Floats, step_speeds: Floats, table: InputTable) -> float:
    """The unit in which a column of speeds agrees with the distances run."""
    means = (figures[1:] + figures[:-1]) / 2
    if (telling := (step_speeds > MOVING) & (figures[1:] > 0) & (figures[:-1] > 0)).any():
        measured = float(np.median(step_speeds[telling] / means[telling]))
        for unit in _SPEED_SPELLINGS.values():
            if abs(measured / unit - 1) <= SAME_UNIT:
                return unit
    raise table.source.error(
        "the positions do not show the unit of the speeds. Put it in the heading, as in "
        "speed_kmh, speed_m_s, speed_mph or speed_knots.",
        f"column '{table.heading('speed')}'",
    )
