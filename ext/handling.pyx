"""Drives a long train by its levers: the notch, the dynamic brake and the pipe reduction.

The train is one mass. Its effort follows the notch with a lag, and each move of its air brake is a
ramp of force in time. The air cannot be eased, only released whole, and does less until the
reservoirs have recharged.

`Road` lays a speed envelope that the air alone could keep to. `Road.decide` chooses the levers from
short forecasts against it, and a plan (`Road.drive`) is that same choice made every second to the
stop. The method is rollout of a fallback policy, as in Bertsekas, "Dynamic Programming and Optimal
Control": a lever is allowed while stepping down to the full dynamic brake, and then making the
reduction that the line needs, would still keep the train under the envelope.

Forces are per unit of inertia. Every constant is an assumption.
"""

import numpy as np

from advisor.model import air_brake, levers

cimport cython
from libc.math cimport INFINITY, NAN, ceil, exp, fabs

from .course cimport Course
from .dynamics cimport Dynamics, between, least, most, resistance, row_at, speed_of

cdef enum:
    POWER, HOLD, COAST, BRAKE, STAND

cdef enum:
    NOTCHES = 8
    RAMPS = 4  # moves of the air that can be under way at once
    COLUMNS = 8

cdef int LEAST_PSI = air_brake.LEAST_REDUCTION_PSI, FULL_PSI = air_brake.FULL_REDUCTION_PSI
cdef int PARKED_PSI = levers.PARKED.reduction_psi
cdef double CHARGED = air_brake.CHARGED_PSI
cdef double EQUALISED = air_brake.FULL_SERVICE_PSI / air_brake.CYLINDER_PER_REDUCTION

# Seconds.
cdef double STEP_UP = levers.STEP_UP, STEP_DOWN = levers.STEP_DOWN
cdef double REACTION = 2.5  # from advice to the lever, with a glance a second
cdef double FIRST_BITE = 3  # from the lever to the leading wagons' shoes
cdef double ANSWER = 6  # for which a move of the air stands before the next
cdef double TRIMMING = 24  # over which one notch is judged
cdef double FALLBACK = 100  # over which the fallback is judged: all the notches, and the air
cdef double PREVIEW = 14  # by which the air is set ahead of the need for it
cdef double SETTLING = 50  # the time constant of reaching a speed under power
cdef double STUCK = 90  # at a stand, after which a plan gives up
# In m/s.
cdef double PLAY = 0.1  # over the envelope, that asks for a notch less
cdef double TOLERATED = 0.3  # over it, that asks for more air than the line needs
cdef double SAG = 1.4  # under it, that is worth a release
cdef double CRAWL = 2.5  # the least running speed
cdef double SLOWEST = 15 / 3.6  # that a descent is ever planned at
# In m/s².
cdef double BRAKING = 0.11  # to a limit or a stop, where the brake has that to spare
cdef double EASING = 0.02  # down to a speed that only the timetable asks for
cdef double ENOUGH = 0.012  # of acceleration, short of which the short-time rating is used
# Shares.
cdef double AIR_SHARE = 0.55  # of what the whole air brake has over the gradient
cdef double TRIM_SHARE = 0.65  # of the dynamic brake, so that it can trim either way
cdef double SLOWING_SHARE = 0.55  # of it, that slows a train whose air only holds it
cdef int HELD_PSI = 20  # the most that a descent is held with, which leaves some to stop with
# Metres.
cdef double CELL = 10
cdef double OVERLAP = 40  # past a stop, that supervision always leaves
cdef double AT_THE_MARK = 12

ctypedef struct Ramp:
    double start, end, change

ctypedef struct Air:
    int psi
    double force  # once every ramp is over
    double spent  # psi by which the reservoirs were short of charged at `since`
    double since  # when it was last applied from release, or released
    double settles
    Ramp ramps[RAMPS]

ctypedef struct Run:
    double x, v, time
    int notch, regime
    double felt  # the notch that the effort has reached
    double stepped, ordered  # when the notch and the air were last moved
    double heat  # the share of the short-time rating that is used up
    Air air


