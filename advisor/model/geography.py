"""Where a line lies on the earth, and where on the line a satellite fix is."""

import math
from dataclasses import dataclass

import numpy as np

from advisor.base.units import Floats

METRES_PER_DEGREE = 111_195.0
MOST_OFFSET = 200.0
"""Metres. A fix further than this from the line is not on it."""
NEARBY = 3000.0
"""Metres along the line, either way, that are searched before the rest."""
SIDEWAYS_ERROR = 15.0
"""Metres that a fix usually is to the side, with the straight lines between points."""


@dataclass(frozen=True, eq=False)
class Geography:
    """Two or more points at rising positions, in degrees, joined by straight lines."""

    positions: Floats
    latitudes: Floats
    longitudes: Floats

    def mirrored(self, length: float) -> "Geography":
        return Geography(length - self.positions[::-1], self.latitudes[::-1], self.longitudes[::-1])

    def place(self, position: float) -> tuple[float, float]:
        """Latitude and longitude. The end segments carry on beyond the ends."""
        i = min(max(int(self.positions.searchsorted(position)), 1), len(self.positions) - 1)
        part = (position - self.positions[i - 1]) / (self.positions[i] - self.positions[i - 1])
        north = self.latitudes[i] - self.latitudes[i - 1]
        east = _wrapped(self.longitudes[i : i + 1] - self.longitudes[i - 1])
        longitude = _wrapped(self.longitudes[i - 1] + part * east)[0]
        return float(self.latitudes[i - 1] + part * north), float(longitude)

    def locate(
        self, latitude: float, longitude: float, near: float, uncertainty: float
    ) -> float | None:
        """The position of a fix, or None if it is off the line.

        Where the line passes the place more than once, as in a horseshoe or a spiral, the choice
        weighs the distance to each side against the distance from `near`, the position expected,
        which may be `uncertainty` metres out.
        """
        first, last = self.positions.searchsorted((near - NEARBY, near + NEARBY)).tolist()
        for points in (slice(max(first - 2, 0), last + 2), slice(None)):
            along, aside = self._project(points, latitude, longitude)
            if (aside <= MOST_OFFSET).any():
                cost = (aside / SIDEWAYS_ERROR) ** 2 + np.minimum(
                    ((along - near) / uncertainty) ** 2, 400
                )
                return float(along[np.where(aside <= MOST_OFFSET, cost, np.inf).argmin()])
        return None

    def _project(self, points: slice, latitude: float, longitude: float) -> tuple[Floats, Floats]:
        """For each segment, the position of its nearest point, and the metres to it."""
        positions = self.positions[points]
        y = (self.latitudes[points] - latitude) * METRES_PER_DEGREE
        x = _wrapped(self.longitudes[points] - longitude) * METRES_PER_DEGREE
        x *= math.cos(math.radians(latitude))
        dx, dy = np.diff(x), np.diff(y)
        part = -(x[:-1] * dx + y[:-1] * dy) / np.maximum(dx**2 + dy**2, 1e-9)
        # A train may overrun either end.
        low = np.where(positions[:-1] == self.positions[0], -MOST_OFFSET / np.diff(positions), 0.0)
        high = np.where(positions[1:] == self.positions[-1], MOST_OFFSET / np.diff(positions), 0.0)
        part = np.clip(part, low, 1 + high)
        along = positions[:-1] + part * np.diff(positions)
        return along, np.hypot(x[:-1] + part * dx, y[:-1] + part * dy)


def flattened(latitude: Floats, longitude: Floats, north: float, east: float) -> Floats:
    """Metres east and north of a place nearby, as two rows."""
    across = _wrapped(longitude - east) * math.cos(math.radians(north))
    return np.array([across, latitude - north]) * METRES_PER_DEGREE


def step_lengths(latitude: Floats, longitude: Floats) -> Floats:
    """The metres from each point to the next, which is nearby."""
    across = _wrapped(np.diff(longitude)) * np.cos(np.radians(latitude[1:]))
    metres: Floats = np.hypot(np.diff(latitude), across) * METRES_PER_DEGREE
    return metres


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180
