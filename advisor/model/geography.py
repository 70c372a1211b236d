"""Where a line lies on the earth, and where on the line a satellite fix is."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from advisor.base.units import Floats

METRES_PER_DEGREE = 111_195.0
MOST_OFFSET = 200.0
"""Metres. A fix further than this from the line is not on it."""
MOST_OVERRUN = 400.0
"""Metres past either end of the line, straight on, at which a fix is still on it."""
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
        start, end = self.positions.item(0), self.positions.item(-1)
        middle, reach = (start + end) / 2, (end - start) / 2 + MOST_OVERRUN
        for points in (slice(max(first - 2, 0), last + 2), slice(None)):
            along, aside = self._project(points, latitude, longitude)
            is_on = (aside <= MOST_OFFSET) & (np.abs(along - middle) < reach)
            if is_on.any():
                cost = (aside / SIDEWAYS_ERROR) ** 2 + np.minimum(
                    ((along - near) / uncertainty) ** 2, 400
                )
                return float(along[np.where(is_on, cost, np.inf).argmin()])
        return None

    def _project(self, points: slice, latitude: float, longitude: float) -> tuple[Floats, Floats]:
        """For each segment, the position of its nearest point, and the metres to it."""
        starts, lengths, low, high = self._segments[:, points][:, : len(self.positions[points]) - 1]
        y = (self.latitudes[points] - latitude) * METRES_PER_DEGREE
        x = _wrapped(self.longitudes[points] - longitude) * METRES_PER_DEGREE
        x *= math.cos(math.radians(latitude))
        x, y, dx, dy = x[:-1], y[:-1], x[1:] - x[:-1], y[1:] - y[:-1]
        part = -(x * dx + y * dy) / np.maximum(dx**2 + dy**2, 1e-9)
        part = np.minimum(np.maximum(part, low), high)
        return starts + part * lengths, np.hypot(x + part * dx, y + part * dy)

    @cached_property
    def _segments(self) -> Floats:
        """Rows of each one's start and length, and the least and most share of it that a fix may
        be at. A train may overrun either end of the line."""
        lengths = np.diff(self.positions)
        low, high = np.zeros_like(lengths), np.ones_like(lengths)
        low[0], high[-1] = -np.inf, np.inf
        return np.array([self.positions[:-1], lengths, low, high])


def flattened(latitude: Floats, longitude: Floats, north: float, east: float) -> Floats:
    """Metres east and north of a place nearby, as two rows."""
    across = _wrapped(longitude - east) * math.cos(math.radians(north))
    return np.array([across, latitude - north]) * METRES_PER_DEGREE


def step_lengths(latitude: Floats, longitude: Floats) -> Floats:
    """The metres from each point to the next, which is nearby."""
    across = _wrapped(np.diff(longitude)) * np.cos(np.radians(latitude[1:]))
    return np.hypot(np.diff(latitude), across) * METRES_PER_DEGREE


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180
