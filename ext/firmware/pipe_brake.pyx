"""The automatic air brake as a flow of air: the brake pipe, and every valve and reservoir on it.

The air obeys the one-dimensional equations of mass and momentum at a constant temperature, with
Darcy's friction:

    dp/dt = -dq/dx        dq/dt = -c²·dp/dx - f·q·|q| / (2·D·p)

Here q is the mass flux times c², so it is in psi·m/s. Each vehicle is one cell, with the flows on
its ends (a staggered grid). Flows and pressures are stepped in turn, and the friction implicitly.

A control valve knows only the pipe beside it. So the speed at which an application or a release
travels is a result, and so are the faults of a real brake: a reduction that is too small for spent
reservoirs releases again. The constants are in `firmware_sim.pneumatics`.
"""

import numpy as np

from advisor.model import air_brake as model
from firmware_sim import pneumatics as usual

cimport cython
from libc.math cimport fabs

from .air_brake cimport AirBrake

cdef double CHARGED_PSI = model.CHARGED_PSI, EXHAUST_LAG = model.RELEASE_TIME
cdef double ATMOSPHERE_PSI = usual.ATMOSPHERE_PSI, AIR_STEP = usual.AIR_STEP
# In psi a second. A brake in which nothing moves faster is left as it is until the next order.
cdef double STILL = 2e-4

ctypedef struct Settings:
    double friction, service_rate, quick_service, bore, auxiliary, emergency, cylinder, sound
    double viscosity, leakage, applies_at, releases_at, quick_release, quick_time, port_lag
    double bleed_time, bleed_lag, service_lag, charging_lag, chamber_lag, vents_at, vent_time
    double sensing_lag, emergency_rise, dumps_at

# The rows of `state`, which has a column for each vehicle.
cdef enum:
    LENGTH
    FEEDER  # 0, or which driver's valve is here
    PIPE
    FLOW  # from the vehicle ahead
    SENSED  # the pipe, as the control valve feels it through its branch
    AUXILIARY, EMERGENCY, CHAMBER
    POSITION  # of the control valve
    TIMER  # the seconds for which it still works on the pipe
    GOAL  # the pressure that it takes the pipe to
    ROWS

cdef enum:
    RELEASED, APPLIED, VENTED

cdef enum:
    LEADING = 1
    REMOTE = 2

ctypedef struct DriversValve:
    double reduction
    double kept  # the pressure in its equalising reservoir, which it makes the pipe follow


@cython.final
cdef class PipeBrake(AirBrake):
    cdef Settings of
    cdef object pneumatics
    cdef double[:, ::1] state
    cdef Py_ssize_t[::1] feeders
    cdef DriversValve leading, remote
    cdef double owed  # seconds that are yet to be stepped
    cdef bint is_settled

    def __init__(self, lengths, remotes, pneumatics):
        """Charged and released. The first vehicle has a driver's valve, and so has each vehicle
        whose index is in `remotes`."""
        super().__init__(len(lengths))
        state = np.zeros((ROWS, len(lengths) + 1))
        state[LENGTH, :len(lengths)] = np.maximum(lengths, usual.SHORTEST_PIPE)
        state[FEEDER, list(remotes)], state[FEEDER, 0] = REMOTE, LEADING
        self.state, self.feeders = state, np.flatnonzero(state[FEEDER])
        self.pneumatics, self.of = pneumatics, pneumatics._asdict()
        self.hold(0)

    @property
    def pipe_psi(self):
        return self._rows()[PIPE]

    @property
    def reservoir_psi(self):
        """In the auxiliary reservoirs, and then in the emergency ones."""
        return self._rows()[AUXILIARY:EMERGENCY + 1]

    @property
    def tail_psi(self):
        return max(self.state[PIPE, self.cylinders.shape[0] - 1], 0)

    def order(self, double reduction):
        """0 releases, and the whole pipe is an emergency. There is no partial release."""
        self.is_settled &= not _move(&self.leading, reduction)
        self.reduction = self.leading.reduction

    def order_remote(self, double reduction):
        """The same order, as it reaches the remote locomotives."""
        self.is_settled &= not _move(&self.remote, reduction)

    def hold(self, double reduction):
        """As if this reduction had been made long ago, from full reservoirs."""
        state, of, kept = self._rows(), self.pneumatics, CHARGED_PSI - reduction
        charged = CHARGED_PSI - of.leakage_drops(state[LENGTH], state[FEEDER], CHARGED_PSI)
        state[PIPE:] = 0
        state[PIPE] = state[CHAMBER] = kept - of.leakage_drops(state[LENGTH], state[FEEDER], kept)
        state[SENSED] = state[PIPE]
        drawn_on = of.auxiliary + of.emergency * (kept <= 0)
        state[AUXILIARY] = np.maximum(state[PIPE], charged * drawn_on / (drawn_on + of.cylinder))
        state[EMERGENCY] = state[AUXILIARY] if kept <= 0 else charged
        state[POSITION] = VENTED if kept <= 0 else APPLIED if reduction else RELEASED
        self.cylinder_psi[:] = (charged - state[AUXILIARY]) * drawn_on / of.cylinder
        self.leading = self.remote = DriversValve(reduction, kept)
        self.reduction, self.owed, self.is_settled = reduction, 0, True

    def _rows(self):
        return np.asarray(self.state)[:, :self.cylinders.shape[0]]

    cdef void advance(self, double dt) noexcept nogil:
        """The air has a step of its own, so its course does not depend on the train's."""
        if self.is_settled:
            return
        self.owed += dt
        while self.owed >= AIR_STEP:
            self.owed -= AIR_STEP
            _flow(self)
            _feed(self)
            self.is_settled = _work_valves(self) < STILL * AIR_STEP and _is_kept(self)


