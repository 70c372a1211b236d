"""Predicts the force that a long train's levers give, now and after any move of them.

The train is one mass. Its effort follows the notch with a lag, and heats the motors. Its air brake
cannot be eased, only released whole, and does less until the reservoirs have recharged. Each move
of the air is a ramp of force in time, which takes off as much speed as the cylinders do together.

By the formula of J. A. Muianga, "Análise da dinâmica longitudinal do comboio" (2014), that ramp is
straight. With a brake pipe it is the parabola of `advisor.model.brake_pipe`, and a first reduction
has a short straight ramp before it, for the wagons' quick service.
"""

from advisor.model import air_brake, brake_pipe

cimport cython
from libc.math cimport ceil, exp

from .dynamics cimport Dynamics, between, least, most

LEAST_PSI, FULL_PSI = air_brake.LEAST_REDUCTION_PSI, air_brake.FULL_REDUCTION_PSI
# Seconds from advice to the lever: a driver takes 1 to 3, and looks once a second.
LEVER_LAG = 2.5

cdef double CHARGED_PSI = air_brake.CHARGED_PSI
cdef double EQUALISED_PSI = air_brake.EQUALISED_PSI
cdef double QUICK_PSI = brake_pipe.QUICK_PSI, AFTER_EMERGENCY = brake_pipe.AFTER_EMERGENCY
cdef double SPENT_AT_TAIL = brake_pipe.SPENT_AT_TAIL, HOLDING_PSI = brake_pipe.HOLDING_PSI
cdef double RETURNED_PSI = brake_pipe.RETURNED_PSI
cdef double DEAD_SHARE = brake_pipe.DEAD_SHARE, LONGEST_DEAD = brake_pipe.LONGEST_DEAD
# Seconds from the lever to the leading wagons' shoes: their valves wait 2.5, and a spring yields.
cdef double FIRST_BITE = 3
cdef double LONG_AGO = -1e9


@cython.final
cdef class LeverForces:
    """What a long train's levers do."""

    def __init__(
        self,
        Dynamics train,
        const double[:, ::1] efforts,
        const double[::1] air_forces,
        const double[::1] air_delays,
        const double[::1] recharge_times,
        *,
        pipe,
        double release_delay,
        double slowness,
        double trimming_delay,
        double continuous,
        double rating,
        double gentle,
        double strongest,
        double starting,
    ):
        """`efforts` has a row like the train's tables for each notch. The next three are for each
        psi of reduction from charged reservoirs. `pipe` is a `PipeResponse`, or None for the
        formula. `slowness` is the seconds by which a usual reduction takes longer than by that.
        `trimming_delay` is that of the train's `Brakes`.

        The motors bear the `continuous` effort for ever, and twice its heat for `rating` seconds.
        The couplers are spared under the `gentle` effort, and in danger over the `strongest`.
        `starting` is the resistance that the train has only at rest.
        """
        if efforts.shape[0] != 2 * NOTCHES + 1 or efforts.shape[1] <= train.last_row:
            raise ValueError("the efforts need a full row for each notch")
        if not air_forces.shape[0] == air_delays.shape[0] == len(recharge_times) == FULL_PSI + 2:
            raise ValueError("the air needs a row for each psi, and one more")
        self.train, self.efforts = train, efforts
        self.air_forces, self.air_delays = air_forces, air_delays
        self.release_delay, self.recharge_times = release_delay, recharge_times
        self.has_pipe, self.slowness = pipe is not None, slowness
        self.trimming_delay = trimming_delay
        if self.has_pipe:
            self.pipe = PipeTimes(
                pipe.travel, pipe.quick_delay, pipe.quick_wait, pipe.emergency_delay,
                pipe.emergency_release,
            )
        self.continuous, self.rating, self.starting = continuous, rating, starting
        self.gentle, self.strongest = gentle, strongest


