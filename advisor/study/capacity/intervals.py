"""The headways and overtaking windows of a scenario's trains, as JSON."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from advisor.base.units import figure
from advisor.model.scenario import Scenario
from advisor.traffic.dispatch import movements_of
from advisor.traffic.headways import (
    Stairs,
    arrival_interval,
    departure_interval,
    overtaking_window,
    shared_blocks,
)
from advisor.traffic.movement import Movement

MOST_KINDS = 12


def intervals_of(scenario: Scenario, every: float | None) -> dict[str, list[dict[str, Any]]]:
    """Like trains count once. Slow trains run `every` so often, or as close as they can."""
    kinds: dict[object, Movement] = {}
    for movement in movements_of(scenario):
        stops = tuple(call.post for call in movement.run.timetable.calls if call.stops)
        kinds.setdefault((movement.run.train, stops), movement)
    headways, windows = [], []
    for first, second in product(list(kinds.values())[:MOST_KINDS], repeat=2):
        if blocks := shared_blocks(first, second):
            pair = Stairs.of(first, blocks), Stairs.of(second, blocks)
            names = {"first": first.name, "second": second.name}
            headways.append(
                names
                | {
                    "departure_min": figure(departure_interval(*pair) / 60, 2),
                    "arrival_min": figure(arrival_interval(*pair, 0, len(blocks)) / 60, 2),
                }
            )
            windows += [names | window for window in _windows(first, blocks, *pair, every)]
    return {"headways": headways, "overtaking": windows}


def _windows(
    first: Movement, blocks: list[int], slow: Stairs, fast: Stairs, every: float | None
) -> Iterator[dict[str, Any]]:
    if fast.passes[-1] - fast.passes[0] > slow.passes[-1] - slow.passes[0] - 1:
        return
    every = max(every or 0.0, departure_interval(slow, slow))
    steps = [step for step in first.steps if step.block in blocks]
    for index, step in enumerate(steps[1:-1], 1):
        if step.loop and step.loop.holds(first.run.train.length):
            # The fewest slow trains to withdraw for a fast one that overtakes one of them.
            window = overtaking_window(slow, fast, slice(index, index + 1), every, 1, 1)
            more = max(int(-(window // every)), 0)
            yield {
                "loop": step.loop.name,
                "every_min": figure(every / 60, 2),
                "withdrawn": 1 + more,
                "window_min": figure((window + more * every) / 60, 2),
            }
