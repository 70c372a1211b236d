"""What a driver did wrong on a leg, apart from energy, and what each fault costs.

docs/training.md gives the same rule for trainees.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.model.freight import rough_force
from advisor.model.language import _, decimal, later
from advisor.model.units import KM, KMH, KN
from advisor.onboard.advice import Status
from advisor.training.log import Driven


class Part(StrEnum):
    SAFETY = later("safety")
    PUNCTUALITY = later("punctuality")
    ENERGY = later("energy")
    STOPPING = later("stopping")
    COMFORT = later("comfort")


WEIGHTS = {
    Part.SAFETY: 30,
    Part.PUNCTUALITY: 20,
    Part.ENERGY: 25,
    Part.STOPPING: 15,
    Part.COMFORT: 10,
}


class Fault(NamedTuple):
    part: Part
    loss: float
    """The share of the part that it costs: of the whole run's for safety, else of the leg's."""
    position: float
    text: str


def ramp(value: float, free: float, worst: float) -> float:
    """Nothing up to `free`, and everything from `worst`."""
    return min(max((value - free) / (worst - free), 0.0), 1.0)


def stretches(mask: NDArray[np.bool_]) -> list[slice]:
    """Each unbroken run of true rows."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def faults_of(leg: Driven) -> list[Fault]:
    comfort = _handling if leg.task.route.train.couplers else _comfort
    found = (*_safety(leg), *_punctuality(leg), *_stopping(leg), *comfort(leg))
    return [fault for fault in found if fault.loss > 0]


def _safety(leg: Driven) -> Iterator[Fault]:
    def fault(points: float, row: int, text: str, **fields: object) -> Fault:
        position = float(leg.position[row])
        words = _(text, place=leg.posts.label(position), **fields)
        return Fault(Part.SAFETY, points / WEIGHTS[Part.SAFETY], position, words)

    over = (leg.speed - leg.limit) / KMH
    for rows in stretches(over > 0):
        row = rows.start + int(over[rows].argmax())
        text = later("ran {kmh} km/h over the limit of {limit} at {place}")
        figures = {"kmh": decimal(over[row], 1), "limit": round(leg.limit[row] / KMH)}
        yield fault(2 * (float(over[row]) - 1), row, text, **figures)
    for rows in stretches(leg.status >= Status.INTERVENTION):
        text = later("supervision had to brake the train at {place}, from {kmh} km/h")
        yield fault(15, rows.start, text, kmh=round(leg.speed[rows.start] / KMH))
    back = np.maximum.accumulate(leg.position) - leg.position
    for rows in stretches(back > 1):
        metres = float(back[rows].max())
        text = later("rolled back {metres} m at {place}")
        yield fault(min(4 + metres / 2, 15), rows.start, text, metres=round(metres))
    early = leg.log.departure - float(leg.time[leg.left])
    if early > 2 and leg.speed[leg.left] == 0 and leg.speed[leg.left :].any():
        text = later("left {name} {seconds} s early")
        name = leg.task.stage.origin.name
        yield fault(min(4 + early / 2, 15), leg.left, text, name=name, seconds=round(early))


def _punctuality(leg: Driven) -> Iterator[Fault]:
    for call, _time, delay in leg.log.visits:
        own = max(delay - leg.log.excused, 0.0) if delay > 0 else delay
        text = (
            later("reached {name} {seconds} s late")
            if own > 0
            else later("reached {name} {seconds} s early")
        )
        yield Fault(
            Part.PUNCTUALITY,
            ramp(abs(own), 10, 60) / len(leg.log.visits),
            leg.posts.position(call.post),
            _(text, name=call.name, seconds=round(abs(own))),
        )


def _stopping(leg: Driven) -> Iterator[Fault]:
    stage = leg.task.stage
    if not (leg.log.is_complete and stage.destination.stops):
        return
    # The first stand at the platform counts: drawing up afterwards halves the loss, no more.
    (stands,) = np.nonzero(
        (leg.speed == 0) & (leg.position > max(stage.end - 200, stage.start + 20))
    )
    errors = leg.position[[stands[0] if len(stands) else -1, -1]] - stage.end
    error = float(max(errors, key=abs))
    if leg.speed[-1] > 1:
        text = later("missed the stop at {name}")
    elif error > 0:
        text = later("overran the mark at {name} by {metres} m")
    else:
        text = later("stopped {metres} m short of the mark at {name}")
    train = leg.task.route.train
    scale = 1 + train.length / KM if train.couplers else 1
    yield Fault(
        Part.STOPPING,
        sum(ramp(abs(each) / scale, 2, 25) for each in errors.tolist()) / 2,
        stage.end,
        _(text, name=stage.destination.name, metres=round(abs(error))),
    )


def _comfort(leg: Driven) -> Iterator[Fault]:
    route = leg.task.route
    harsh = 0.9 * route.train.brakes.service * route.rail.brake_factor
    for rows in stretches((leg.force < -harsh) & (leg.speed > 0)):
        seconds = float(leg.time[rows.stop - 1] - leg.time[rows.start])
        position = float(leg.position[rows.start])
        words = _(
            "braked hard for {seconds} s at {place}",
            seconds=round(seconds),
            place=leg.posts.label(position),
        )
        yield Fault(Part.COMFORT, ramp(seconds, 2, 15), position, words)
    change = np.interp(leg.time + 2, leg.time, leg.force) - leg.force
    is_rolling = (leg.speed > 1) & (np.interp(leg.time + 2, leg.time, leg.speed) > 1)
    for rows in stretches((np.abs(change) > 0.85) & is_rolling):
        position = float(leg.position[rows.start])
        words = _("jolted the train at {place}", place=leg.posts.label(position))
        yield Fault(Part.COMFORT, 0.2, position, words)


def _handling(leg: Driven) -> Iterator[Fault]:
    """A long train's comfort is its couplers'. Forces within 20 s of each other are one fault."""
    rough, sizes = rough_force(leg.task.route.train), np.abs(leg.coupler)
    last_rough = np.maximum.accumulate(np.where(sizes > rough, leg.time, -np.inf))
    for rows in stretches(leg.time < last_rough + 20):
        row = rows.start + int(sizes[rows].argmax())
        text = (
            later("pulled {kn} kN through a coupler at {place}")
            if leg.coupler[row] > 0
            else later("ran the slack in with {kn} kN at {place}")
        )
        position, size = float(leg.position[row]), float(sizes[row])
        words = _(text, kn=round(size / KN), place=leg.posts.label(position))
        yield Fault(Part.COMFORT, 0.2 + ramp(size, rough, 1.5 * rough), position, words)
