"""The track's course over the ground, as earth-centred points."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from advisor.base.earth import interpolated, lengths, run_along, units
from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.stretches import stretch_ends
from advisor.base.units import KM, Floats
from advisor.files.core.limits import LINE_LENGTH

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

STEP = 10.0
"""Metres between the samples of anything that varies along the track."""
SHORTEST_LINE = 100.0
STRAIGHT = 4000.0
"""Metres of radius. A wider curve resists by under 0.2 per mille, and is lost in the noise."""


def corners(points: Floats, tolerance: float) -> Indices:
    """The points that keep a polyline within the tolerance, by Douglas and Peucker."""
    kept, spans = [0, len(points) - 1], [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            _, aside = projected(points[first + 1 : last], points[first], points[last])
            if aside.max() > tolerance:
                kept.append(worst := first + 1 + int(aside.argmax()))
                spans += [(first, worst), (worst, last)]
    return np.unique(kept)


def projected(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """How far along each segment its nearest place to the point is, as a share, and how near."""
    offset, span = points - starts, ends - starts
    share = np.clip((offset * span).sum(-1) / np.maximum((span * span).sum(-1), 1e-9), 0, 1)
    return share, lengths(offset - share[..., None] * span)


class Alignment:
    """Points joined by straight lines. A position is the metres run from the first."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        self.positions = run_along(points)
        self.length = float(self.positions[-1])
        if not SHORTEST_LINE <= self.length <= LINE_LENGTH.high * KM:
            raise InputError(
                f"the track is {self.length / KM:.3f} km long. A line is imported from "
                f"{SHORTEST_LINE / KM:g} to {LINE_LENGTH.high:,.0f} km: check the source."
            )

    @cached_property
    def grid(self) -> Floats:
        """Positions about `STEP` apart, from end to end."""
        return np.linspace(0, self.length, round(self.length / STEP) + 1)

    def at(self, positions: ArrayLike) -> Floats:
        return interpolated(positions, self.positions, self.points)

    def heading(self, positions: Floats, chord: float = 2 * STEP) -> Floats:
        return units(self.at(positions + chord / 2) - self.at(positions - chord / 2))

    def part(self, start: float, end: float) -> "Alignment":
        inner = self.points[(self.positions > start) & (self.positions < end)]
        return Alignment(np.vstack((self.at(start), inner, self.at(end))))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.at(self.grid))

    def locate(self, points: Floats, reach: float = KM) -> tuple[Floats, Floats]:
        """The position nearest to each point, and the metres to it. Beyond `reach`, where the
        search would be slow, it is only sure that they are more than that."""
        found = self._tree.query(points, distance_upper_bound=reach + STEP)[1]
        near = self.grid[np.minimum(found, len(self.grid) - 1)]
        before, after = np.maximum(near - STEP, 0), np.minimum(near + STEP, self.length)
        share, aside = projected(points, self.at(before), self.at(after))
        return before + share * (after - before), aside

    def locate_in_order(self, points: Floats) -> tuple[Floats, Floats]:
        """As `locate`, for a few points in running order, where the track may pass one twice."""
        samples, total, choices = self.at(self.grid), np.zeros(len(self.grid)), []
        index = np.arange(len(samples), dtype=np.int32)
        for point in points:
            total = total + lengths(samples - point)
            least = np.minimum.accumulate(total)
            is_better = np.append(True, least[1:] < least[:-1])
            choices.append(np.maximum.accumulate(np.where(is_better, index, 0)))
            total = least
        chosen = [len(samples) - 1]
        for choice in reversed(choices):
            chosen.append(choice[chosen[-1]])
        return self.grid[chosen[:0:-1]], lengths(samples[chosen[:0:-1]] - points)

    def radii(self, chord: float) -> Steps:
        """One radius for each curve, with its whole angle, so its resistance does the same work.

        The heading is taken over a chord, which must be long against the points' error.
        """
        grid = self.grid
        heading = self.heading(grid, chord)
        turns = (np.cross(heading[:-1], heading[1:]) * units(self.at(grid[1:]))).sum(1)
        width = min(round(chord / STEP), len(turns))
        turns = np.convolve(turns, np.ones(width) / width, "same")
        radii = np.zeros(len(turns))
        for hand in (1, -1):
            for first, last in stretch_ends(hand * turns > STEP / STRAIGHT):
                if last - first >= width:
                    radius = (grid[last] - grid[first]) / abs(turns[first:last].sum())
                    radii[first:last] = max(float(f"{radius:.2g}"), 40)
        return Steps.of(grid[:-1], radii)


def without_cusps(points: Floats) -> Indices:
    """The points to keep. No track turns by over 60° at a point: that is a stray fix, or a spur
    drawn to a platform."""
    kept = np.flatnonzero(np.append(True, lengths(np.diff(points, axis=0)) > 0.1))
    while len(kept) > 2:
        heading = units(np.diff(points[kept], axis=0))
        turns = (heading[:-1] * heading[1:]).sum(1)
        if not (sharp := stretch_ends(turns < 0.5)):
            break
        kept = np.delete(kept, [a + 1 + turns[a:b].argmin() for a, b in sharp])
    return kept