cdef bint _move(DriversValve* valve, double reduction) noexcept nogil:
    """Returns whether the order changes anything."""
    if reduction == valve.reduction or 0 < reduction < valve.reduction:
        return False
    valve.reduction = reduction
    if not 0 < reduction < CHARGED_PSI:
        valve.kept = CHARGED_PSI - reduction
    return True


cdef inline bint _is_kept(PipeBrake brake) noexcept nogil:
    return brake.leading.kept == brake.remote.kept == CHARGED_PSI - brake.leading.reduction


cdef inline void _flow(PipeBrake brake) noexcept nogil:
    cdef const double* length = &brake.state[LENGTH, 0]
    cdef double* pipe = &brake.state[PIPE, 0]
    cdef double* flow = &brake.state[FLOW, 0]
    cdef Py_ssize_t i, count = brake.cylinders.shape[0]
    cdef double push = 2 * AIR_STEP * brake.of.sound * brake.of.sound
    cdef double rough = AIR_STEP * brake.of.friction / brake.of.bore
    cdef double smooth = 1 + AIR_STEP * brake.of.viscosity, held = 1 - AIR_STEP * brake.of.leakage
    for i in range(1, count):
        flow[i] = (flow[i] + push * (pipe[i - 1] - pipe[i]) / (length[i - 1] + length[i])) / (
            smooth + rough * fabs(flow[i]) / (pipe[i - 1] + pipe[i] + 2 * ATMOSPHERE_PSI)
        )
    for i in range(count):
        pipe[i] = held * pipe[i] + AIR_STEP * (flow[i] - flow[i + 1]) / length[i]


cdef inline void _feed(PipeBrake brake) noexcept nogil:
    """A driver's valve passes as much air as an endless pipe would, so it reflects no wave."""
    cdef Py_ssize_t i, feeder
    cdef double gap, opening
    cdef DriversValve* valve
    _lower(&brake.leading, brake.of.service_rate)
    _lower(&brake.remote, brake.of.service_rate)
    for feeder in range(brake.feeders.shape[0]):
        i = brake.feeders[feeder]
        valve = &brake.leading if brake.state[FEEDER, i] == LEADING else &brake.remote
        gap = valve.kept - brake.state[PIPE, i]
        if (valve.reduction > 0) != (brake.leading.reduction > 0):
            # A remote valve that would work against the leading one shuts until its order comes.
            continue
        if gap > 0 and valve.kept > CHARGED_PSI - brake.leading.reduction:
            # It makes up for leaks only once the reduction is made, or it would undo quick service.
            continue
        opening = AIR_STEP * brake.of.sound / brake.state[LENGTH, i]
        brake.state[PIPE, i] += gap * opening / (1 + opening)


cdef inline void _lower(DriversValve* valve, double rate) noexcept nogil:
    valve.kept = max(valve.kept - rate * AIR_STEP, CHARGED_PSI - valve.reduction)


cdef inline double _work_valves(PipeBrake brake) noexcept nogil:
    """Returns the most that any pressure has moved."""
    cdef Settings* of = &brake.of
    cdef Py_ssize_t i, n = brake.state.shape[1]
    cdef double* at
    cdef double* cylinder
    cdef double moved = 0, before, chamber = AIR_STEP / of.chamber_lag
    for i in range(n - 1):
        at, cylinder = &brake.state[0, i], &brake.cylinders[i]
        before = cylinder[0]
        _shift(of, at, n)
        if at[POSITION * n] == RELEASED:
            _charge(of, at, n)
            cylinder[0] -= cylinder[0] * (AIR_STEP / EXHAUST_LAG)
        elif at[POSITION * n] == APPLIED:
            _apply(of, at, n, cylinder)
        else:
            _vent(of, at, n, cylinder)
        moved = max(moved, fabs(cylinder[0] - before), at[TIMER * n])
        before = chamber * (at[PIPE * n] - at[CHAMBER * n])
        at[CHAMBER * n] += before
        at[TIMER * n] = max(at[TIMER * n] - AIR_STEP, 0)
        moved = max(moved, fabs(before))
    return moved


