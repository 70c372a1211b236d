"""What a driver did wrong on a leg, apart from energy, and what each fault costs.

docs/training.md gives the same rule for trainees.
"""

import math
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from advisor.base.stretches import stretches
from advisor.base.units import KM, KMH
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.onboard.journey.journey import Attendance
from advisor.onboard.thresholds import RECEIVER_ERROR
from advisor.run.overspeed import Overspeed
from advisor.training.driven import AT_THE_STOP, Driven
from advisor.training.phrase import Phrase, Quantity, phrase, place
from advisor.training.train_handling import Mishandling, handling_errors
from advisor.words.language import later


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


class Mistake(StrEnum):
    """The kinds of fault, by which a class's are counted."""

    SPEEDING = later("ran over a limit")
    INTERVENTION = later("had to be braked by supervision")
    ROLLING_BACK = later("rolled back")
    LEAVING_EARLY = later("left early")
    LATENESS = later("arrived late")
    EARLINESS = later("arrived early")
    OVERRUN = later("overran the mark")
    STOPPING_SHORT = later("stopped short of the mark")
    HARD_BRAKING = later("braked hard")
    JOLT = later("jolted the train")
    EARLY_RELEASE = later("released the air too soon")
    ROUGH_HANDLING = later("handled the train roughly")


class DrivingFault(NamedTuple):
    kind: Mistake
    part: Part
    loss: float
    """The share of the part that it costs: of the whole run's for safety, else of the leg's."""
    position: float
    phrase: Phrase
    remedy: str = ""
    """Untranslated, where the fault has one of its own."""
    time: float = math.nan
    """When it happened, for a fault that a surprise can force on a driver."""


def ramp(value: float, free: float, worst: float) -> float:
    """The share of the points lost: 0 up to `free`, rising evenly to 1 at `worst`."""
    return min(max((value - free) / (worst - free), 0.0), 1.0)


def faults_of(leg: Driven, overspeeds: Iterable[Overspeed]) -> list[DrivingFault]:
    """Leaves out whatever the sensor's error could explain, and what a surprise forced on the
    driver. `overspeeds` are the whole run's."""
    comfort = _COMFORT[kind_of(leg.planned.route.train)]
    found = (
        *_speeding(leg, overspeeds),
        *_safety(leg),
        *_punctuality(leg),
        *_stopping(leg),
        *comfort(leg),
    )
    return [fault for fault in found if fault.loss > 0 and not leg.was_surprised(fault.time)]


def _speeding(leg: Driven, overspeeds: Iterable[Overspeed]) -> Iterator[DrivingFault]:
    for time, position, excess, limit in overspeeds:
        if leg.time[0] <= time <= leg.time[-1]:
            words = phrase(
                "ran {speed} over the limit of {limit} at {place}",
                speed=Quantity("speed", excess, 1),
                limit=Quantity("limit", limit),
                place=place(leg.posts, position),
            )
            loss = 2 * (excess / KMH - 1) / WEIGHTS[Part.SAFETY]
            yield DrivingFault(Mistake.SPEEDING, Part.SAFETY, loss, position, words, time=time)


def _safety(leg: Driven) -> Iterator[DrivingFault]:
    def fault(
        kind: Mistake, points: float, row: int, text: str, **fields: str | int | Quantity
    ) -> DrivingFault:
        position = float(leg.position[row])
        words = phrase(text, place=place(leg.posts, position), **fields)
        loss = points / WEIGHTS[Part.SAFETY]
        return DrivingFault(kind, Part.SAFETY, loss, position, words, time=float(leg.time[row]))

    for row in leg.interventions:
        text = later("supervision had to brake the train at {place}, from {speed}")
        yield fault(Mistake.INTERVENTION, 15, row, text, speed=Quantity("speed", leg.speed[row]))
    back = np.maximum.accumulate(leg.position) - leg.position
    # A sensor's position wanders, so it counts only if the speed also shows a roll back.
    is_back = back > 1 + np.minimum(leg.error, RECEIVER_ERROR)
    for rows in stretches(is_back & (leg.is_rolling_back | (not leg.log.is_estimated))):
        metres = float(back[rows].max())
        text = later("rolled back {far} at {place}")
        points, far = min(4 + metres / 2, 15), Quantity("distance", metres)
        yield fault(Mistake.ROLLING_BACK, points, rows.start, text, far=far)
    early = leg.log.departure - float(leg.time[leg.left])
    if early > 2 and leg.speed[leg.left] == 0 and leg.speed[leg.left :].any():
        text = later("left {name} {seconds} s early")
        points, name = min(4 + early / 2, 15), leg.planned.booked.origin.name
        yield fault(Mistake.LEAVING_EARLY, points, leg.left, text, name=name, seconds=round(early))


