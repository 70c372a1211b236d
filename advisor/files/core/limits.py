"""How large an input may be, and which values are believable. docs/formats.md lists the same."""

from typing import NamedTuple

from advisor.base.units import KM, KMH, KN, KW, PER_MILLE, TONNE

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_TOML_CHARACTERS = 2 * MEGABYTE
MAX_ROWS, MAX_COLUMNS = 1_000_000, 16_384
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_NODES, MAX_DEPTH = 10_000_000, 50
MAX_VEHICLES = 1000
SAME_PLACE = 0.5
"""Metres. Tables give posts to the metre, so two that are nearer than this are one."""


class Range(NamedTuple):
    """The believable values of a quantity, in the unit that files give it in."""

    low: float
    high: float
    unit: str = ""
    scale: float = 1.0
    """That unit in SI."""

    def admits(self, si: float) -> bool:
        """Never true of NaN."""
        return self.low * self.scale <= si <= self.high * self.scale

    def complaint(self, si: float) -> str:
        unit = f" {self.unit}".rstrip()
        return (
            f"{si / self.scale:.10g}{unit} is out of range. "
            f"Give a value from {self.low:.10g} to {self.high:.10g}{unit}."
        )


POST = Range(-100_000, 100_000, "km", KM)
LINE_LENGTH = Range(0.001, 10_000, "km", KM)
GRADIENT = Range(-200, 200, "per mille", PER_MILLE)
RADIUS = Range(10, 1e9, "m")
LATITUDE, LONGITUDE = Range(-90, 90, "degrees"), Range(-180, 180, "degrees")
TUNNEL_FACTOR, TUNNEL_AREA = Range(1, 20), Range(5, 1000, "m²")
SPEED_LIMIT = Range(1, 600, "km/h", KMH)

TOP_SPEED = Range(5, 500, "km/h", KMH)
SPEED = Range(0, 600, "km/h", KMH)
MASS = Range(0.5, 50_000, "t", TONNE)
VEHICLE_LENGTH = Range(0, 10_000, "m")
ROTATING_FACTOR = Range(1, 2)
FORCE = Range(0, 50_000, "kN", KN)
POWER = Range(1, 100_000, "kW", KW)
AUXILIARY_POWER = Range(0, 10_000, "kW", KW)
ACCELERATION = Range(0.05, 5, "m/s²")
BUILD_UP = Range(0, 60, "s")
EFFICIENCY = Range(0.05, 1)
SHARE = Range(0, 1)
RESISTANCE_TERMS = (
    Range(0, 50, "per mille", PER_MILLE),
    Range(0, 1, "per mille per km/h", PER_MILLE / KMH),
    Range(0, 0.05, "per mille per (km/h)²", PER_MILLE / KMH**2),
)
"""Of `a + b·v + c·v²`, as shares of the weight."""

GUARANTEE = Range(0.1, 1)
"""Kdry and Kwet."""
CORRECTION = Range(0.1, 2)
"""Kv, Kr and Kt."""
ROTATING_MASS = Range(0, 100, "%", 0.01)
SPEED_ERROR = Range(0, 20, "%", 0.01)

MARGIN = Range(0, 1000, "%", 0.01)
EVENT_LENGTH = Range(1, 3600, "s")
MARK = Range(0, 100)
DWELL = Range(0, 86_400, "s")
