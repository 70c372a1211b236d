"""The least-energy problem as a lean model for a general solver: CasADi with IPOPT.

It is what an expert would write to be quick: scalar (`SX`) expressions, steps of 50 m, a loose
tolerance and a good first guess. The unknowns are v²/2 at each node and the cost of a metre in each
step. A step feels the mean gradient over its length and the lowest limit within it.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import casadi
import numpy as np
from scipy.optimize import nnls

from advisor.base.units import GRAVITY
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.predict.planner import plan

SLOWEST = 1.0
"""In m/s, at every node between the two stops."""
STEP = 50.0
OPTIONS: dict[str, Any] = {
    "print_time": False,
    "ipopt": {"tol": 1e-4, "print_level": 0, "sb": "yes"},
}


def model_of(scenario: Scenario, step: float = STEP) -> Callable[[], float]:
    """From rest to rest, for a train of no length with force and power caps, as in TTOBench.

    What it returns only runs the solver, always from the same guess, and gives the energy.
    """
    line, train = scenario.line, scenario.train
    traction, electric = train.vehicles[0].traction, train.vehicles[0].electric_brake
    assert traction is not None
    assert electric is not None
    seconds = scenario.running_time
    assert seconds is not None
    # Every change of limit is a node, so that the limits are exact.
    changes = np.append(line.limit.starts, line.length)
    zones = (np.linspace(a, b, max(round((b - a) / step), 1) + 1)[1:] for a, b in pairwise(changes))
    nodes = np.concatenate([[0.0], *zones])
    lengths = np.diff(nodes)
    grades = np.array([line.grade.mean(*ends) for ends in pairwise(nodes.tolist())])
    limits = np.minimum(line.limit.at(nodes - 1e-6), line.limit.at(nodes))
    top, bottom = np.minimum(limits, train.top_speed)[1:-1] ** 2 / 2, SLOWEST**2 / 2

    free, cost = casadi.SX.sym("w", len(top)), casadi.SX.sym("cost", len(lengths))
    w = casadi.vertcat(0, free, 0)
    speeds = casadi.sqrt(2 * w)
    speed, acceleration = (speeds[:-1] + speeds[1:]) / 2, (w[1:] - w[:-1]) / lengths
    a, b, c = train.resistance
    drag = a + speed * (b + speed * c) + grades * GRAVITY * train.mass
    force = acceleration + drag / train.inertia
    if train.losses:
        # The second unknown of a step is then the electric brake's force, and the third traction.
        braked, pulled = cost, casadi.SX.sym("pulled", len(lengths))
        lost = _fitted_losses(train, speed, pulled, braked)
        unknowns, cost = casadi.vertcat(braked, pulled), pulled - braked + lost / speed
        bounds = [pulled - braked - force, electric.power / train.inertia - braked * speed]
        least = np.zeros(2 * len(lengths))
        most = np.repeat([electric.forces[0] / train.inertia, np.inf], len(lengths))
    else:
        unknowns = cost
        bounds = [
            cost - force / train.efficiency,
            cost - train.regeneration * force,
            cost * speed + train.regeneration * electric.power / train.inertia,
        ]
        least = np.full_like(lengths, -train.regeneration * electric.forces[0] / train.inertia)
        most = np.full_like(lengths, np.inf)
    not_negative = casadi.vertcat(
        *bounds,
        traction.forces[0] / train.inertia - force,
        traction.power / train.inertia - force * speed,
        acceleration + train.brakes.service,
        seconds - casadi.sum1(lengths / speed),
    )
    problem = {
        "x": casadi.vertcat(free, unknowns),
        "f": casadi.dot(lengths, cost),
        "g": not_negative,
    }
    solver = casadi.nlpsol("lean", "ipopt", problem, OPTIONS)

    march = plan(replace(scenario, running_time=None, margin=0.0)).profile
    guess = np.maximum(0.8 * march.speed_at(nodes[1:-1]) ** 2 / 2, bottom)
    arguments: dict[str, Any] = {
        "x0": np.append(guess, np.zeros_like(least)),
        "lbx": np.append(np.full_like(top, bottom), least),
        "ubx": np.append(top, most),
        "lbg": 0.0,
        "ubg": np.inf,
    }

    def solve() -> float:
        solution = solver(**arguments)
        assert solver.stats()["success"]
        return float(solution["f"]) * train.inertia + train.auxiliary_power * seconds

    return solve


def _fitted_losses(train: Train, speed: Any, pulled: Any, braked: Any) -> Any:
    """A polynomial in the force and the power, which IPOPT takes far quicker than a spline."""
    assert train.losses is not None

    def terms(force: Any, power: Any) -> list[Any]:
        return [force, force**2, power, power**2, power**3]

    speeds, loads = np.meshgrid(np.linspace(1, train.top_speed, 40), np.linspace(0, 1, 11))
    total = 0
    for table, rated, force in zip(
        train.losses, train.rated_forces(speeds), (pulled, braked), strict=True
    ):
        assert table is not None
        forces = (rated * loads).ravel() / train.inertia
        known = np.array(terms(forces, forces * speeds.ravel())).T
        fit = nnls(known, table.at(speeds, loads).ravel() / train.inertia)[0]
        total += sum(
            c * term for c, term in zip(fit, terms(force, force * speed), strict=True) if c
        )
    return total
