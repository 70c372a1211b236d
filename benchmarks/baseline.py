"""The least-energy problem for a general solver: CasADi with IPOPT.

The transcription is the planner's own, with w and each cell's cost as the unknowns, and so is the
first guess. Nodes are even steps of the type march's time, plus every change of limit or grade.
Power is capped at both ends of a cell. So any solution is a run that the train can really make, as
the planner's is, and the two energies compare directly.
"""

import time
from dataclasses import replace
from typing import NamedTuple

import casadi
import numpy as np

from advisor.model.scenario import Scenario
from advisor.model.units import GRAVITY
from advisor.predict.planner import plan

END_SPEED = 1.0
"""In m/s, at both ends: from rest, the time's derivative by the speed is infinite."""
OPTIONS = {"expand": True, "detect_simple_bounds": True, "print_time": False}


class Solved(NamedTuple):
    energy: float
    seconds: float
    """In the solver alone, without building the problem."""


def solve(scenario: Scenario, steps: int) -> Solved:
    """For a train of no length with force and power caps, as in TTOBench."""
    line, train = scenario.line, scenario.train
    traction, electric = train.vehicles[0].traction, train.vehicles[0].electric_brake
    assert traction is not None
    assert electric is not None
    fastest = replace(scenario, running_time=None, margin=0.0)
    march = plan(fastest, start_speed=END_SPEED, end_speed=END_SPEED).profile
    even = np.interp(np.linspace(0, march.time[-1], steps + 1), march.time, march.position)
    changes = np.union1d(line.limit.starts, np.append(line.grade.starts, line.length))
    nodes = np.union1d(even[np.abs(even[:, None] - changes).min(axis=1) > 1], changes)
    lengths = np.diff(nodes)
    limits = np.minimum(line.limit.at(nodes - 1e-6), line.limit.at(nodes))
    top, bottom = np.minimum(limits, train.top_speed) ** 2 / 2, END_SPEED**2 / 2
    top[[0, -1]] = bottom

    opti = casadi.Opti()
    w, cost = opti.variable(len(nodes)), opti.variable(len(lengths))
    speeds = casadi.sqrt(2 * w)
    speed, acceleration = (speeds[:-1] + speeds[1:]) / 2, (w[1:] - w[:-1]) / lengths
    a, b, c = train.resistance
    drag = a + speed * (b + speed * c) + line.grade.at(nodes[:-1]) * GRAVITY * train.mass
    force = acceleration + drag / train.inertia
    opti.subject_to(
        [
            opti.bounded(bottom, w, top),
            cost >= force / train.efficiency,
            cost >= train.regeneration * force,
            cost >= -train.regeneration * electric.forces[0] / train.inertia,
            cost * speed >= -train.regeneration * electric.power / train.inertia,
            force <= traction.forces[0] / train.inertia,
            force * speeds[:-1] <= traction.power / train.inertia,
            force * speeds[1:] <= traction.power / train.inertia,
            acceleration >= -train.brakes.service,
            casadi.sum1(lengths / speed) == scenario.running_time,
        ]
    )
    opti.set_initial(w, np.maximum(0.8 * march.speed_at(nodes) ** 2 / 2, bottom))
    opti.minimize(casadi.dot(lengths, cost))
    opti.solver("ipopt", OPTIONS, {"print_level": 0, "sb": "yes"})
    # The first call builds the solver. The second starts from the same guess.
    opti.solve()
    started = time.perf_counter()
    solution = opti.solve()
    seconds = time.perf_counter() - started
    return Solved(float(solution.value(opti.f)) * train.inertia, seconds)