@cython.final
cdef class Stock:
    """What a long train's levers do."""

    cdef Dynamics train
    cdef const double[:, ::1] efforts
    cdef const double[::1] forces, delays
    cdef double release_delay, recharge_time, continuous, rating, starting

    def __init__(
        self,
        Dynamics train,
        const double[:, ::1] efforts,
        const double[::1] forces,
        const double[::1] delays,
        *,
        double release_delay,
        double recharge_time,
        double continuous,
        double rating,
        double starting,
    ):
        """`efforts` has a row like the train's tables for each notch from -8 to 8. `forces` and
        `delays` are the air's, for each psi of reduction from charged reservoirs."""
        if efforts.shape[0] != 2 * NOTCHES + 1 or efforts.shape[1] <= train.last_row:
            raise ValueError("the efforts need a full row for each notch")
        if not forces.shape[0] == delays.shape[0] == FULL_PSI + 2:
            raise ValueError("the air needs a row for each psi, and one more")
        self.train, self.efforts, self.forces, self.delays = train, efforts, forces, delays
        self.release_delay, self.recharge_time = release_delay, recharge_time
        self.continuous, self.rating, self.starting = continuous, rating, starting


cdef inline double _effort(Stock stock, int notch, double v) noexcept nogil:
    cdef double row = row_at(stock.train, v)
    return between(&stock.efforts[notch + NOTCHES, <Py_ssize_t>row], row)


cdef inline double _felt_effort(Stock stock, Run* run) noexcept nogil:
    cdef double place = least(run.felt + NOTCHES, 2 * NOTCHES - 1e-9)
    cdef int below = <int>place
    cdef double low = _effort(stock, below - NOTCHES, run.v)
    return low + (place - below) * (_effort(stock, below + 1 - NOTCHES, run.v) - low)


cdef inline double _effective(int psi, double spent) noexcept nogil:
    """The reduction that would do as much from charged reservoirs."""
    return most(least(psi - spent, EQUALISED * (1 - spent / CHARGED)), 0)


cdef inline double _by_psi(const double* table, double psi) noexcept nogil:
    return between(table + <Py_ssize_t>psi, psi)


cdef inline double _spent(Stock stock, Air* air, double time) noexcept nogil:
    if air.psi:
        return air.spent
    return air.spent * exp(
        -most(time - air.since - stock.release_delay / 2, 0) / stock.recharge_time
    )


cdef inline double _air_force(Air* air, double time) noexcept nogil:
    cdef double force = air.force
    cdef Ramp* ramp
    cdef int i
    if time < air.settles:
        for i in range(RAMPS):
            ramp = &air.ramps[i]
            if time < ramp.end:
                force -= ramp.change * least((ramp.end - time) / (ramp.end - ramp.start), 1)
    return most(force, 0)


cdef void _order(Stock stock, Run* run, int psi, double lag) noexcept nogil:
    cdef Air* air = &run.air
    if psi == air.psi or 0 < psi < air.psi:
        return
    cdef double time = run.time + lag, spent = _spent(stock, air, time)
    cdef double before = _effective(air.psi, spent), after = _effective(psi, spent)
    cdef double force = _by_psi(&stock.forces[0], after), delay = stock.release_delay
    cdef int i
    if psi:
        delay = _by_psi(&stock.delays[0], after - before)
    else:
        spent += before
    if not (psi and air.psi):
        air.since = time
    cdef double first = least(FIRST_BITE, 0.9 * delay)
    for i in range(RAMPS - 1):
        air.ramps[i] = air.ramps[i + 1]
    air.ramps[RAMPS - 1] = Ramp(time + first, time + 2 * delay - first, force - air.force)
    air.settles = most(air.settles, air.ramps[RAMPS - 1].end)
    air.psi, air.force, air.spent, run.ordered = psi, force, spent, run.time


cdef int _psi_for(Stock stock, Run* run, double force) noexcept nogil:
    """The least reduction that gives this force, from the reservoirs as they are."""
    cdef double spent = _spent(stock, &run.air, run.time + REACTION)
    cdef int psi = max(LEAST_PSI, run.air.psi)
    while psi < FULL_PSI and _by_psi(&stock.forces[0], _effective(psi, spent)) < force:
        psi += 1
    return psi