@cython.final
cdef class LongState:
    """A long train at one instant: its motion, its levers, its air and its motors' heat."""

    def __init__(self, LeverForces forces, double x, double v, double time, int psi):
        """As if the reduction had been made long ago, from charged reservoirs."""
        self.run.time = self.run.stepped = self.run.air.since = self.run.air.settles = LONG_AGO
        self.run.air_gain, self.run.air.recharge_time = 1, forces.recharge_times[0]
        self.order(forces, psi, True)
        self.run.ordered = LONG_AGO
        self.run.felt = self.run.notch = -NOTCHES if psi else 0
        self.run.regime = HOLD if v else STAND
        self.place(x, v, time)

    def copy(self):
        cdef LongState other = LongState.__new__(LongState)
        other.run = self.run
        return other

    def place(self, double x, double v, double time):
        self.run.x, self.run.v, self.run.time = x, v, time

    def set_notch(self, int notch):
        notch = min(max(notch, -NOTCHES), NOTCHES)
        if notch != self.run.notch:
            self.run.notch, self.run.stepped = notch, self.run.time

    def order(self, LeverForces forces, int psi, bint is_made=False):
        """A reduction, or 0 to release: one that the driver has made, or else is now told to."""
        order(forces, &self.run, min(max(psi, 0), FULL_PSI), 0 if is_made else LEVER_LAG)
        if psi >= CHARGED_PSI and forces.has_pipe and not self.run.air.is_vented:
            _vent(forces, &self.run)

    def cool_from(self, LeverForces forces, double heat, double seconds):
        """The motors have stood for `seconds` since they had this heat."""
        self.run.heat = most(heat - seconds / forces.rating, 0)

    def take_air(self, LongState other):
        self.run.air = other.run.air

    def has_air_of(self, LongState other):
        cdef Air* air = &other.run.air
        return self.run.air.psi == air.psi and self.run.air.is_vented == air.is_vented

    def least_psi(self, LeverForces forces):
        return least_psi(forces, &self.run)

    @property
    def air_gain(self):
        return self.run.air_gain

    @air_gain.setter
    def air_gain(self, double gain):
        self.run.air_gain = gain

    @property
    def spent_psi(self):
        return _spent(&self.run.air, self.run.time)

    def effort(self, LeverForces forces):
        """What the notch asks for."""
        return effort(forces, self.run.notch, self.run.v)

    @property
    def air_force(self):
        """What is on now, and will stay on."""
        return least(air_force(&self.run.air, self.run.time), self.run.air.force)

    @property
    def motion(self):
        return self.run.x, self.run.v, self.run.time

    @property
    def levers(self):
        return self.run.notch, self.run.air.psi

    @property
    def regime(self):
        return self.run.regime

    @property
    def ordered(self):
        return self.run.ordered


cdef inline double _holding_psi(double spent) noexcept nogil:
    """The least reduction that stays on in a brake pipe."""
    return SPENT_AT_TAIL * spent + HOLDING_PSI


cdef inline double _effective(LeverForces forces, int psi, double spent) noexcept nogil:
    """The reduction that would do as much from charged reservoirs."""
    if forces.has_pipe and psi < _holding_psi(spent):
        return 0
    return most(least(psi - spent, EQUALISED_PSI * (1 - spent / CHARGED_PSI)), 0)


cdef inline double _by_psi(const double* table, double psi) noexcept nogil:
    return between(table + <Py_ssize_t>psi, psi)


cdef inline double _spent(Air* air, double time) noexcept nogil:
    """A release and the next reduction take equally long to reach a wagon, so its reservoir has
    the whole time between them to recharge."""
    if air.psi or not air.spent:
        return air.spent
    return air.spent * exp(-most(time - air.since, 0) / air.recharge_time)


cdef void order(LeverForces forces, RunState* run, int psi, double lag) noexcept nogil:
    """Moves the air `lag` seconds from now. A smaller reduction than the one made does nothing."""
    cdef Air* air = &run.air
    if psi == air.psi or 0 < psi < air.psi:
        return
    cdef double time = run.time + lag, spent = _spent(air, time)
    cdef double before = _effective(forces, air.psi, spent), after = _effective(forces, psi, spent)
    if not forces.has_pipe:
        _move_by_formula(forces, air, time, before, after, psi)
    elif psi:
        _lower_the_pipe(forces, air, time, before, after)
    elif air.is_vented:
        before = EQUALISED_PSI * (1 - spent / CHARGED_PSI)
        _raise_the_pipe(forces, air, time)
    else:
        # Air that has not yet left the reservoirs when the release arrives stays in them.
        before -= air.flowing * yet_to_come(&air.ramps[RAMPS - 1], time + forces.pipe.travel)
        before = most(before - RETURNED_PSI, 0)
        _raise_the_pipe(forces, air, time)
    if not psi:
        spent += before
        air.recharge_time = _by_psi(&forces.recharge_times[0], least(spent, FULL_PSI))
        air.recharge_time *= AFTER_EMERGENCY if air.is_vented else 1
        air.is_vented = False
    if not (psi and air.psi):
        air.since = time
    air.psi, air.spent, run.ordered = psi, spent, run.time


