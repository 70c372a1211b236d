"""The least-energy problem for a general solver: CasADi with IPOPT, in two transcriptions."""

import time
from dataclasses import replace
from typing import Any, NamedTuple

import casadi
import numpy as np

from advisor.model.scenario import Scenario
from advisor.model.train import Effort
from advisor.model.units import GRAVITY, Floats
from advisor.predict.planner import plan

END_SPEED = 1.0
"""In m/s, at both ends: from rest, the time's derivative by the speed is infinite."""


class Solved(NamedTuple):
    energy: float
    seconds: float
    """In the solver alone, without building the problem."""


class Problem:
    """A train of no length with force and power caps, as in TTOBench. Forces are per unit of inertia.

    Nodes are `cells` even steps of the type march's time, as in the planner, and every change of
    limit or grade. With power capped at both ends of a cell, any solution can really be driven.
    """

    def __init__(self, scenario: Scenario, cells: int) -> None:
        line, train = scenario.line, scenario.train
        self.train, self.running_time = train, scenario.running_time
        fastest = replace(scenario, running_time=None, margin=0.0)
        march = plan(fastest, start_speed=END_SPEED, end_speed=END_SPEED).profile
        even = np.interp(np.linspace(0, march.time[-1], cells + 1), march.time, march.position)
        changes = np.union1d(line.limit.starts, np.append(line.grade.starts, line.length))
        nodes = np.union1d(even[np.abs(even[:, None] - changes).min(axis=1) > 1], changes)
        self.lengths = np.diff(nodes)
        self.grades = line.grade.at(nodes[:-1]) * GRAVITY * train.mass / train.inertia
        limits = np.minimum(line.limit.at(nodes - 1e-6), line.limit.at(nodes))
        self.top = np.minimum(limits, train.top_speed) ** 2 / 2
        self.bottom = np.full(len(nodes), END_SPEED**2 / 2)
        self.top[[0, -1]] = self.bottom[0]
        self.guess: Floats = np.maximum(0.8 * march.speed_at(nodes) ** 2 / 2, self.bottom)

    def drag(self, speed: Any) -> Any:
        return self.train.resistance.at(speed) / self.train.inertia + self.grades

    def caps(self, effort: Effort | None) -> tuple[float, float]:
        assert effort is not None
        return effort.forces[0] / self.train.inertia, effort.power / self.train.inertia

    def solve(self, opti: Any, w: Any, cost: Any) -> Solved:
        opti.subject_to(opti.bounded(self.bottom, w, self.top))
        opti.set_initial(w, self.guess)
        opti.minimize(casadi.dot(self.lengths, cost))
        options = {"expand": True, "print_time": False, "record_time": True}
        opti.solver("ipopt", options | {"detect_simple_bounds": True}, {"print_level": 0, "sb": "yes"})
        opti.solve()
        started = time.perf_counter()
        solution = opti.solve()
        return Solved(float(solution.value(opti.f)) * self.train.inertia, time.perf_counter() - started)


def shooting(scenario: Scenario, cells: int) -> Solved:
    """Multiple shooting, the usual way to put optimal control to a general solver: time and w are
    states, three forces are controls, and one RK4 step joins each pair of nodes."""
    problem, opti = Problem(scenario, cells), casadi.Opti()
    train, lengths = problem.train, problem.lengths
    w, elapsed = opti.variable(len(lengths) + 1), opti.variable(len(lengths) + 1)
    pull, electric, friction = (opti.variable(len(lengths)) for _ in range(3))

    def slope(state: Any) -> Any:
        return pull - electric - friction - problem.drag(casadi.sqrt(2 * casadi.fmax(state, 0.01)))

    k1 = slope(w[:-1])
    k2 = slope(w[:-1] + lengths * k1 / 2)
    k3 = slope(w[:-1] + lengths * k2 / 2)
    k4 = slope(w[:-1] + lengths * k3)
    speed = (casadi.sqrt(2 * w[:-1]) + casadi.sqrt(2 * w[1:])) / 2
    opti.subject_to(w[1:] == w[:-1] + lengths * (k1 + 2 * k2 + 2 * k3 + k4) / 6)
    opti.subject_to(elapsed[1:] == elapsed[:-1] + lengths / speed)
    opti.subject_to([elapsed[0] == 0, elapsed[-1] == problem.running_time])
    opti.subject_to([friction >= 0, (w[1:] - w[:-1]) / lengths >= -train.brakes.service])
    unit = train.vehicles[0]
    for force, effort in ((pull, unit.traction), (electric, unit.electric_brake)):
        most, power = problem.caps(effort)
        opti.subject_to(opti.bounded(0, force, most))
        opti.subject_to([force * casadi.sqrt(2 * end) <= power for end in (w[:-1], w[1:])])
    mean_speeds = (np.sqrt(2 * problem.guess[:-1]) + np.sqrt(2 * problem.guess[1:])) / 2
    opti.set_initial(elapsed, np.append(0.0, np.cumsum(lengths / mean_speeds)))
    return problem.solve(opti, w, pull / train.efficiency - train.regeneration * electric)


def condensed(scenario: Scenario, cells: int) -> Solved:
    """The planner's own transcription: only w and each cell's cost are unknown."""
    problem, opti = Problem(scenario, cells), casadi.Opti()
    train, lengths = problem.train, problem.lengths
    w, cost = opti.variable(len(lengths) + 1), opti.variable(len(lengths))
    speed = (casadi.sqrt(2 * w[:-1]) + casadi.sqrt(2 * w[1:])) / 2
    acceleration = (w[1:] - w[:-1]) / lengths
    force = acceleration + problem.drag(speed)
    most_pull, pull_power = problem.caps(train.vehicles[0].traction)
    most_electric, electric_power = problem.caps(train.vehicles[0].electric_brake)
    opti.subject_to(
        [
            cost >= force / train.efficiency,
            cost >= train.regeneration * force,
            cost >= -train.regeneration * most_electric,
            cost * speed >= -train.regeneration * electric_power,
            force <= most_pull,
            force * casadi.sqrt(2 * w[:-1]) <= pull_power,
            force * casadi.sqrt(2 * w[1:]) <= pull_power,
            acceleration >= -train.brakes.service,
            casadi.sum1(lengths / speed) == problem.running_time,
        ]
    )
    return problem.solve(opti, w, cost)