@cython.final
cdef class Cab:
    """A long train at one instant: its motion, its levers, its air and its motors' heat."""

    cdef Run run

    def __init__(self, Stock stock, double x, double v, double time, int psi):
        """As if the reduction had been made long ago, from charged reservoirs."""
        self.run.time = self.run.stepped = self.run.air.since = self.run.air.settles = -1e9
        _order(stock, &self.run, min(max(psi, 0), FULL_PSI), 0)
        self.run.ordered = -1e9
        self.run.felt = self.run.notch = -NOTCHES if psi else 0
        self.run.regime = HOLD if v else STAND
        self.place(x, v, time)

    def copy(self):
        cdef Cab other = Cab.__new__(Cab)
        other.run = self.run
        return other

    def place(self, double x, double v, double time):
        self.run.x, self.run.v, self.run.time = x, v, time

    def set_notch(self, int notch):
        notch = min(max(notch, -NOTCHES), NOTCHES)
        if notch != self.run.notch:
            self.run.notch, self.run.stepped = notch, self.run.time

    def order(self, Stock stock, int psi, bint is_made=False):
        """A reduction, or 0 to release: one that the driver has made, or else is now told to."""
        _order(stock, &self.run, min(max(psi, 0), FULL_PSI), 0 if is_made else REACTION)

    def take_air(self, Cab other):
        self.run.air = other.run.air

    def spent_psi(self, Stock stock):
        return _spent(stock, &self.run.air, self.run.time)

    @property
    def air_force(self):
        """What is on now, and will stay on."""
        return least(_air_force(&self.run.air, self.run.time), self.run.air.force)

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


