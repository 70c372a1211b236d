"""The long train's plant, and the same equations vectorised in NumPy."""

import numpy as np

from advisor.base.units import GRAVITY, Floats
from advisor.model import freight
from advisor.model.levers import Levers
from advisor.model.line import Line
from advisor.model.rail import DRY
from advisor.model.train import Couplers, Train
from firmware_sim.long_plant import LongPlant
from tests.support.air_brake import NumpyPipe

START, SPEED, DT, STEPS = 6000.0, 10.0, 0.01, 1000
REDUCTION = 26
_EDGES = np.array([0.0, 0.02159, 0.04064, 0.07048, 0.08001, 0.08255])
_TERMS = np.array(
    [
        [0.0, 0.845e6, 1.241e6, 1.5035e6, 1.913e6, 2.247e6],
        [39.1e6, 38.119e6, 8.796e6, 8.796e6, 131.389e6, 196.2e6],
        [0.0, -909.76e6, 0.0, 3.586e9, 0.0, 0.0],
    ]
)


def in_numpy(line: Line, train: Train, steps: int = STEPS) -> Floats:
    """The coupler forces after a start in notch 8, bunched and rolling, with a full reduction that
    keeps the air flowing. It leaves out sticking and adhesion, which only spares it work."""
    vehicles, slack = train.vehicles, (train.couplers or Couplers()).slack
    mass, factor, a, b, c = np.array(
        [(v.mass, v.rotating_factor, *v.resistance) for v in vehicles]
    ).T
    inertia, weight, centres = mass * factor, mass * GRAVITY, freight.centres(vehicles)
    speeds, is_driven = np.arange(0.0, 40, 0.25), np.array([bool(v.traction) for v in vehicles])
    effort = freight.notch_efforts(vehicles[0], speeds, DRY)[-1]
    pipe, (per_psi, springs) = NumpyPipe(train, REDUCTION), np.array([v.shoes for v in vehicles]).T
    x, v = START + slack / 2 * np.arange(len(mass)), np.full(len(mass), SPEED)
    travel, force, padded = (
        np.zeros(len(mass) - 1),
        np.zeros(len(mass) - 1),
        np.zeros(len(mass) + 1),
    )

    def couple(x: Floats) -> tuple[Floats, Floats]:
        stretch = x[:-1] - x[1:]
        way, size = np.sign(stretch), np.maximum(np.abs(stretch) - slack / 2, 0) / 2
        row = _EDGES.searchsorted(size, side="right") - 1
        (p, q, r), d = _TERMS[:, row], size - _EDGES[row]
        trial = way * (force + 196.2e6 * (way * size - travel))
        return way * size, way * np.maximum(np.minimum(trial, p + d * (q + r * d)), 4.41e6 * size)

    def rate(forces: Floats, v: Floats, push: Floats) -> Floats:
        padded[1:-1] = forces
        return np.asarray((push + padded[:-1] - padded[1:] - v * (b + c * np.abs(v))) / inertia)

    for _ in range(steps):
        push = is_driven * np.interp(v, speeds, effort) - weight * line.grade.at(x - centres) - a
        pipe.advance(DT)
        push -= per_psi * np.maximum(pipe.cylinders - springs, 0)
        a1, v2 = (first := rate(force, v, push)), v + DT / 2 * first
        a2 = rate(couple(x + DT / 2 * v)[1], v2, push)
        a3 = rate(couple(x + DT / 2 * v2)[1], v3 := v + DT / 2 * a2, push)
        a4 = rate(couple(x + DT * v3)[1], v4 := v + DT * a3, push)
        x, v = x + DT / 6 * (v + 2 * (v2 + v3) + v4), v + DT / 6 * (a1 + 2 * (a2 + a3) + a4)
        travel, force = couple(x)
    return force


def in_cython(plant: LongPlant, steps: int = STEPS) -> Floats:
    plant.place(START, SPEED, Levers(8), slack=-1)
    plant.consist.air.order(REDUCTION)
    plant.consist.advance(DT, steps)
    return plant.consist.forces
