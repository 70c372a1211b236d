"""A journey as a receiver recorded it."""

from dataclasses import dataclass

from advisor.base.units import Floats


@dataclass(frozen=True, eq=False)
class Ride:
    """One entry for each point, in the file's order, with its gaps and faults. NaN is unknown."""

    name: str
    time: Floats
    """Seconds since 1970 in UTC, never NaN. A recording with no date starts on that first day."""
    latitude: Floats
    longitude: Floats
    """Degrees. Both are NaN where the receiver had no fix."""
    speed: Floats
    height: Floats
    accuracy: Floats
    """The receiver's own horizontal error in metres, taken as one standard deviation."""
    hdop: Floats
    power: Floats
    """Measured at the supply, in watts. It is negative while the train returns energy."""
    energy: Floats
    """A meter's running count of net joules, from any start."""

    def __len__(self) -> int:
        return len(self.time)
