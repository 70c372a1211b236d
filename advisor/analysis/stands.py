"""Cuts a motion at its stands, and tells the calls at stations from the halts between them."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.analysis.readings import BRISK, MOVING
from advisor.analysis.smoothing import Motion
from advisor.base.stretches import stretches
from advisor.model.line import Line, Stop

NOISE_AT_REST = 1.0
"""In m/s. A noisy receiver at rest shows speeds up to this, and a good one up to half of it."""
LEAST_RUNNING_SPEED, GENTLEST = 0.1, 0.02
"""In m/s and m/s². A run reaches down to this speed, while it falls at this rate."""
SHORTEST_MOVE = 40.0
"""Metres. Less is a fix that wanders, a passenger who walks or a train that draws up."""
CALL_REACH = 150.0
"""Metres from a station's mark, beyond the train's length, at which a stand is a call there."""


class RideLeg(NamedTuple):
    origin: str
    destination: str
    sections: list[slice]
    """The rows in which the train runs. It halts between one and the next."""


def legs_of(motion: Motion, line: Line, train_length: float) -> list[RideLeg]:
    """From call to call. An end of the ride that is at no station is named by its post."""
    sections = _sections(motion)
    if not sections:
        return []
    rows = [sections[0].start, *(section.stop - 1 for section in sections)]
    places, reach = motion.position[rows].tolist(), CALL_REACH + train_length
    waits = [np.inf, *(b.start - a.stop for a, b in pairwise(sections)), np.inf]
    stands: dict[Stop, list[int]] = defaultdict(list)
    for number, place in enumerate(places):
        stop = min(line.stops, key=lambda each: abs(each.position - place))
        # A recording may begin or end at speed, by a station or not.
        if abs(stop.position - place) <= reach and motion.speed[rows[number]] < MOVING:
            stands[stop].append(number)
    # Of several stands by a platform, the call is the longest.
    names = {max(numbers, key=waits.__getitem__): stop.name for stop, numbers in stands.items()}
    calls = [places[number] for number in names]
    for end in (0, len(sections)):
        # The last metres out of a station at the line's end are no leg.
        if 0 < places[end] < line.length or all(abs(places[end] - x) > 2 * reach for x in calls):
            names.setdefault(end, line.posts.label(places[end]))
    return [RideLeg(names[a], names[b], sections[a:b]) for a, b in pairwise(sorted(names))]


def _sections(motion: Motion) -> list[slice]:
    speed, sections, taken = motion.speed, [], 0
    for rows in stretches(speed > (3 * motion.speed_error).clip(NOISE_AT_REST / 2, NOISE_AT_REST)):
        first, last = rows.start, rows.stop - 1
        metres = motion.position[last] - motion.position[first]
        is_whole = first > 0 and rows.stop < len(speed)
        # From rest to rest quicker than a train can: the fix has leapt, and the train has not.
        if metres < SHORTEST_MOVE or (is_whole and metres > BRISK * (last - first) ** 2 / 4):
            continue
        while first > taken and speed[first] > max(
            LEAST_RUNNING_SPEED, speed[first - 1] + GENTLEST
        ):
            first -= 1
        while last + 1 < len(speed) and speed[last] > max(
            LEAST_RUNNING_SPEED, speed[last + 1] + GENTLEST
        ):
            last += 1
        sections.append(slice(first, last + 1))
        taken = last
    return sections
