"""A plan's speed by position, as CSV."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from advisor.cli.output import csv_bytes, write_file
from advisor.model.regime import Regime
from advisor.model.units import KMH, Floats
from advisor.predict.result import Phase, Plan, Profile

SPACING = 9.99
"""Metres, so that rounded positions are never more than 10 apart."""
SLOW = 6.0
"""Under this speed, in m/s, rows 10 m apart would blur the time, so the plan's own are added."""


def write_profile(plan: Plan, path: Path) -> None:
    write_file(path, csv_bytes([("position_m", "time_s", "speed_kmh", "regime"), *_rows(plan)]))


def _rows(plan: Plan) -> Iterator[tuple[str, ...]]:
    def row(position: float, time: float, speed: float, regime: Regime) -> tuple[str, ...]:
        return f"{position - start:.3f}", f"{time:.3f}", f"{speed / KMH:.3f}", regime

    profile, start = plan.profile, plan.profile.position[0]
    for phase in plan.phases:
        yield row(phase.start, phase.start_time, phase.start_speed, phase.regime)
        positions = _inner_positions(profile, phase)
        points = zip(
            positions, profile.time_at(positions), profile.speed_at(positions), strict=True
        )
        yield from (row(*point, phase.regime) for point in points)
    for last in plan.phases[-1:]:
        yield row(last.end, last.end_time, last.end_speed, last.regime)


def _inner_positions(profile: Profile, phase: Phase) -> Floats:
    pieces = math.ceil((phase.end - phase.start) / SPACING)
    even = np.linspace(phase.start, phase.end, pieces + 1)[1:-1]
    own = slice(*profile.position.searchsorted((phase.start + 0.05, phase.end - 0.05)))
    slow = profile.position[own][profile.speed[own] < SLOW]
    positions: Floats = np.unique(np.concatenate((even, slow)).round(3))
    return positions