@cython.final
cdef class Road:
    """One leg as a long train may run it. Cells count back from the end, so one edge is on it."""

    cdef Stock stock
    cdef Py_ssize_t last
    cdef double origin, end
    cdef bint stops, spares
    cdef double[::1] grades, limits, envelope, tops, aims
    cdef signed char[::1] manners
    # The top of a descent that the air cannot hold from any speed, or NaN.
    cdef readonly double runaway
    # Position and speed for each cell whose descent cannot be held at its limit.
    cdef readonly object lowered

    def __init__(self, Stock stock, Course course, end_speed, bint spares):
        """If it `spares` the couplers, it keeps to the continuous effort where that is enough."""
        self.stock, self.end, self.stops, self.spares = stock, course.end, end_speed == 0, spares
        self.last = <Py_ssize_t>ceil((course.end - course.start) / CELL)
        self.origin = course.end - self.last * CELL
        self.grades, self.limits, self.envelope, self.tops, self.aims = np.zeros((5, self.last + 1))
        self.manners = np.zeros(self.last + 1, np.int8)
        _sample(self, course)
        _lay_envelope(self, INFINITY if end_speed is None else 0.5 * end_speed**2)
        self.tops[:] = self.envelope
        held = np.minimum(self.aims, self.limits)
        (cells,) = np.nonzero(held < self.limits)
        self.lowered = np.column_stack((self.origin + cells * CELL, np.sqrt(2 * held[cells])))

    def pace(self, const double[:, :] guide, double cap, double x, double v):
        """Power is used as in `guide`, the rows of a run of one mass. The brakes keep the train
        under `cap`, easing down to it from speed `v` at `x`."""
        cdef Py_ssize_t i, row = min(1, guide.shape[0] - 1)
        cdef double place, part, eased = 0.5 * (v + 2 * TOLERATED) ** 2
        with nogil:
            for i in range(self.last + 1):
                place = self.origin + i * CELL
                while row + 1 < guide.shape[0] and guide[row, 0] < place:
                    row += 1
                self.aims[i], self.manners[i] = INFINITY, POWER
                if row and place <= guide[row, 0] + 1e-3:
                    part = (guide[row, 0] - place) / most(guide[row, 0] - guide[row - 1, 0], 1e-9)
                    self.aims[i] = speed_of(
                        guide[row, 1] + least(part, 1) * (guide[row - 1, 1] - guide[row, 1])
                    )
                    self.manners[i] = <signed char>guide[row, 5]
                self.tops[i] = least(
                    self.envelope[i],
                    most(0.5 * cap * cap, eased - EASING * most(place - x - TRIMMING * v, 0)),
                )

    def advance(self, Cab cab, double seconds):
        _advance(self, &cab.run, seconds)
        _warm(self.stock, &cab.run, seconds)

    def decide(self, Cab cab):
        _decide(self, &cab.run)

    def park(self, Cab cab):
        _park(self, &cab.run)
        cab.run.regime = STAND

    def effort(self, Cab cab):
        return _effort(self.stock, cab.run.notch, cab.run.v)

    def target(self, double x, double v):
        """Where the envelope's next fall from speed `v` ends, and the speed there."""
        cdef Py_ssize_t i = _cell(self, x), far = _cell(self, x + FALLBACK * v)
        while i < far and not (_falls(self, i) and self.tops[i + 1] < 0.5 * v * v):
            i += 1
        while i < self.last and _falls(self, i):
            i += 1
        return self.origin + i * CELL, speed_of(self.tops[i])

    def reach(self, Cab cab, double speed):
        """Where the train gets down to a speed if no lever moves; infinity if it does not."""
        cdef Run run = cab.run
        while run.v > speed:
            if run.time > cab.run.time + 10 * FALLBACK:
                return INFINITY
            _advance(self, &run, 1 if run.v > speed + 0.3 else 0.25)
        return run.x

    def drive(self, Cab cab, bint is_decided):
        """Runs to the end, from levers that are yet to be chosen unless `is_decided`. Returns the
        rows, whether the train arrives, whether it is left on a descent with the air on, and the
        most that it is over a limit with the place of that.

        A row is one of `Trace`, and then the speed aimed at in the step that ends there.
        """
        cdef Run run = cab.run
        cdef Py_ssize_t count = 1, steps = 0, cell
        cdef double energy = 0, stood = 0, over = -INFINITY, worst = run.x, x, w, time, effort
        cdef int regime = -1
        cdef bint arrives = False
        # At a row every 4 s, room for the whole leg at a crawl.
        rows = np.zeros((4 * self.last + 1000, COLUMNS))
        cdef double[:, ::1] out = rows
        out[0, 0], out[0, 1], out[0, 2] = run.x, 0.5 * run.v * run.v, run.time
        with nogil:
            while count + 1 < out.shape[0] and stood < STUCK and not arrives:
                if steps or not is_decided:
                    _decide(self, &run)
                if steps and (run.regime != regime or steps % 4 == 0):
                    count += 1
                x, w, time, regime = run.x, 0.5 * run.v * run.v, run.time, run.regime
                effort = _advance(self, &run, 1)
                _warm(self.stock, &run, 1)
                energy += most(effort, 0) * (run.x - x) * self.stock.train.traction_cost
                cell, steps = _cell(self, run.x), steps + 1
                stood = 0 if run.v > 0.2 else stood + 1
                if run.v - speed_of(self.limits[cell]) > over:
                    over, worst = run.v - speed_of(self.limits[cell]), run.x
                arrives = run.x >= self.end or (
                    self.stops and run.v == 0 and run.x > self.end - AT_THE_MARK
                )
                out[count, 0], out[count, 1], out[count, 2] = run.x, 0.5 * run.v * run.v, run.time
                out[count, 3], out[count, 5] = energy, regime
                out[count, 7] = speed_of(self.tops[cell])
                if self.manners[cell] == HOLD and run.notch >= 0 and not run.air.psi:
                    out[count, 7] = least(out[count, 7], self.aims[cell])
            if arrives and self.stops:
                # The last metres are the driver's own.
                while run.v > 0 and run.x < self.end + OVERLAP:
                    _decide(self, &run)
                    _advance(self, &run, 1)
                if run.v > 0:
                    over, worst = most(over, run.v), self.end
                out[count, 1], out[count, 2] = 0, run.time
            if arrives:
                out[count, 0] = most(self.end, out[count - 1, 0])
        is_held = run.air.psi > 0 and self.grades[_cell(self, run.x)] < 0
        return rows[:count + 1].copy(), arrives, is_held, over, worst


