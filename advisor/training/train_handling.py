"""The errors that only a long train's driver can make: with the air, the notch and the slack."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from advisor.base.stretches import stretches
from advisor.base.units import KN, Floats
from advisor.model.air_brake import CHARGED_PSI
from advisor.model.freight import rough_force
from advisor.model.levers import Levers
from advisor.training.driven import Driven
from advisor.training.phrase import Phrase, phrase, place
from advisor.words.language import later

ROLLING = 1.0
"""In m/s. Slower than this, a release is a start and the handle's brake is for parking."""
UNCHARGED_PSI = 3.0
"""With the pipe this far short at the tail, the lightest reduction brakes only half as hard."""
TOO_MANY, WITHIN = 5, 4.0
"""This many notches within these seconds is too fast: twice the advice's fastest pace."""
ALLOWED_LAG = 2
"""Notches by which a driver who follows the advice may lag it."""
ONE_EVENT = 20.0
"""Seconds within which rough forces, or fast moves, count as one."""


class Mishandling(Enum):
    """Each kind, with what to do about it."""

    EARLY_RELEASE = later("Next time, keep the air on until there is time to recharge it.")
    FAST_NOTCHING = later(
        "Next time, move one notch at a time, and let the slack settle after each."
    )
    RUN_IN = later("Next time, bunch the train gently with the dynamic brake before you need it.")
    HARD_PULL = later("Next time, wait for the speed to rise before you take the highest notches.")


class HandlingError(NamedTuple):
    kind: Mishandling
    position: float
    phrase: Phrase
    roughness: float = 0.0
    """The coupler force, as a multiple of the least that counts as rough."""


def handling_errors(leg: Driven) -> list[HandlingError]:
    return [*_early_releases(leg), *_fast_notching(leg), *_rough_forces(leg)]


def _early_releases(leg: Driven) -> Iterator[HandlingError]:
    """Releases against the advice, after which the air went on again before it had recharged."""
    for rows in stretches(leg.reduction_psi == 0):
        if rows.start == 0 or rows.stop == len(leg.time) or leg.speed[rows.start] < ROLLING:
            continue
        advised = float(leg.advised_handle[rows.start - 1])
        short = CHARGED_PSI - float(leg.tail_psi[rows.stop - 1])
        if short > UNCHARGED_PSI and advised < 0 and Levers.of(advised).reduction_psi:
            position = float(leg.position[rows.start])
            words = phrase(
                "released too early at {place}: the air was {psi} psi short when needed again",
                place=place(leg.posts, position),
                psi=round(short),
            )
            yield HandlingError(Mishandling.EARLY_RELEASE, position, words)


def _fast_notching(leg: Driven) -> Iterator[HandlingError]:
    notch, advised = _notches(leg.handle), _notches(leg.advised_handle)
    is_off = np.abs(notch - advised) > ALLOWED_LAG
    notch = np.where(leg.speed < ROLLING, np.maximum(notch, 0), notch)
    earlier = leg.time.searchsorted(leg.time - WITHIN)
    # Taking off the parking brake as the train starts to roll is not fast notching.
    moved = np.abs(notch - notch[earlier]) * ((leg.speed[earlier] >= ROLLING) | (notch > 0))
    moved = np.where(is_off & ((leg.speed >= ROLLING) | (notch > 0)), np.nan_to_num(moved), 0)
    for row in _worst_rows(leg, moved, TOO_MANY - 1):
        position = float(leg.position[row])
        words = phrase(
            "notched too fast at {place}: {notches} notches within {seconds} s",
            place=place(leg.posts, position),
            notches=round(moved[row]),
            seconds=round(WITHIN),
        )
        yield HandlingError(Mishandling.FAST_NOTCHING, position, words)


def _rough_forces(leg: Driven) -> Iterator[HandlingError]:
    rough = rough_force(leg.planned.route.train)
    for kind, sign, text in (
        (Mishandling.HARD_PULL, 1, later("pulled {kn} kN through a coupler at {place}")),
        (Mishandling.RUN_IN, -1, later("a run-in of the slack pushed with {kn} kN at {place}")),
    ):
        for row in _worst_rows(leg, sign * leg.coupler, rough):
            position, size = float(leg.position[row]), sign * float(leg.coupler[row])
            words = phrase(text, kn=round(size / KN), place=place(leg.posts, position))
            yield HandlingError(kind, position, words, size / rough)


def _worst_rows(leg: Driven, sizes: Floats, allowed: float) -> list[int]:
    """The worst of each event in which a size is over what is allowed."""
    last = np.maximum.accumulate(np.where(sizes > allowed, leg.time, -np.inf))
    return [x.start + int(sizes[x].argmax()) for x in stretches(leg.time < last + ONE_EVENT)]


def _notches(handles: Floats) -> Floats:
    """NaN where the handle is."""
    values, which = np.unique(handles, return_inverse=True)
    notches = [np.nan if np.isnan(x) else Levers.of(x).notch for x in values.tolist()]
    return np.array(notches, dtype=float)[which]
