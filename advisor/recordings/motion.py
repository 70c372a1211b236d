"""Follows a train along a pass, and finds where it ran and where it stood."""

from itertools import pairwise

import numpy as np

from advisor.base.errors import InputError
from advisor.base.stretches import stretches
from advisor.base.units import Floats
from advisor.model.silence import BRISK
from advisor.recordings.fixes import FEWEST_FIXES, Fixes
from advisor.recordings.readings import NOISE_AT_REST, Readings, believed
from advisor.recordings.smoothing import Motion, smooth

LONGEST_BRIDGED, WIDEST_BRIDGED = 300.0, 500.0
"""A gap in the fixes is bridged unless it is over both these seconds and these metres."""
LONGEST_PASS = 48 * 3600.0
LEAST_RUNNING_SPEED, GENTLEST = 0.1, 0.02
"""In m/s and m/s². A run reaches down to this speed, while it falls at this rate."""
SHORTEST_MOVE = 40.0
"""Metres. Less is a fix that wanders, or a train that draws up."""
FASTEST_WALK, LONGEST_WALK = 2.0, 400.0
"""In m/s and metres. A move within both is the receiver's, carried along the train."""


def unbroken(time: Floats, along: Floats) -> list[slice]:
    """The stretches between long gaps that have fixes enough to follow the train by."""
    is_gap = (np.diff(time) > LONGEST_BRIDGED) & (np.abs(np.diff(along)) > WIDEST_BRIDGED)
    ends = pairwise([0, *(np.flatnonzero(is_gap) + 1).tolist(), len(time)])
    return [slice(first, end) for first, end in ends if end - first >= FEWEST_FIXES]


def follow(fixes: Fixes, along: Floats) -> tuple[Motion, list[str]]:
    """`along` is each fix's position on the track, rising as the train runs."""
    if fixes.time[-1] - fixes.time[0] > LONGEST_PASS:
        raise InputError(f"it runs one way for over {LONGEST_PASS / 3600:.0f} hours. Split it.")
    readings, notes = believed(Readings(fixes.time, along, fixes.speed, fixes.uncertainty))
    return smooth(readings), notes


def moves_of(motion: Motion) -> list[slice]:
    """The rows in which the train runs. It stands between one and the next."""
    speed, moves, taken = motion.speed, [], 0
    for rows in stretches(speed > (3 * motion.speed_error).clip(NOISE_AT_REST / 2, NOISE_AT_REST)):
        first, last = rows.start, rows.stop - 1
        metres = motion.position[last] - motion.position[first]
        is_whole = first > 0 and rows.stop < len(speed)
        # From rest to rest quicker than a train can: the fix has leapt, and the train has not.
        is_leap = is_whole and metres > BRISK * (last - first) ** 2 / 4
        if is_leap or metres < (
            LONGEST_WALK if speed[rows].max() < FASTEST_WALK else SHORTEST_MOVE
        ):
            continue
        while first > taken and speed[first] > max(
            LEAST_RUNNING_SPEED, speed[first - 1] + GENTLEST
        ):
            first -= 1
        while last + 1 < len(speed) and speed[last] > max(
            LEAST_RUNNING_SPEED, speed[last + 1] + GENTLEST
        ):
            last += 1
        moves.append(slice(first, last + 1))
        taken = last
    return moves


def standing(motion: Motion, moves: list[slice]) -> np.ndarray:
    """The rows from the end of each of these moves to the start of the next."""
    is_standing = np.zeros(len(motion.time), dtype=bool)
    for before, after in pairwise(moves):
        is_standing[before.stop - 1 : after.start + 1] = True
    return is_standing
