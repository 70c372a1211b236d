"""A plan for programs: as JSON, and its speed by position as CSV."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from advisor.base.units import KMH, KWH, Floats, figure
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.predict.result import Phase, Plan, Problem, Profile
from advisor.report.csv_files import csv_bytes
from advisor.words.posts import posts_json

SPACING = 9.99
"""Metres, so that rounded positions are never more than 10 apart."""
SLOW = 6.0
"""Under this speed, in m/s, rows 10 m apart would blur the time, so the plan's own are added."""


def plan_json(scenario: Scenario, result: Plan, solve_time: float) -> dict[str, object]:
    start, post = float(result.profile.position[0]), scenario.line.posts.post
    return {
        "distance_m": figure(result.distance),
        "min_time_s": figure(result.min_time),
        "time_s": figure(result.time),
        "energy_kwh": figure(result.energy / KWH, 4),
        "solve_ms": figure(solve_time * 1000),
        "phases": [
            {
                "regime": phase.regime,
                "from_m": figure(phase.start - start),
                "to_m": figure(phase.end - start),
                **posts_json(from_km=post(phase.start), to_km=post(phase.end)),
                "from_s": figure(phase.start_time),
                "to_s": figure(phase.end_time),
                "start_kmh": figure(phase.start_speed / KMH),
                "end_kmh": figure(phase.end_speed / KMH),
                "reason": phase.reason,
                "load_percent": figure(100 * phase.load, 1),
            }
            for phase in result.phases
        ],
        "problems": problems_json(scenario, result.problems),
        "notes": result.notes,
    }


def problems_json(scenario: Scenario, problems: Iterable[Problem]) -> list[dict[str, object]]:
    return [
        {"kind": kind, **posts_json(km=scenario.line.posts.post(position)), "message": message}
        for kind, position, message in problems
    ]


def profile_csv(plan: Plan) -> bytes:
    return csv_bytes([("position_m", "time_s", "speed_kmh", "regime"), *_rows(plan)])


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
    return np.unique(np.concatenate((even, slow)).round(3))
