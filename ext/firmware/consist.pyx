"""Longitudinal train dynamics: the motion of each vehicle, and the force in each coupling.

Each vehicle is one mass, and the train is stepped in time by the classical fourth-order Runge-Kutta
method. The model follows J. A. Muianga, "Análise da Dinâmica Longitudinal do Comboio Baseada no
Processo de Integração Numérica com Elementos Não Lineares", ISUTC, 2014.

A vehicle's position is where the train's front would be if every coupling ahead of it stood in the
middle of its slack. Gradient, effort and brake are taken once a step; the couplings and the running
resistance at every stage.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, copysign, fabs

from .air_brake cimport AirBrake
from .gear cimport mark50, mark50_loading, travel_of


cdef extern from "vectorised.h":
    ctypedef void VECTORISED

# The rows of `vehicles`, which has a column for each.
cdef enum:
    INERTIA, WEIGHT, CENTRE, R0, R1, R2, STARTING, PER_PSI, SPRING, INDEPENDENT
    SLACK  # of the coupling ahead
    REMOTE  # 1 for a vehicle that takes its orders by radio, and 0 for any other
    PROPERTIES

# The rows of `state`. Column i of TRAVEL, FORCE and TRIAL_FORCE is the coupling ahead of vehicle i.
cdef enum:
    X, V, TRAVEL, FORCE
    PUSH  # traction less the pull of the grade
    FRICTION  # what opposes motion at any speed
    STEADY  # the two together
    AIR  # the square term of resistance, in the open or in a tunnel
    DIRECTION  # 1, -1, or 0 for a vehicle that is stuck
    GRADE
    EFFORT, YIELD, TRIAL_X, TRIAL_V, TRIAL_FORCE, SUM_V, SUM_A, STATES

cdef double NOTCH_RATE = 1  # notches a second that the effort can follow; an assumption


@cython.final
cdef class Consist:
    cdef Py_ssize_t count, front_cell
    cdef const double[:, ::1] vehicles
    cdef double[:, ::1] state
    cdef const double[::1] track_starts, grades, tunnel_factors, neutral, grip
    cdef Py_ssize_t[::1] cells
    cdef const Py_ssize_t[::1] units
    cdef const double[:, :, ::1] efforts
    cdef double stiffness, strength, rows_per_speed, brake_factor
    cdef readonly AirBrake air
    cdef public double notch, independent, remote_notch, remote_independent, tail_wind
    cdef double loaded_notches[2]  # that the effort has reached: at the front, and by radio
    cdef readonly double work
    cdef readonly Py_ssize_t parted
    cdef double[:, ::1] extremes

    def __init__(
        self,
        const double[:, ::1] vehicles,
        AirBrake air,
        track,
        double stiffness,
        double strength,
    ):
        """`track` is steps: starts, grades, tunnel factors, and 1 in a neutral section.
        `stiffness` is a linear gear's, or 0 for the Mark-50."""
        if vehicles.shape[0] != PROPERTIES or not 0 < vehicles.shape[1] == len(air.cylinders):
            raise ValueError("every vehicle needs its properties and its valve")
        self.count, self.vehicles, self.air = vehicles.shape[1], vehicles, air
        self.track_starts, self.grades, self.tunnel_factors, self.neutral = track
        self.stiffness, self.strength = stiffness, strength
        self.state = np.zeros((STATES, self.count + 1))
        self.extremes = np.zeros((2, self.count + 1))
        self.cells = np.zeros(self.count, dtype=np.intp)
        self.set_rail(1, np.ones(2), 1, np.zeros(0, dtype=np.intp), np.zeros((0, 17, 2)))

    def set_rail(
        self,
        double speed_step,
        const double[::1] grip,
        double brake_factor,
        const Py_ssize_t[::1] units,
        const double[:, :, ::1] efforts,
    ):
        """Tables by speed: adhesion, and for each powered unit the effort in notches -8 to 8."""
        if efforts.shape[0] != units.shape[0] or efforts.shape[2] != grip.shape[0]:
            raise ValueError("the tables do not match")
        self.rows_per_speed, self.grip, self.brake_factor = 1 / speed_step, grip, brake_factor
        self.units, self.efforts = units, efforts

    @property
    def positions(self):
        return np.asarray(self.state)[X, :self.count]

    @property
    def speeds(self):
        return np.asarray(self.state)[V, :self.count]

    @property
    def forces(self):
        """In each coupling, from the front; tension is positive."""
        return np.asarray(self.state)[FORCE, 1:self.count]

    @property
    def front(self):
        """Its position and its speed."""
        return self.state[X, 0], self.state[V, 0]

    @property
    def adhesion_used(self):
        """The share of the leading vehicle's grip: positive under power, negative braking."""
        cdef double grip = _between(&self.grip[0], _row(self, self.state[V, 0]))
        cdef double brake = self.state[FRICTION, 0] - self.vehicles[R0, 0]
        return (max(self.state[EFFORT, 0], 0) - brake) / (grip * self.vehicles[WEIGHT, 0])

    def take_extremes(self):
        """Each coupling's least and greatest force since the last call."""
        found = np.array(self.extremes)[:, 1:self.count]
        np.asarray(self.extremes)[:] = self.state[FORCE]
        return found

    def take_peak(self):
        """The largest of those extremes, of either sign."""
        cdef double peak = 0
        cdef Py_ssize_t side, i
        for side in range(2):
            for i in range(1, self.count):
                if fabs(self.extremes[side, i]) > fabs(peak):
                    peak = self.extremes[side, i]
                self.extremes[side, i] = self.state[FORCE, i]
        return peak

    def largest_forces(self, Py_ssize_t parts):
        """Now, of either sign, in each of up to so many equal parts of the train."""
        cdef Py_ssize_t part, i, couplings = self.count - 1
        cdef double least, most
        found, parts = [], min(parts, couplings)
        for part in range(parts):
            least, most = INFINITY, -INFINITY
            for i in range(part * couplings // parts + 1, (part + 1) * couplings // parts + 1):
                least, most = min(least, self.state[FORCE, i]), max(most, self.state[FORCE, i])
            found.append(most if most > -least else least)
        return tuple(found)

    def place(self, double position, double speed, int slack_sign):
        """Stretched (1), bunched (-1), or with each coupling at its steady force (0)."""
        cdef Py_ssize_t i
        cdef double[:, ::1] state = self.state
        state[:, :] = 0
        state[X, :], state[V, :], self.parted = position, speed, 0
        self.loaded_notches = [self.notch, self.remote_notch]
        if slack_sign == 0:
            _find_steady_forces(self)
        for i in range(1, self.count):
            state[TRAVEL, i] = _travel_for(self, state[FORCE, i])
            state[X, i] = state[X, i - 1] - 2 * state[TRAVEL, i] - 0.5 * self.vehicles[SLACK, i] * (
                copysign(1, state[FORCE, i]) if state[FORCE, i] else slack_sign
            )
        np.asarray(self.extremes)[:] = state[FORCE]

    def advance(self, double dt, Py_ssize_t steps):
        """Takes that many steps of `dt`, or stops at the one in which a coupling parts."""
        cdef Py_ssize_t _step
        with nogil:
            for _step in range(steps):
                if self.parted:
                    break
                self.air.advance(dt)
                self.front_cell = _cell_from(self, self.front_cell, self.state[X, 0])
                _follow(self, &self.loaded_notches[0], self.notch, dt)
                _follow(self, &self.loaded_notches[1], self.remote_notch, dt)
                _load(self)
                _step_once(self, dt)


cdef inline void _follow(Consist train, double* loaded, double notch, double dt) noexcept nogil:
    loaded[0] += min(max(notch - loaded[0], -NOTCH_RATE * dt), NOTCH_RATE * dt)
    if train.neutral[train.front_cell]:
        # The breaker opens at once, and the effort builds up again afterwards.
        loaded[0] = min(loaded[0], 0)


cdef inline double _row(Consist train, double speed) noexcept nogil:
    return min(fabs(speed) * train.rows_per_speed, train.grip.shape[0] - 1.001)


cdef inline double _between(const double* table, double row) noexcept nogil:
    cdef Py_ssize_t i = <Py_ssize_t>row
    return table[i] + (row - i) * (table[i + 1] - table[i])


cdef inline Py_ssize_t _cell_from(Consist train, Py_ssize_t cell, double x) noexcept nogil:
    """The step of the track that holds `x`, sought from one near it."""
    while cell + 1 < train.grades.shape[0] and x >= train.track_starts[cell + 1]:
        cell += 1
    while cell > 0 and x < train.track_starts[cell]:
        cell -= 1
    return cell


cdef VECTORISED _load(Consist train) noexcept nogil:
    """The forces that hold for a step, and which way each vehicle moves."""
    cdef const double[:, ::1] of = train.vehicles
    cdef double[:, ::1] state = train.state
    cdef Py_ssize_t i, cell, unit, below
    cdef double notch, row, low
    cdef double grip = _between(&train.grip[0], _row(train, state[V, 0]))
    for unit in range(train.units.shape[0]):
        i = train.units[unit]
        notch = min(max(train.loaded_notches[of[REMOTE, i] > 0] + 8, 0), 15.999999)
        below, row = <Py_ssize_t>notch, _row(train, state[V, i])
        low = _between(&train.efforts[unit, below, 0], row)
        state[EFFORT, i] = low + (notch - below) * (
            _between(&train.efforts[unit, below + 1, 0], row) - low
        )
    for i in range(train.count):
        cell = _cell_from(train, train.cells[i], state[X, i] - of[CENTRE, i])
        train.cells[i] = cell
        state[AIR, i] = of[R2, i] * train.tunnel_factors[cell]
        state[GRADE, i] = train.grades[cell]
    _balance(train, grip)


cdef inline void _balance(Consist train, double grip) noexcept nogil:
    cdef const double* of = &train.vehicles[0, 0]
    cdef const double* cylinders = &train.air.cylinders[0]
    cdef double* state = &train.state[0, 0]
    cdef Py_ssize_t i, m = train.count, n = m + 1
    cdef double rail = train.brake_factor, independent
    cdef double leading = train.independent, remote = train.remote_independent
    cdef double tail_wind = train.tail_wind, overtaking
    cdef double brake, effort, weight, push, friction, net, breaks_away, speed, direction
    for i in range(m):
        effort, weight, speed = state[EFFORT * n + i], of[WEIGHT * m + i], state[V * n + i]
        brake = of[PER_PSI * m + i] * max(cylinders[i] - of[SPRING * m + i], 0)
        independent = remote if of[REMOTE * m + i] > 0 else leading
        brake = rail * (brake + independent * of[INDEPENDENT * m + i])
        friction = of[R0 * m + i] + min(brake - min(effort, 0), grip * weight)
        push = max(effort, 0) - weight * state[GRADE * n + i]
        # The resistance counts the air as holding a vehicle back, when a tail wind pushes as hard.
        overtaking = max(tail_wind - fabs(speed), 0)
        push += 2 * of[R2 * m + i] * overtaking * overtaking
        net = push + state[FORCE * n + i] - state[FORCE * n + i + 1]
        breaks_away = copysign(1, net) if fabs(net) >= friction + of[STARTING * m + i] else 0
        direction = breaks_away if speed == 0 else copysign(1, speed)
        state[PUSH * n + i], state[FRICTION * n + i] = push, friction
        state[DIRECTION * n + i] = direction
        state[YIELD * n + i] = fabs(direction) / of[INERTIA * m + i]
        state[STEADY * n + i] = push - direction * friction


cdef inline void _couple(Consist train, const double* x, double* force) noexcept nogil:
    cdef const double* last_travel = &train.state[TRAVEL, 0]
    cdef const double* last_force = &train.state[FORCE, 0]
    cdef const double* slack = &train.vehicles[SLACK, 0]
    cdef double stiffness = train.stiffness
    cdef Py_ssize_t i, count = train.count
    if stiffness:
        for i in range(1, count):
            force[i] = stiffness * travel_of(x[i - 1] - x[i], slack[i])
    else:
        for i in range(1, count):
            force[i] = mark50(travel_of(x[i - 1] - x[i], slack[i]), last_travel[i], last_force[i])


cdef inline void _stage(
    Consist train, const double* force, double weight, double ahead
) noexcept nogil:
    """Adds the rates at the trial state to the sums, and puts the next trial `ahead` seconds on."""
    # Plain rows, which the compiler takes several vehicles at a time.
    cdef const double* r1 = &train.vehicles[R1, 0]
    cdef double* state = &train.state[0, 0]
    cdef Py_ssize_t i, n = train.state.shape[1]
    cdef double v, a
    for i in range(n - 1):
        v = state[TRIAL_V * n + i]
        a = state[STEADY * n + i] + force[i] - force[i + 1]
        a -= v * (r1[i] + state[AIR * n + i] * fabs(v))
        a *= state[YIELD * n + i]
        state[SUM_V * n + i] += weight * v
        state[SUM_A * n + i] += weight * a
        state[TRIAL_X * n + i] = state[X * n + i] + ahead * v
        state[TRIAL_V * n + i] = state[V * n + i] + ahead * a


cdef VECTORISED _step_once(Consist train, double dt) noexcept nogil:
    cdef double* state = &train.state[0, 0]
    cdef Py_ssize_t i, stage, unit, m = train.count, n = m + 1
    cdef double* trial = state + TRIAL_FORCE * n
    cdef double speed, net
    cdef bint is_held
    for i in range(m):
        state[TRIAL_V * n + i], state[SUM_V * n + i], state[SUM_A * n + i] = state[V * n + i], 0, 0
    _stage(train, state + FORCE * n, dt / 6, dt / 2)
    for stage in range(3):
        _couple(train, state + TRIAL_X * n, trial)
        _stage(train, trial, dt / 3 if stage < 2 else dt / 6, dt if stage else dt / 2)
    for i in range(m):
        state[X * n + i] += state[SUM_V * n + i]
        state[V * n + i] += state[SUM_A * n + i]
    for unit in range(train.units.shape[0]):
        i = train.units[unit]
        train.work += max(state[EFFORT * n + i], 0) * fabs(state[SUM_V * n + i])
    _couple(train, state + X * n, trial)
    _keep_forces(train, trial)
    for i in range(m):
        # Friction stops a vehicle, and never turns it back.
        speed = state[V * n + i]
        net = state[PUSH * n + i] + state[FORCE * n + i] - state[FORCE * n + i + 1]
        is_held = (speed * state[DIRECTION * n + i] < 0) & (fabs(net) < state[FRICTION * n + i])
        state[V * n + i] = 0 if is_held else speed


cdef inline void _keep_forces(Consist train, const double* force) noexcept nogil:
    cdef double* state = &train.state[0, 0]
    cdef double* least = &train.extremes[0, 0]
    cdef double* most = &train.extremes[1, 0]
    cdef const double* slack = &train.vehicles[SLACK, 0]
    cdef double strength = train.strength
    cdef Py_ssize_t i, m = train.count, n = m + 1, overloaded = 0
    for i in range(1, m):
        state[TRAVEL * n + i] = travel_of(state[X * n + i - 1] - state[X * n + i], slack[i])
        state[FORCE * n + i] = force[i]
        least[i], most[i] = min(least[i], force[i]), max(most[i], force[i])
        overloaded += force[i] > strength
    while overloaded and not force[train.parted] > strength:
        train.parted += 1


cdef _find_steady_forces(Consist train):
    """Those that give every moving vehicle the same acceleration."""
    cdef double v = train.state[V, 0]
    if v:
        _load(train)
        state, of = np.asarray(train.state)[:, :train.count], np.asarray(train.vehicles)
        own = state[PUSH] - state[FRICTION] - v * (of[R1] + state[AIR] * v)
        surplus = np.cumsum(own - of[INERTIA] * own.sum() / of[INERTIA].sum())
        state[FORCE, 1:] = surplus[:train.count - 1]


cdef double _travel_for(Consist train, double force) noexcept nogil:
    cdef double low = 0, high = 1, middle
    cdef int _halving
    if train.stiffness or not force:
        return force / train.stiffness if force else 0
    for _halving in range(50):
        middle = 0.5 * (low + high)
        if mark50_loading(middle) < fabs(force):
            low = middle
        else:
            high = middle
    return copysign(high, force)
