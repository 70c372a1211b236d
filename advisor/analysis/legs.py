"""Cuts a motion into legs, at the stands that are calls at stations."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.judging.halts import halts_of, sections_between
from advisor.model.line import Line, Stop
from advisor.recordings.motion import moves_of, standing
from advisor.recordings.readings import MOVING
from advisor.recordings.smoothing import Motion

CALL_REACH = 150.0
"""Metres from a station's mark, beyond the train's length, at which a stand is a call there."""


class RideLeg(NamedTuple):
    origin: str
    destination: str
    start: int
    """The position of the origin, to the metre."""
    sections: list[slice]
    """The rows in which the train runs. It halts between one and the next."""


def legs_of(motion: Motion, line: Line, train_length: float) -> list[RideLeg]:
    """From call to call. An end of the ride that is at no station is named by its post."""
    moves = moves_of(motion)
    if not moves:
        return []
    rows = [moves[0].start, *(move.stop - 1 for move in moves)]
    places, reach = motion.position[rows].tolist(), CALL_REACH + train_length
    waits = [np.inf, *(b.start - a.stop for a, b in pairwise(moves)), np.inf]
    stands: dict[Stop, list[int]] = defaultdict(list)
    for number, place in enumerate(places):
        stop = min(line.stops, key=lambda each: abs(each.position - place))
        # A recording may begin or end at speed, by a station or not.
        if abs(stop.position - place) <= reach and motion.speed[rows[number]] < MOVING:
            stands[stop].append(number)
    # Of several stands by a platform, the call is the longest.
    stops = {max(numbers, key=waits.__getitem__): stop for stop, numbers in stands.items()}
    calls = [places[number] for number in stops]
    for end in (0, len(moves)):
        # The last metres out of a station at the line's end are no leg.
        if 0 < places[end] < line.length or all(abs(places[end] - x) > 2 * reach for x in calls):
            stops.setdefault(end, Stop(line.posts.label(places[end]), places[end]))
    return [
        RideLeg(
            stops[a].name, stops[b].name, round(stops[a].position), _sections(motion, moves[a:b])
        )
        for a, b in pairwise(sorted(stops))
    ]


def _sections(motion: Motion, moves: list[slice]) -> list[slice]:
    left, last = moves[0].start, moves[-1].stop - 1
    is_standing = standing(motion, moves)
    halts = halts_of(motion.time, motion.position, is_standing, left, motion.position[last])
    return [slice(first, end + 1) for first, end in sections_between(halts, left, last)]