cdef void _sample(Road road, Course course) noexcept nogil:
    """The grade at each edge, and the lowest limit within a cell of it."""
    cdef Py_ssize_t i, j, cell = 0
    cdef double x
    for i in range(road.last + 1):
        x = road.origin + i * CELL
        while cell + 1 < course.cells and course.edges[cell + 1] <= x - CELL:
            cell += 1
        road.limits[i], road.grades[i], j = INFINITY, course.grades[cell], cell
        while j < course.cells and (j == cell or course.edges[j] < x + CELL):
            road.limits[i] = least(road.limits[i], course.limits[j])
            if course.edges[j] <= x:
                road.grades[i] = course.grades[j]
            j += 1


cdef inline double _pull(Road road, Py_ssize_t cell, double v) noexcept nogil:
    """What a descent has left over the running resistance."""
    return -road.grades[cell] - resistance(road.stock.train, v)


cdef void _lay_envelope(Road road, double w) noexcept nogil:
    """Backwards from the end. Leaves in `aims` the most that each descent can be held at."""
    cdef Py_ssize_t i = road.last
    cdef double v, spare, dynamic, rate, top
    # No more than supervision counts on, which may know a heavier train.
    cdef double whole = least(road.stock.forces[FULL_PSI], road.stock.train.rate)
    cdef double by_air = w + OVERLAP * AIR_SHARE * most(whole - _pull(road, i, 0), 0)
    cdef bint keeps_air = False
    road.runaway = NAN
    for i in range(road.last, -1, -1):
        v = speed_of(road.limits[i])
        # The dynamic brake fades with speed, and the air must make up for that.
        while v > SLOWEST and (
            _pull(road, i, v) + TRIM_SHARE * _effort(road.stock, -NOTCHES, v) > road.stock.forces[HELD_PSI]
        ):
            v = most(ceil(v * 3.6 / 5 - 1.001) * 5 / 3.6, SLOWEST)
        top = road.aims[i] = road.limits[i] if v == speed_of(road.limits[i]) else 0.5 * v * v
        if i < road.last:
            v = speed_of(w)
            spare, dynamic = whole - _pull(road, i, 0), -_effort(road.stock, -NOTCHES, v)
            by_air += CELL * least(AIR_SHARE * spare, spare)
            rate = least(BRAKING, AIR_SHARE * most(spare, 0) + TRIM_SHARE * dynamic)
            if keeps_air:
                # Air that slowed the train would go on slowing it, so the dynamic brake must.
                rate = least(rate, SLOWING_SHARE * dynamic + most(-_pull(road, i, v), 0))
            w = least(w + CELL * rate, by_air)
            if w <= 0:
                w, by_air, road.runaway = 0, 0, most(road.origin + i * CELL, road.origin + CELL)
        if w >= top:
            w, v = top, speed_of(top)
            by_air = least(by_air, top)
            keeps_air = _pull(road, i, v) + _effort(road.stock, -NOTCHES, v) > 0
        road.envelope[i] = w


cdef inline Py_ssize_t _cell(Road road, double x) noexcept nogil:
    return <Py_ssize_t>least(most((x - road.origin) / CELL + 0.5, 0), road.last)


cdef inline bint _falls(Road road, Py_ssize_t cell) noexcept nogil:
    if cell == road.last:
        return road.stops
    return road.tops[cell + 1] < road.tops[cell]


cdef inline double _top(Road road, double x) noexcept nogil:
    """The envelope as v²/2, which goes on falling past a stop."""
    cdef double place = most((x - road.origin) / CELL, 0)
    if place >= road.last:
        return road.tops[road.last] - road.stops * BRAKING * (x - road.end)
    return between(&road.tops[<Py_ssize_t>place], place)


cdef inline double _over(Road road, Run* run) noexcept nogil:
    """Near enough, the speed over the envelope."""
    return (0.5 * run.v * run.v - _top(road, run.x)) / most(run.v, 1)


