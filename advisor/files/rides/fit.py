"""Garmin's FIT, as watches and bicycle computers write it."""

import io
import math
import warnings
from datetime import datetime
from pathlib import Path

import fitdecode
import numpy as np

from advisor.base.errors import InputError, warn
from advisor.files.core.limits import MAX_ROWS
from advisor.files.rides.points import ride_of, seconds_of
from advisor.model.ride import Ride

_SEMICIRCLE = 180 / 2**31
_RECORD_FIELDS = (
    ("position_lat",),
    ("position_long",),
    ("enhanced_speed", "speed"),
    ("enhanced_altitude", "altitude"),
    ("gps_accuracy",),
)


def read_fit(path: Path, data: bytes) -> Ride:
    rows: list[tuple[float, ...]] = []
    try:
        with (
            warnings.catch_warnings(),
            fitdecode.FitReader(io.BytesIO(data), check_crc=fitdecode.CrcCheck.RAISE) as frames,
        ):
            # Of makers' own fields, which are not read.
            warnings.simplefilter("ignore")
            for frame in frames:
                if isinstance(frame, fitdecode.FitDataMessage) and frame.name == "record":
                    rows += _row(frame)
                if len(rows) > MAX_ROWS:
                    break
    # The library lets some damage out as whatever Python makes of it.
    except (
        fitdecode.FitError,
        ValueError,
        TypeError,
        LookupError,
        AssertionError,
        ArithmeticError,
    ) as error:
        if not rows:
            raise InputError(f"{path}: this FIT file is damaged. Export it again.") from None
        # A device whose battery runs out leaves its file unfinished.
        how = "cut short" if isinstance(error, fitdecode.FitEOFError) else "damaged"
        warn(f"{path}: this FIT file is {how}, and its first {len(rows):,} points are used.")
    if not rows:
        raise InputError(f"{path}: this FIT file has no timed points. Give a recorded activity.")
    columns = np.array(rows).T
    columns[1:3] *= _SEMICIRCLE
    columns[1, np.abs(columns[1]) > 90] = np.nan
    return ride_of(path.stem, columns)


def _row(record: fitdecode.FitDataMessage) -> list[tuple[float, ...]]:
    """None if it has no time."""
    values = {field.name: field.value for field in record.fields if field.value is not None}
    # A plain number counts from when the device was switched on, as a camera's clock does.
    if not isinstance(time := values.get("timestamp"), datetime | int):
        return []
    figures = (
        next((values[x] for x in names if isinstance(values.get(x), int | float)), math.nan)
        for names in _RECORD_FIELDS
    )
    return [(seconds_of(time) if isinstance(time, datetime) else time, *figures, math.nan)]
