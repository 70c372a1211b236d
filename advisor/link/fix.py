"""What every satellite feed makes, whatever it speaks."""

from typing import NamedTuple


class Fix(NamedTuple):
    t_ms: int | None
    """As an ODO frame's, counted on through midnight. None while the receiver has no time."""
    place: tuple[float, float] | None
    """Latitude and longitude in degrees. None is no fix, which is never read as zero."""
    speed: float | None
    accuracy: float | None = None
    """The receiver's own horizontal error in metres: one standard deviation, along one axis."""
    speed_accuracy: float | None = None
    """One standard deviation, in m/s."""
    hdop: float | None = None
    utc: float | None = None
    """Seconds after UTC midnight."""