def _punctuality(leg: Driven) -> Iterator[DrivingFault]:
    for call, _time, delay, _attendance in leg.log.visits:
        own = max(delay - leg.excused, 0.0) if delay > 0 else delay
        text = (
            later("reached {name} {seconds} s late")
            if own > 0
            else later("reached {name} {seconds} s early")
        )
        yield DrivingFault(
            Mistake.LATENESS if own > 0 else Mistake.EARLINESS,
            Part.PUNCTUALITY,
            ramp(abs(own), 10, 60) / len(leg.log.visits),
            leg.posts.position(call.post),
            phrase(text, name=call.name, seconds=round(abs(own))),
        )


def _stopping(leg: Driven) -> Iterator[DrivingFault]:
    booked = leg.planned.booked
    if not (leg.log.is_complete and booked.destination.stops):
        return
    # Of two stops very close together, the train may make both in one stand.
    if leg.log.visits[-1].attendance is Attendance.UNSEEN or not leg.speed.any():
        return
    # The first and the last stand count equally, so drawing up wins back only half of the loss.
    is_near = leg.position > max(booked.end - AT_THE_STOP, booked.start + 20)
    stands = (rows.start for rows in stretches((leg.speed == 0) & is_near))
    rows = [next((row for row in stands if leg.is_own_stand(row)), -1), -1]
    errors = leg.position[rows] - booked.end
    if errors.max() < 0 and not leg.is_own_stand(rows[0]):
        return
    sure_errors = np.maximum(np.abs(errors) - leg.error[rows], 0.0)
    error = float(max(errors, key=abs))
    if leg.speed[-1] > 1:
        text = later("missed the stop at {name}")
    elif error > 0:
        text = later("overran the mark at {name} by {far}")
    else:
        text = later("stopped {far} short of the mark at {name}")
    train = leg.planned.route.train
    scale = 1 if kind_of(train).can_inch else 1 + train.length / KM
    yield DrivingFault(
        Mistake.OVERRUN if error > 0 else Mistake.STOPPING_SHORT,
        Part.STOPPING,
        sum(ramp(each / scale, 2, 25) for each in sure_errors.tolist()) / 2,
        booked.end,
        phrase(text, name=booked.destination.name, far=Quantity("distance", abs(error))),
        time=float(leg.time[rows[int(sure_errors.argmax())]]),
    )


def _comfort(leg: Driven) -> Iterator[DrivingFault]:
    route = leg.planned.route
    harsh = 0.9 * route.train.brakes.service * route.rail.brake_factor
    for rows in stretches((leg.force < -harsh - leg.force_error) & (leg.speed > 0)):
        seconds = float(leg.time[rows.stop - 1] - leg.time[rows.start])
        position = float(leg.position[rows.start])
        words = phrase(
            "braked hard for {seconds} s at {place}",
            seconds=round(seconds),
            place=place(leg.posts, position),
        )
        loss, time = ramp(seconds, 2, 15), float(leg.time[rows.start])
        yield DrivingFault(Mistake.HARD_BRAKING, Part.COMFORT, loss, position, words, time=time)
    change = np.interp(leg.time + 2, leg.time, leg.force) - leg.force
    is_rolling = (leg.speed > 1) & (np.interp(leg.time + 2, leg.time, leg.speed) > 1)
    for rows in stretches((np.abs(change) > 0.85 + 2 * leg.force_error) & is_rolling):
        position = float(leg.position[rows.start])
        words = phrase("jolted the train at {place}", place=place(leg.posts, position))
        time = float(leg.time[rows.start])
        yield DrivingFault(Mistake.JOLT, Part.COMFORT, 0.2, position, words, time=time)


def _handling(leg: Driven) -> Iterator[DrivingFault]:
    """A long train's comfort is judged by its coupler forces. An early release weakens the next
    braking, so it counts against safety."""
    for kind, position, words, roughness in handling_errors(leg):
        time = float(leg.time[np.argmax(leg.position == position)])
        if kind is Mishandling.EARLY_RELEASE:
            cost = Mistake.EARLY_RELEASE, Part.SAFETY, 6 / WEIGHTS[Part.SAFETY]
        else:
            cost = Mistake.ROUGH_HANDLING, Part.COMFORT, 0.2 + ramp(roughness, 1, 1.5)
        yield DrivingFault(*cost, position, words, kind.value, time)


_COMFORT = {UNIT: _comfort, LONG_TRAIN: _handling}
