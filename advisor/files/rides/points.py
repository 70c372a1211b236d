"""What the readers of rides share: the believable values, and the way to say unknown."""

from datetime import UTC, datetime

import numpy as np

from advisor.base.units import Floats
from advisor.files.core.limits import Range
from advisor.model.ride import Ride

# Wide, since a receiver's wild values are part of its recording.
FIX_SPEED = Range(-10_000, 10_000, "m/s")
HEIGHT = Range(-100_000, 100_000, "m")
ERROR = Range(-10_000, 10_000_000)
FIX_TIME = Range(0, 4_102_444_800, "s")
"""From 1970 to 2100."""


def seconds_of(time: datetime) -> float:
    """A time with no zone is in UTC, as a receiver's is."""
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


def ride_of(name: str, columns: Floats, meter: tuple[Floats, Floats] | None = None) -> Ride:
    """From a row for each of the receiver's arrays, and any power and energy. Phones write -1 for
    a speed or an error that they do not know, and receivers 0 for an error."""
    time, latitude, longitude, speed, height, accuracy, hdop = columns
    has_fix = ~np.isnan(latitude + longitude)
    arrays = (
        time.copy(),
        np.where(has_fix, latitude, np.nan),
        np.where(has_fix, longitude, np.nan),
        np.where(speed >= 0, speed, np.nan),
        height.copy(),
        np.where(accuracy > 0, accuracy, np.nan),
        np.where(hdop > 0, hdop, np.nan),
        *(meter or np.full((2, len(time)), np.nan)),
    )
    for array in arrays:
        array.flags.writeable = False
    return Ride(name, *arrays)