cdef inline double _advance(Road road, Run* run, double dt) noexcept nogil:
    """Returns the locomotives' effort."""
    cdef double v = run.v, gap = run.notch - run.felt
    cdef double change = least(fabs(gap) * dt / (REACTION + 0.5 * dt), least(dt, fabs(gap)))
    change *= 0.5 if gap > 0 else -0.5
    run.felt += change
    cdef double effort = _felt_effort(road.stock, run)
    cdef double a = effort - _air_force(&run.air, run.time + 0.5 * dt)
    a -= resistance(road.stock.train, v) + road.grades[_cell(road, run.x + 0.5 * v * dt)]
    if v == 0 and a < road.stock.starting:
        a = 0
    run.x += dt * (v + 0.5 * a * dt) if v + a * dt >= 0 else -0.5 * v * v / a
    run.v, run.time, run.felt = most(v + a * dt, 0), run.time + dt, run.felt + change
    return effort


cdef inline void _warm(Stock stock, Run* run, double dt) noexcept nogil:
    """The motors heat by the square of their current, which goes with the effort."""
    cdef double load = most(_felt_effort(stock, run), 0) / stock.continuous
    run.heat = most(run.heat + dt * (load * load - 1) / stock.rating, 0)


cdef inline double _air_needed(Road road, Run* run) noexcept nogil:
    """To run along the envelope a little ahead. 0 if the dynamic brake will do."""
    cdef Py_ssize_t cell = min(_cell(road, run.x + PREVIEW * run.v), road.last - 1)
    cdef double v = least(run.v, speed_of(road.tops[cell]))
    cdef double dynamic = -most(
        _effort(road.stock, -NOTCHES, v), _effort(road.stock, -NOTCHES, run.v)
    )
    cdef double needed = _pull(road, cell, v)
    needed += most(road.tops[cell] - road.tops[cell + 1], 0) / CELL
    if needed <= dynamic:
        return 0
    # A reduction goes by whole psi, and too little is the lesser evil: it can be added to.
    return needed - TRIM_SHARE * dynamic - 0.7 * road.stock.forces[FULL_PSI] / FULL_PSI


cdef double _fallback(Road road, Run run, double wait, double air_wait) noexcept nogil:
    """The most that the train is over the envelope if after `wait` seconds the handle steps down,
    and then, but not within `air_wait` seconds, the air is set as the line needs."""
    cdef double start = run.time, over = -INFINITY, needed
    if wait:
        _advance(road, &run, wait)
    while run.time < start + FALLBACK + air_wait:
        if run.notch > -NOTCHES:
            run.notch -= 1
        elif run.time >= start + air_wait and run.time >= run.ordered + ANSWER:
            needed = _air_needed(road, &run)
            if needed > run.air.force and run.air.psi < FULL_PSI:
                _order(road.stock, &run, _psi_for(road.stock, &run, needed), REACTION)
        _advance(road, &run, STEP_DOWN)
        over = most(over, _over(road, &run))
        if run.v == 0 and run.time > run.air.settles and run.air.psi:
            break
    return over


cdef inline double _recharge(Stock stock) noexcept nogil:
    """Seconds after a release by which the reservoirs have most of their charge back."""
    return 1.5 * stock.recharge_time + stock.release_delay


cdef bint _is_safe(Road road, Run* run, double wait, double play) noexcept nogil:
    """A brake that is recharging may do better by waiting for that."""
    cdef double left = 0 if run.air.psi else run.air.since + _recharge(road.stock) - run.time
    cdef int third
    for third in range(4 if left > wait else 1):
        if _fallback(road, run[0], wait, most(left, 0) * third / 3) <= play:
            return True
    return False


cdef double _trimmed(Road road, Run* run, int notch, double seconds) noexcept nogil:
    """Moves `run` on in one notch. Returns the most that it is over the envelope."""
    cdef double over = -INFINITY
    cdef int _step
    run.notch = notch
    for _step in range(<int>(seconds / 2)):
        _advance(road, run, 2)
        over = most(over, _over(road, run))
    return over


cdef inline double _over_in(Road road, Run run, int notch) noexcept nogil:
    return _trimmed(road, &run, notch, TRIMMING)


cdef inline double _load(Road road, Run* run) noexcept nogil:
    """The effort that would keep the speed, a little ahead."""
    cdef double load = -_pull(road, _cell(road, run.x + 0.5 * PREVIEW * run.v), run.v)
    return load + road.stock.starting * (run.v == 0)


