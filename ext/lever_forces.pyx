"""Predicts the force that a long train's levers give, now and after any move of them.

The train is one mass. Its effort follows the notch with a lag, and heats the motors. Its air brake
cannot be eased, only released whole, and does less until the reservoirs have recharged. Each move
of the air is one ramp of force in time. The ramp takes off as much speed as the cylinders of the
ABD brake in J. A. Muianga, "Análise da dinâmica longitudinal do comboio" (2014) do together.
"""

from advisor.model import air_brake

cimport cython
from libc.math cimport exp

from .dynamics cimport Dynamics, between, least, most

LEAST_PSI, FULL_PSI = air_brake.LEAST_REDUCTION_PSI, air_brake.FULL_REDUCTION_PSI
# Seconds from advice to the lever: a driver takes 1 to 3, and looks once a second.
LEVER_LAG = 2.5

cdef double CHARGED_PSI = air_brake.CHARGED_PSI
# The reduction at which reservoir and cylinder are level, so that more does nothing.
cdef double EQUALISED_PSI = air_brake.FULL_SERVICE_PSI / air_brake.CYLINDER_PER_REDUCTION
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
        *,
        double release_delay,
        double recharge_time,
        double continuous,
        double rating,
        double gentle,
        double strongest,
        double starting,
    ):
        """`efforts` has a row like the train's tables for each notch. `air_forces` and
        `air_delays` are for each psi of reduction from charged reservoirs.

        The motors bear the `continuous` effort for ever, and twice its heat for `rating` seconds.
        The couplers are spared under the `gentle` effort, and in danger over the `strongest`.
        `starting` is the resistance that the train has only at rest.
        """
        if efforts.shape[0] != 2 * NOTCHES + 1 or efforts.shape[1] <= train.last_row:
            raise ValueError("the efforts need a full row for each notch")
        if not air_forces.shape[0] == air_delays.shape[0] == FULL_PSI + 2:
            raise ValueError("the air needs a row for each psi, and one more")
        self.train, self.efforts = train, efforts
        self.air_forces, self.air_delays = air_forces, air_delays
        self.release_delay, self.recharge_time = release_delay, recharge_time
        self.continuous, self.rating, self.starting = continuous, rating, starting
        self.gentle, self.strongest = gentle, strongest


@cython.final
cdef class LongState:
    """A long train at one instant: its motion, its levers, its air and its motors' heat."""

    def __init__(self, LeverForces forces, double x, double v, double time, int psi):
        """As if the reduction had been made long ago, from charged reservoirs."""
        self.run.time = self.run.stepped = self.run.air.since = self.run.air.settles = LONG_AGO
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

    def cool_from(self, LeverForces forces, double heat, double seconds):
        """The motors have stood for `seconds` since they had this heat."""
        self.run.heat = most(heat - seconds / forces.rating, 0)

    def take_air(self, LongState other):
        self.run.air = other.run.air

    def spent_psi(self, LeverForces forces):
        return _spent(forces, &self.run.air, self.run.time)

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


cdef inline double _effective(int psi, double spent) noexcept nogil:
    """The reduction that would do as much from charged reservoirs."""
    return most(least(psi - spent, EQUALISED_PSI * (1 - spent / CHARGED_PSI)), 0)


cdef inline double _by_psi(const double* table, double psi) noexcept nogil:
    return between(table + <Py_ssize_t>psi, psi)


cdef inline double _spent(LeverForces forces, Air* air, double time) noexcept nogil:
    """A release and the next reduction take equally long to reach a wagon, so its reservoir has
    the whole time between them to recharge."""
    if air.psi:
        return air.spent
    return air.spent * exp(-most(time - air.since, 0) / forces.recharge_time)


cdef void order(LeverForces forces, RunState* run, int psi, double lag) noexcept nogil:
    """Moves the air `lag` seconds from now. A smaller reduction than the one made does nothing."""
    cdef Air* air = &run.air
    if psi == air.psi or 0 < psi < air.psi:
        return
    cdef double time = run.time + lag, spent = _spent(forces, air, time)
    cdef double before = _effective(air.psi, spent), after = _effective(psi, spent)
    cdef double force = _by_psi(&forces.air_forces[0], after), delay = forces.release_delay
    cdef int i
    if psi:
        delay = _by_psi(&forces.air_delays[0], after - before)
    else:
        spent += before
    if not (psi and air.psi):
        air.since = time
    # The ramp's middle is at the delay, and it must have some length.
    cdef double first = least(FIRST_BITE, 0.9 * delay)
    for i in range(RAMPS - 1):
        air.ramps[i] = air.ramps[i + 1]
    air.ramps[RAMPS - 1] = Ramp(time + first, time + 2 * delay - first, force - air.force)
    air.settles = most(air.settles, air.ramps[RAMPS - 1].end)
    air.psi, air.force, air.spent, run.ordered = psi, force, spent, run.time


cdef int psi_for(LeverForces forces, RunState* run, double force) noexcept nogil:
    """The least reduction that gives this force, from the reservoirs as they are."""
    cdef double spent = _spent(forces, &run.air, run.time + LEVER_LAG)
    cdef int psi = max(LEAST_PSI, run.air.psi)
    while psi < FULL_PSI and _by_psi(&forces.air_forces[0], _effective(psi, spent)) < force:
        psi += 1
    return psi


cdef void warm(LeverForces forces, RunState* run, double dt) noexcept nogil:
    """The motors heat by the square of their current, which goes with the effort."""
    cdef double load = most(felt_effort(forces, run), 0) / forces.continuous
    run.heat = most(run.heat + dt * (load * load - 1) / forces.rating, 0)
