"""The equation of motion in time, by scipy, from the model's own terms and no kernel."""

from functools import lru_cache

import numpy as np
from scipy.integrate import solve_ivp

from advisor.base.units import GRAVITY


def mean_grade(line, length):
    starts, values = line.grade.starts, line.grade.values
    if length == 0:
        return lambda x: float(line.grade.at(x))
    edges = np.concatenate(([-1e6], starts[1:], [1e6]))
    heights = np.concatenate(([0.0], np.cumsum(np.diff(edges) * values)))

    def under(x):
        tail, front = np.interp((x - length, x), edges, heights).tolist()
        return (front - tail) / length

    return under


class Motion:
    def __init__(self, line, train, rail):
        self.train, self.rail, self.grade = train, rail, mean_grade(line, train.length)
        starts = line.grade.starts
        # One step of the integrator asks for it at the same speed up to three times.
        self.brake_limit = lru_cache(1)(lambda v: train.brake_force_limit(np.array([v]), rail)[0])
        self.corners = np.union1d([*starts, 1e9], starts + train.length)

    def pull(self, x):
        return self.train.mass * GRAVITY * self.grade(x)

    def traction(self, x, v):
        return self.train.traction(np.array([v]), self.rail)[0]

    def brake(self, x, v, emergency=False, on_the_level=False):
        train, brakes = self.train, self.train.brakes
        rate = (brakes.emergency if emergency else brakes.service) * self.rail.brake_factor
        pull = self.pull(x) if brakes.regulated and not on_the_level else 0.0
        wanted = train.inertia * rate - train.resistance.at(v) - pull
        return -min(max(wanted, 0), self.brake_limit(v))

    def run(self, force, x, v, seconds=5000.0, until=None):
        """Returns the time, position, speed and work at the end, or where `until(x, v)` is 0."""

        def slope(_, y):
            applied = force(y[0], max(y[1], 0.0))
            net = applied - self.train.resistance.at(y[1]) - self.pull(y[0])
            return y[1], net / self.train.inertia, applied * y[1]

        time, state = self.solve(slope, (x, v, 0.0), seconds, until)
        return time, *state

    def solve(self, slope, state, seconds, until):
        def event(_, y):
            return until(y[0], y[1]) if until else 1.0

        def corner(_, y):
            return y[0] - ahead

        # It starts afresh at each change of grade, or it could step over a short section.
        event.terminal = corner.terminal = True
        time = 0.0
        for ahead in self.corners[self.corners > state[0]]:  # noqa: B007
            result = solve_ivp(
                slope,
                (time, seconds),
                state,
                events=(event, corner),
                rtol=1e-7,
                atol=1e-6,
                max_step=1.0,
            )
            time, state = result.t[-1], result.y[:, -1]
            if not len(result.t_events[1]):
                break
        return time, state

    def stop(self, x, v, to_speed=0.0, emergency=False):
        """Returns the seconds taken and the position."""
        if self.train.brakes.regulator_lag:
            return self.stop_with_lag(x, v, to_speed, emergency)
        build_up = self.train.brakes.build_up
        if build_up:
            build_up, x, v, _ = self.run(lambda *_: 0.0, x, v, build_up)
        seconds, x, _, _ = self.run(
            lambda x, v: self.brake(x, v, emergency), x, v, until=lambda _, v: v - to_speed
        )
        return build_up + seconds, x

    def stop_with_lag(self, x, v, to_speed, emergency):
        """The brake rises evenly, and its regulator's trim follows the gradient with a lag."""
        train, brakes = self.train, self.train.brakes

        def slope(time, y):
            x, v, trim = y[0], max(y[1], 0.0), y[2] * train.inertia
            applied = min(time / (2 * brakes.build_up), 1.0)
            whole, level = (-self.brake(x, v, emergency, each) for each in (False, True))
            force = min(max(applied * level + trim, 0), self.brake_limit(v))
            net = force + train.resistance.at(v) + self.pull(x)
            closing = (applied * (whole - level) - trim) / brakes.regulator_lag
            return y[1], -net / train.inertia, closing / train.inertia

        time, state = self.solve(slope, (x, v, 0.0), 5000.0, lambda _, v: v - to_speed)
        return time, state[0]
