"""The two kinds of train, and what each kind's controls do.

`kind_of` is the one place that tells them apart. A layer that needs its own code for each kind,
such as the planner, keeps a table by kind.
"""

import numpy as np

from advisor.base.units import GRAVITY, Floats
from advisor.model import freight
from advisor.model.levers import DETENTS, HANDOVER_SPEED, NOTCHES, PARKED, Levers
from advisor.model.rail import DRY, Rail
from advisor.model.train import Train


class TrainKind:
    """A unit: it moves as one mass, and its one handle gives any share of power or brake."""

    detents = tuple(tenth / 10 for tenth in range(-10, 11))
    """Where a person can put the handle."""
    parked_handle = -1.0
    can_inch = True
    """It can be moved by a few metres and stopped again."""
    settling_time = 3.0
    """Seconds over which the front's change of speed shows the force on the whole train."""
    has_levers = False
    """Its handle works notches and an air brake, which the driver also sees one by one."""
    can_hold_speed = True
    """Its handle is fine enough to keep a speed steady."""
    handle_tolerance = 0.05
    """Of the handle's travel: how near to an advised position a driver can put it."""
    surge_time = 0.0
    """Seconds after it has slowed to a speed in which its slack may still push the front on."""

    def release_time(self, train: Train) -> float:
        """Seconds from a release until no brake drags."""
        return 2 * train.brakes.build_up + 1

    def tractions(self, train: Train, speeds: Floats, rail: Rail) -> Floats:
        """Rows of force by speed, among which `power` chooses."""
        return train.traction(speeds, rail)[None]

    def power(self, handle: float) -> tuple[int, float]:
        """The row of `tractions` that a handle above 0 takes, and its share of that row."""
        return 0, handle

    def brake_load(self, train: Train, speeds: Floats, rail: Rail) -> Floats:
        """The share of the leading wheels' grip that the brake takes for each unit of handle."""
        force = train.inertia * train.brakes.service * rail.brake_factor
        return np.minimum(force / (rail.adhesion_at(speeds) * GRAVITY * train.mass), 1.0)


class _LongTrain(TrainKind):
    """It has slack between its vehicles, notches, a dynamic brake and an air brake."""

    detents = tuple(detent.handle for detent in DETENTS)
    # A full application would empty its reservoirs for minutes.
    parked_handle = PARKED.handle
    can_inch, settling_time = False, 20.0
    has_levers, can_hold_speed = True, False
    handle_tolerance, surge_time = 1 / NOTCHES, 5.0

    def release_time(self, train: Train) -> float:
        return 60.0

    def tractions(self, train: Train, speeds: Floats, rail: Rail) -> Floats:
        return freight.train_efforts(train, speeds, rail)[NOTCHES:]

    def power(self, handle: float) -> tuple[int, float]:
        return Levers.of(handle).notch, 1.0

    def brake_load(self, train: Train, speeds: Floats, rail: Rail) -> Floats:
        # The locomotives' brakes are whole at half of the travel, and a poor rail only caps them.
        independent = rail.brake_factor * sum(each.independent_brake for each in train.vehicles)
        handover = np.maximum(1 - speeds / HANDOVER_SPEED, 0.0)
        force = 2 * (independent * handover - freight.train_efforts(train, speeds, DRY)[0])
        load: Floats = force / (rail.adhesion_at(speeds) * GRAVITY * train.driven_mass)
        return load


UNIT, LONG_TRAIN = TrainKind(), _LongTrain()


def kind_of(train: Train) -> TrainKind:
    return LONG_TRAIN if train.couplers else UNIT
