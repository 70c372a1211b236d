"""Finds the highest speed at each place from which a long train can meet every limit and its stop.

This is the backward pass of a minimum-time run, as in C. Leão Mendes, "Optimização da afecção de
recursos à produção de serviços da CP Regional" (2009), chapter 3, with a freight train's brakes.
The dynamic brake fades with speed, so a descent may have to be taken under its limit. The air
cannot be eased, so where it is to stay on, the dynamic brake must do the slowing.

The constants are assumptions, chosen on the sweep of benchmarks/hills.py.
"""

import numpy as np

from advisor.model import air_brake

cimport cython
from libc.math cimport INFINITY, NAN, ceil, fabs

from .course cimport Course
from .dynamics cimport least, most, speed_of
from .lever_forces cimport (
    NOTCHES,
    POWER,
    LEVER_LAG,
    LongState,
    RunState,
    air_force,
    effort,
    felt_effort,
    warm,
)

# In m/s², to a limit or a stop: half of a loaded train's brake, so that there is more to add.
BRAKING_RATE = 0.14
# The share of the dynamic brake that is counted on, so that it can trim either way.
TRIM_SHARE = 0.65
# Metres past a stop that supervision always leaves.
LEAST_OVERLAP = 40
# Seconds over which one notch is judged: long enough for the slack's swing to even out.
TRIMMING = 24
# In m/s: the most over the envelope that is put up with. It lies 0.55 under the real limits.
TOLERATED = 0.3
# Seconds in which all sixteen notches can be stepped down, and the air can come on and tell.
FORECAST = 100

# The share that is counted on of what the whole air brake has over the gradient. Supervision
# counts on all of it but allows for the build-up, and this keeps the envelope under its curves.
cdef double AIR_SHARE = 0.55
# The share by which the air's force may fall short of its forecast.
cdef double AIR_UNCERTAINTY = 0.03
# Metres past a stop that supervision leaves on any leg steep enough for its curves to bind.
cdef double STEEP_OVERLAP = 90
cdef double WEAKEST = air_brake.WEAKEST_SERVICE
# The share of the dynamic brake that slows a train whose air only holds it.
cdef double SLOWING_SHARE = 0.55
# The most that a descent is held with, which leaves 6 psi to stop with.
cdef int HELD_PSI = 20
# In m/s: a descent's speed is lowered in steps that a driver can read, and not under the speed at
# which the dynamic brake is at its strongest.
cdef double DESCENT_STEP = 5 / 3.6, SLOWEST_DESCENT = 15 / 3.6
# In m/s², down to a speed that only the timetable asks for: the dynamic brake alone can do it.
cdef double EASING = 0.02
# Seconds after which a train that has not slowed to a speed is taken never to.
cdef double NEVER_SLOWS = 1000