# These take one vehicle's column of the state, whose rows are `n` apart.

cdef inline void _shift(Settings* of, double* at, Py_ssize_t n) noexcept nogil:
    """Moves the control valve."""
    at[SENSED * n] += (at[PIPE * n] - at[SENSED * n]) * (AIR_STEP / of.sensing_lag)
    cdef double pipe = at[SENSED * n], auxiliary = at[AUXILIARY * n]
    if at[CHAMBER * n] - pipe > of.vents_at:
        if at[POSITION * n] != VENTED or at[TIMER * n] == 0:
            at[POSITION * n], at[TIMER * n] = VENTED, of.vent_time
    elif at[POSITION * n] == RELEASED:
        if pipe < auxiliary - of.applies_at:
            at[POSITION * n], at[TIMER * n] = APPLIED, of.quick_time + of.bleed_time
            at[GOAL * n] = auxiliary - of.quick_service
    elif pipe > auxiliary + of.releases_at:
        at[POSITION * n], at[TIMER * n] = RELEASED, of.quick_time
        at[GOAL * n] = auxiliary + of.quick_release


cdef inline void _charge(Settings* of, double* at, Py_ssize_t n) noexcept nogil:
    cdef double* pipe = at + PIPE * n
    cdef double length = at[LENGTH * n], choke = AIR_STEP / of.charging_lag, rise
    if at[TIMER * n]:
        rise = max(min(at[GOAL * n], at[EMERGENCY * n]) - pipe[0], 0) * (AIR_STEP / of.port_lag)
        pipe[0] += rise
        at[EMERGENCY * n] -= rise * length / of.emergency
    cdef double auxiliary = choke * (pipe[0] - at[AUXILIARY * n])
    # A check valve keeps the emergency reservoir's air in.
    cdef double emergency = choke * max(pipe[0] - at[EMERGENCY * n], 0)
    at[AUXILIARY * n] += auxiliary
    at[EMERGENCY * n] += emergency
    pipe[0] -= (auxiliary * of.auxiliary + emergency * of.emergency) / length


cdef inline void _apply(Settings* of, double* at, Py_ssize_t n, double* cylinder) noexcept nogil:
    """The auxiliary reservoir fills the cylinder until it is down to the pipe, or level with it."""
    cdef double gain = of.auxiliary / of.cylinder, auxiliary = at[AUXILIARY * n]
    cdef double lag = of.port_lag if at[TIMER * n] > of.bleed_time else of.bleed_lag
    if at[TIMER * n] and at[PIPE * n] > at[GOAL * n]:
        at[PIPE * n] -= (at[PIPE * n] - at[GOAL * n]) * AIR_STEP / lag
    cdef double fall = min(auxiliary - at[PIPE * n], (auxiliary - cylinder[0]) / (1 + gain))
    fall = max(fall, 0) * (AIR_STEP / of.service_lag)
    at[AUXILIARY * n] -= fall
    cylinder[0] += gain * fall


cdef inline void _vent(Settings* of, double* at, Py_ssize_t n, double* cylinder) noexcept nogil:
    """Both reservoirs fill the cylinder. Once the pipe comes back, the auxiliary one and the
    cylinder help to fill it, which brings the release on."""
    cdef double both = of.auxiliary + of.emergency, level, rise
    if at[TIMER * n]:
        at[PIPE * n] -= at[PIPE * n] * (AIR_STEP / of.port_lag)
    if at[TIMER * n] or at[PIPE * n] < of.dumps_at:
        level = (at[AUXILIARY * n] * of.auxiliary + at[EMERGENCY * n] * of.emergency) / both
        rise = (level - cylinder[0]) * both / (both + of.cylinder)
        rise = min(max(rise, 0), AIR_STEP * of.emergency_rise)
        cylinder[0] += rise
        at[AUXILIARY * n] = at[EMERGENCY * n] = level - rise * of.cylinder / both
    elif at[PIPE * n] < at[AUXILIARY * n]:
        rise = (at[AUXILIARY * n] - at[PIPE * n]) * (AIR_STEP / of.service_lag)
        at[PIPE * n] += rise
        at[AUXILIARY * n] -= rise * at[LENGTH * n] / (of.auxiliary + of.cylinder)
        cylinder[0] = min(cylinder[0], at[AUXILIARY * n])