cdef int _highest_notch(Road road, Run* run) noexcept nogil:
    cdef int notch = NOTCHES
    cdef double needed = _load(road, run) + ENOUGH
    while notch > 1 and _effort(road.stock, notch, run.v) > 1.001 * road.stock.continuous:
        if run.heat < 1 and (not road.spares or _effort(road.stock, notch - 1, run.v) < needed):
            break
        notch -= 1
    return notch


cdef int _wanted_notch(Road road, Run* run) noexcept nogil:
    """What the timetable asks for, from idle up. The envelope may allow less."""
    # Half of the steps to the next regime are taken before it starts.
    cdef Py_ssize_t cell = _cell(road, run.x + 0.5 * PREVIEW * run.v)
    cdef int notch = 0, highest = _highest_notch(road, run), manner = road.manners[cell]
    cdef double v = run.v, load = _load(road, run), left = road.end - run.x, step
    cdef double wanted = load + (road.aims[cell] - v) / SETTLING
    if load < _effort(road.stock, -NOTCHES, most(v, CRAWL)):
        # Power on a descent that needs the air would only cut its time to recharge.
        return 0
    if manner == POWER or v == 0:
        return highest
    if manner != HOLD:
        # Coasting that was planned from a higher speed must not go on into a stall.
        wanted = load + (0.75 * road.aims[cell] - v) / PREVIEW
    if road.stops and left < 2 * TRIMMING * v + OVERLAP:
        wanted = most(wanted, load - 0.5 * v * v / most(left, 1) + ENOUGH * (v < 1 < left / 10))
    elif v < CRAWL:
        wanted = most(wanted, load + ENOUGH)
    while notch < highest and _effort(road.stock, notch + 1, v) <= wanted:
        notch += 1
    if notch == highest or wanted <= 0:
        return notch
    # Between two notches, the one in use is kept unless the other is clearly nearer.
    step = _effort(road.stock, notch + 1, v) - _effort(road.stock, notch, v)
    step = (wanted - _effort(road.stock, notch, v)) / most(step, 1e-9)
    return notch + (v < CRAWL or step > (0.2 if run.notch > notch else 0.8))


cdef bint _should_release(Road road, Run* run) noexcept nogil:
    """Once the air alone would slow the train too much, and only with time to recharge. Time is
    cut short only to save the train from a stand."""
    cdef Run held = run[0], released = run[0]
    if road.stops and run.x > road.end - AT_THE_MARK:
        return False
    if _trimmed(road, &held, 0, 1.5 * TRIMMING) > 0:
        return False
    cdef double top = speed_of(_top(road, held.x))
    if held.v > top - SAG:
        return False
    _order(road.stock, &released, 0, REACTION)
    cdef double recharge = _recharge(road.stock)
    cdef int quarter
    for quarter in range(4, 0 if held.v < CRAWL else 3, -1):
        if _fallback(road, released, 0, recharge * quarter / 4) <= (0 if run.v else TOLERATED):
            return True
    return False


cdef void _apply(Road road, Run* run) noexcept nogil:
    """The reduction that the line needs, or the least beyond it that will do."""
    cdef Run trial = run[0]
    cdef double needed = _air_needed(road, run)
    cdef int psi = run.air.psi
    if not psi and run.time < run.air.since + _recharge(road.stock):
        if _is_safe(road, run, 1, TOLERATED):
            return
    if needed > run.air.force:
        psi = _psi_for(road.stock, run, needed)
    _order(road.stock, &trial, FULL_PSI, REACTION)
    # What even the whole brake cannot save is no reason to use it.
    cdef double allowed = most(_fallback(road, trial, 0, 0) + 2 * PLAY, TOLERATED)
    while psi < FULL_PSI:
        trial = run[0]
        _order(road.stock, &trial, psi, REACTION)
        if _fallback(road, trial, 0, 0) <= allowed:
            break
        psi = max(psi + 1, LEAST_PSI)
    _order(road.stock, run, psi, REACTION)