cdef inline void _add(Air* air, double start, double end, double force, bint bends) noexcept nogil:
    """A ramp that ends at this force."""
    cdef int i
    for i in range(RAMPS - 1):
        air.ramps[i] = air.ramps[i + 1]
    air.ramps[RAMPS - 1], air.force = Ramp(start, end, force - air.force, bends), force
    air.settles = most(air.settles, end)


cdef inline void _move_by_formula(
    LeverForces forces, Air* air, double time, double before, double after, int psi
) noexcept nogil:
    cdef double delay = forces.release_delay
    if psi:
        delay = _by_psi(&forces.air_delays[0], after - before)
    # The ramp's middle is at the delay, and it must have some length.
    cdef double first = least(FIRST_BITE, 0.9 * delay)
    _add(air, time + first, time + 2 * delay - first, _by_psi(&forces.air_forces[0], after), False)


cdef inline double _stop_the_flow(Air* air, double time) noexcept nogil:
    """Ends the last application's ramp where it has got to. Returns the psi that were to come."""
    cdef double left = yet_to_come(&air.ramps[RAMPS - 1], time), psi = left * air.flowing
    cdef int i
    if air.flowing:
        air.force -= left * air.ramps[RAMPS - 1].change
        air.flowing, air.settles = 0, time
        for i in range(RAMPS - 1, 0, -1):
            air.ramps[i] = air.ramps[i - 1]
            air.settles = most(air.settles, air.ramps[i].end)
        air.ramps[0].change = 0
    return psi


cdef inline void _lower_the_pipe(
    LeverForces forces, Air* air, double time, double before, double after
) noexcept nogil:
    """All the air leaves by the same valves, so what is still to come of an earlier reduction
    joins this one."""
    cdef double force
    if after <= before:
        return
    if not before:
        before = least(QUICK_PSI, after)
        force = _by_psi(&forces.air_forces[0], before)
        _add(air, time, time + 2 * forces.pipe.quick_delay, force, False)
        time += forces.pipe.quick_wait
    cdef double psi = after - before + _stop_the_flow(air, time)
    cdef double delay = _by_psi(&forces.air_delays[0], psi)
    cdef double dead = least(DEAD_SHARE * delay, LONGEST_DEAD)
    _add(air, time + dead, time + 3 * delay - 2 * dead, _by_psi(&forces.air_forces[0], after), True)
    air.flowing = psi


cdef inline void _raise_the_pipe(LeverForces forces, Air* air, double time) noexcept nogil:
    cdef double delay = forces.release_delay + air.is_vented * forces.pipe.emergency_release
    _stop_the_flow(air, time)
    _add(air, time, time + 3 * delay, 0, True)


cdef void _vent(LeverForces forces, RunState* run) noexcept nogil:
    """An emergency. It is counted as a full service application that comes at once, and it leaves
    the reservoirs as low."""
    cdef Air* air = &run.air
    order(forces, run, FULL_PSI, 0)
    _stop_the_flow(air, run.time)
    cdef double force = forces.air_forces[FULL_PSI] * (1 - air.spent / CHARGED_PSI)
    _add(air, run.time, run.time + 2 * forces.pipe.emergency_delay, force, False)
    air.is_vented = True


cdef double whole_psi(RunState* run) noexcept nogil:
    """What a full reduction would be worth now, as one from charged reservoirs."""
    return most(EQUALISED_PSI - _spent(&run.air, run.time), 0)


cdef int least_psi(LeverForces forces, RunState* run) noexcept nogil:
    """The least reduction that may be made now."""
    cdef int psi = max(LEAST_PSI, run.air.psi)
    if forces.has_pipe:
        psi = max(psi, <int>ceil(_holding_psi(_spent(&run.air, run.time))))
    return min(psi, FULL_PSI)


cdef int psi_for(LeverForces forces, RunState* run, double force) noexcept nogil:
    """The least reduction that gives this force, from the reservoirs as they are."""
    cdef double spent = _spent(&run.air, run.time + LEVER_LAG)
    cdef int psi = least_psi(forces, run)
    while psi < FULL_PSI and _by_psi(&forces.air_forces[0], _effective(forces, psi, spent)) < force:
        psi += 1
    return psi


cdef void warm(LeverForces forces, RunState* run, double dt) noexcept nogil:
    """The motors heat by the square of their current, which goes with the effort."""
    cdef double load = most(felt_effort(forces, run), 0) / forces.continuous
    run.heat = most(run.heat + dt * (load * load - 1) / forces.rating, 0)