@cython.final
cdef class BrakingEnvelope:
    """Cells count back from the end, so that one lies on it."""

    def __init__(self, LeverForces forces, Course course, end_speed, double overlap):
        """`overlap` is the metres past a stop that supervision is sure to leave."""
        self.overlap = overlap
        self.forces, self.end, self.stops = forces, course.end, end_speed == 0
        self.last = <Py_ssize_t>ceil((course.end - course.start) / CELL)
        self.origin = course.end - self.last * CELL
        self.memory = np.zeros((self.last + 1) * sizeof(Cell) // sizeof(double))
        cdef double[::1] memory = self.memory
        self.cells = <Cell*>&memory[0]
        _sample(self, course)
        _find_neutral_sections(self, course)
        _lay_envelope(self, INFINITY if end_speed is None else 0.5 * end_speed**2)
        _lay_supervision(self)
        _link_targets(self)

    def lowered(self):
        """The position and the speed of each cell whose descent cannot be held at its limit."""
        return [
            (self.origin + i * CELL, speed_of(self.cells[i].holdable))
            for i in range(self.last + 1)
            if self.cells[i].holdable < self.cells[i].limit
        ]

    def pace(self, const double[:, :] guide, double cap, double x, double v):
        """Power is used as in `guide`, the rows of a run of one mass. The brakes keep the train
        under `cap`, easing down to it from speed `v` at `x`."""
        cdef Py_ssize_t i, row = min(1, guide.shape[0] - 1)
        cdef double place, part, eased = 0.5 * (v + 2 * TOLERATED) ** 2
        cdef Cell* cell
        with nogil:
            for i in range(self.last + 1):
                place, cell = self.origin + i * CELL, self.cells + i
                while row + 1 < guide.shape[0] and guide[row, 0] < place:
                    row += 1
                cell.aim, cell.manner = INFINITY, POWER
                if row and place <= guide[row, 0] + 1e-3:
                    part = (guide[row, 0] - place) / most(guide[row, 0] - guide[row - 1, 0], 1e-9)
                    cell.aim = speed_of(
                        guide[row, 1] + least(part, 1) * (guide[row - 1, 1] - guide[row, 1])
                    )
                    cell.manner = <int>guide[row, 5]
                cell.top = least(
                    cell.envelope,
                    most(0.5 * cap * cap, eased - EASING * most(place - x - TRIMMING * v, 0)),
                )

    def advance(self, LongState state, double seconds):
        advance(self, &state.run, seconds)
        warm(self.forces, &state.run, seconds)

    def target(self, double x, double v):
        """Where the envelope's next fall from speed `v` ends, and the speed there."""
        cdef Py_ssize_t i = index_at(self, x), far = index_at(self, x + FORECAST * v)
        while i < far and not (falls(self, i) and self.cells[i + 1].top < 0.5 * v * v):
            i += 1
        while i < self.last and falls(self, i):
            i += 1
        return self.origin + i * CELL, speed_of(self.cells[i].top)

    def reach(self, LongState state, double speed):
        """Where the train gets down to a speed if no lever moves; infinity if it does not."""
        cdef RunState run = state.run
        while run.v > speed:
            if run.time > state.run.time + NEVER_SLOWS:
                return INFINITY
            advance(self, &run, 1 if run.v > speed + TOLERATED else 0.25)
        return run.x


cdef double advance(BrakingEnvelope envelope, RunState* run, double dt) noexcept nogil:
    """One midpoint step. Returns the locomotives' effort."""
    cdef double v = run.v, gap = run.notch - run.felt, middle = run.x + 0.5 * v * dt
    cdef Cell* cell = cell_at(envelope, middle)
    # The effort lags by the driver's reaction, and follows at one notch a second at the most.
    cdef double change = least(fabs(gap) * dt / (LEVER_LAG + 0.5 * dt), least(dt, fabs(gap)))
    change *= 0.5 if gap > 0 else -0.5
    run.felt += change
    if run.felt > 0 and cell.dead_from <= middle < cell.dead_until:
        run.felt = change = 0
    cdef double force = felt_effort(envelope.forces, run)
    cdef double air = run.air_gain * air_force(&run.air, run.time + 0.5 * dt)
    cdef double a = force - air + pull(envelope, cell, v)
    if v == 0 and a < envelope.forces.starting:
        a = 0
    run.x += dt * (v + 0.5 * a * dt) if v + a * dt >= 0 else -0.5 * v * v / a
    run.v, run.time, run.felt = most(v + a * dt, 0), run.time + dt, run.felt + change
    return force


cdef void _sample(BrakingEnvelope envelope, Course course) noexcept nogil:
    """The track at each cell's place, and the lowest limit within a cell of it."""
    cdef Py_ssize_t i, j, first = 0
    cdef double x
    cdef Cell* cell
    for i in range(envelope.last + 1):
        x, cell = envelope.origin + i * CELL, envelope.cells + i
        while first + 1 < course.cells and course.edges[first + 1] <= x - CELL:
            first += 1
        cell.limit, j = INFINITY, first
        while j < course.cells and (j == first or course.edges[j] < x + CELL):
            cell.limit = least(cell.limit, course.limits[j])
            if j == first or course.edges[j] <= x:
                cell.grade, cell.tunnel = course.grades[j], course.tunnels[j]
            j += 1


cdef void _find_neutral_sections(BrakingEnvelope envelope, Course course) noexcept nogil:
    """Gives each cell the first that ends after its own start, half a cell behind its place."""
    cdef Py_ssize_t i, j = course.cells - 1
    cdef double start = INFINITY, end = INFINITY
    for i in range(envelope.last, -1, -1):
        while j >= 0 and course.edges[j + 1] > envelope.origin + (i - 0.5) * CELL:
            if not course.live[j]:
                end = course.edges[j + 1] if j + 1 < course.cells else INFINITY
                while j > 0 and not course.live[j - 1]:
                    j -= 1
                start = course.edges[j]
            j -= 1
        envelope.cells[i].dead_from, envelope.cells[i].dead_until = start, end


cdef double _holdable(BrakingEnvelope envelope, Cell* cell) noexcept nogil:
    """The dynamic brake fades with speed, and the air must make up for that."""
    cdef double limit = speed_of(cell.limit), v = limit
    cdef double air = envelope.forces.air_forces[HELD_PSI]
    while v > SLOWEST_DESCENT and (
        pull(envelope, cell, v) + TRIM_SHARE * effort(envelope.forces, -NOTCHES, v) > air
    ):
        v = most(ceil(v / DESCENT_STEP - 1.001) * DESCENT_STEP, SLOWEST_DESCENT)
    return cell.limit if v == limit else 0.5 * v * v


cdef void _lay_envelope(BrakingEnvelope envelope, double w) noexcept nogil:
    """Backwards from `w` at the end. `by_air` is the curve of the air brake alone."""
    cdef Py_ssize_t i
    cdef Cell* cell = envelope.cells + envelope.last
    cdef double v, spare, dynamic, rate
    cdef double whole = whole_air(envelope)
    cdef double by_air = w + LEAST_OVERLAP * AIR_SHARE * most(whole - pull(envelope, cell, 0), 0)
    cdef bint keeps_air = False
    envelope.runaway = NAN
    for i in range(envelope.last, -1, -1):
        cell = envelope.cells + i
        cell.holdable = _holdable(envelope, cell)
        if i < envelope.last:
            v = speed_of(w)
            spare, dynamic = whole - pull(envelope, cell, 0), -effort(envelope.forces, -NOTCHES, v)
            if spare < AIR_UNCERTAINTY * whole:
                # Air that may or may not hold the train is taken not to.
                spare -= AIR_UNCERTAINTY * whole
            by_air += CELL * least(AIR_SHARE * spare, spare)
            rate = least(BRAKING_RATE, AIR_SHARE * most(spare, 0) + TRIM_SHARE * dynamic)
            if keeps_air:
                # Air that slowed the train would go on slowing it, so the dynamic brake must.
                rate = least(rate, SLOWING_SHARE * dynamic + most(-pull(envelope, cell, v), 0))
            w = least(w + CELL * rate, by_air)
            if w <= 0:
                w, by_air, envelope.runaway = 0, 0, envelope.origin + max(i, 1) * CELL
        if w >= cell.holdable:
            w, v = cell.holdable, speed_of(cell.holdable)
            by_air = least(by_air, w)
            keeps_air = pull(envelope, cell, v) + effort(envelope.forces, -NOTCHES, v) > 0
        cell.envelope = cell.top = w


cdef void _lay_supervision(BrakingEnvelope envelope) noexcept nogil:
    """To each fall of the limit and to the stop, by the weakest air that supervision counts on."""
    cdef Py_ssize_t i
    cdef Cell* cell
    cdef double w = INFINITY, target = 0, rate
    for i in range(envelope.last, -1, -1):
        cell = envelope.cells + i
        rate = WEAKEST * most(whole_air(envelope) - pull(envelope, cell, 0), 0)
        if i == envelope.last:
            w = STEEP_OVERLAP * rate if envelope.stops else INFINITY
        elif cell[1].limit < least(cell.limit, w):
            w, target = cell[1].limit, speed_of(cell[1].limit)
        w += CELL * rate
        cell.supervised, cell.target = speed_of(w), target


cdef void _link_targets(BrakingEnvelope envelope) noexcept nogil:
    cdef Py_ssize_t i
    cdef Cell* cell
    for i in range(envelope.last - 1, -1, -1):
        cell = envelope.cells + i
        cell.fall = cell[1].fall - CELL * 0.5 * (cell.grade + cell[1].grade)
        if cell[1].limit < cell.limit or (envelope.stops and i + 1 == envelope.last):
            cell.next_target = i + 1
        else:
            cell.next_target = cell[1].next_target