cdef void _park(Road road, Run* run) noexcept nogil:
    """The air that holds a standing train, with the independent brake."""
    cdef double pull = fabs(road.grades[_cell(road, run.x)]) + _effort(road.stock, -NOTCHES, 0)
    run.notch = -NOTCHES
    _order(road.stock, run, max(_psi_for(road.stock, run, pull), PARKED_PSI), REACTION)


cdef void _decide(Road road, Run* run) noexcept nogil:
    cdef int notch = run.notch, wanted = _wanted_notch(road, run)
    cdef double waited = run.time - run.stepped + 0.01, kept
    cdef bint is_answered = run.time >= run.ordered + ANSWER, is_bound = False
    cdef Run trial
    if run.v == 0 and _effort(road.stock, _highest_notch(road, run), 0) <= _load(road, run):
        _park(road, run)
        run.regime = BRAKE
        return
    if run.air.psi and is_answered and _should_release(road, run):
        _order(road.stock, run, 0, REACTION)
        if run.v == 0 and _load(road, run) > 0:
            notch = run.notch = 0
    # Power against a tail that is still braked would part the train.
    if run.air.psi or (run.v > 0 and run.time < run.air.settles):
        wanted = 0
    if run.air.psi and not is_answered:
        pass
    elif not _is_safe(road, run, 1 if notch == -NOTCHES else STEP_DOWN, PLAY):
        is_bound = True
        if notch > -NOTCHES:
            notch -= waited >= STEP_DOWN
        elif is_answered and waited >= STEP_DOWN:
            _apply(road, run)
    elif notch > -NOTCHES and _over_in(road, run[0], notch) > PLAY / 2:
        is_bound = True
        notch -= waited >= STEP_DOWN
    elif wanted < notch:
        notch -= waited >= STEP_DOWN
    elif wanted > notch and waited >= (STEP_UP if notch >= 0 else STEP_DOWN):
        trial = run[0]
        trial.notch += 1
        # The dynamic brake is not let off only to be taken up again for the air.
        kept = PREVIEW if notch < 0 and not run.air.psi else STEP_UP + STEP_DOWN
        is_bound = (
            _over_in(road, trial, notch + 1) > -PLAY / 2 or not _is_safe(road, &trial, kept, 0)
        )
        notch += not is_bound
    if notch != run.notch:
        run.notch, run.stepped = notch, run.time
    run.regime = _regime(road, run, wanted, is_bound)


cdef int _regime(Road road, Run* run, int wanted, bint is_bound) noexcept nogil:
    """Names what the levers are doing. POWER never has a brake on, BRAKE never has power, and COAST
    has neither. A name is kept while it fits, so that passing a notch does not change it."""
    cdef int last = run.regime, manner = road.manners[_cell(road, run.x + 0.5 * PREVIEW * run.v)]
    cdef double v = run.v, top = speed_of(_top(road, run.x))
    cdef double ahead = run.x + (TRIMMING + PREVIEW) * v
    cdef bint is_braked = run.notch < 0 or run.air.psi > 0
    cdef bint must_slow = speed_of(_top(road, ahead)) < v - SAG / 2 or (
        road.stops and ahead + AT_THE_MARK > road.end
    )
    cdef bint is_falling = _falls(road, _cell(road, run.x))
    if last == BRAKE and run.notch <= 0 and v > 0:
        if must_slow or (is_falling and (is_braked or v > top - SAG)):
            return BRAKE
    if is_braked:
        is_falling &= v > top - SAG / 2 and _falls(road, _cell(road, ahead))
        return BRAKE if must_slow or is_falling else HOLD
    if last == HOLD and v > top - 2 * SAG and (wanted > 0 or is_bound or v > top - SAG):
        return COAST if run.notch == 0 and manner == COAST and v < top - SAG else HOLD
    if run.notch == 0:
        if wanted == 0 and not is_bound:
            return HOLD if manner == HOLD and last != COAST else COAST
        return last if last != STAND and last != BRAKE else POWER
    if last == POWER:
        return HOLD if not must_slow and (manner == HOLD or v > top - SAG / 2) else POWER
    return POWER if manner == POWER or last == STAND else HOLD
