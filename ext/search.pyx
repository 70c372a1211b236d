"""Moves the switching points of a run, and changes its orders, to make it cheaper and easier.

It is a coordinate search. Each switching point in turn is bracketed with a growing stride and then
placed by a parabola, as in W. H. Press and others, "Numerical Recipes", chapter 10. Each trial is
priced by a run on the exact line. A change is kept if it lowers the sum of the energy, the time at
its price, the square of the section's time error (which has to be won back later, at a loss) and
the drivability penalty.
"""

cimport cython
from libc.math cimport INFINITY, isfinite

from .dynamics cimport least, most, speed_of
from .envelope cimport Cell, cell_at
from .motion cimport CRUISE, DRIFT, GLIDE, Order, State
from .program cimport (
    Effect,
    Program,
    ProgramEntry,
    coasting,
    entry_at,
    flat_out,
    moved,
    same_order,
)
from .steps cimport LOAD_STEP, nearest_load, nearest_step, step_above, step_below

# Passes over a section. Each gains far less than the one before.
cdef int MOST_PASSES = 4
# A switching point first moves by this many seconds of running, and then by twice as many each
# time, up to about a quarter of an hour.
cdef double FIRST_STRIDE = 2
cdef int MOST_SHIFTS = 8
# Next to a short phase it also leaps up to LEAPS times this many seconds: just over a short phase.
cdef double LEAP = 3.6
cdef int LEAPS = 3
# Seconds. An entry that is briefer than this may be better joined to its neighbour.
cdef double BRIEF = 30
# The share of a pass's least worthwhile gain that one change must bring.
cdef double LEAST_GAIN_SHARE = 0.05

ctypedef struct Swap:
    Py_ssize_t first, last
    Order order
    double merit


@cython.final
cdef class _Search:
    cdef Program program
    cdef double price, stiffness, penalty_price, least_gain
    cdef double error  # seconds late at the end of the section
    cdef double step  # of holds, in km/h
    cdef double gain  # so far
    cdef Swap best

    cdef double merit(self, Effect effect) noexcept nogil:
        if effect.stalls:
            return INFINITY
        return effect.energy + self.penalty_price * effect.penalty + effect.time * (
            self.price + self.stiffness * (self.error + 0.5 * effect.time)
        )

    cdef void keep(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        cdef Effect effect = self.program.rerun(first, last, True)
        self.gain -= self.merit(effect)
        self.error += effect.time

    cdef void try_order(self, Py_ssize_t first, Py_ssize_t last, Order order) noexcept nogil:
        """Prices one order in place of entries `first` to `last`, at most two."""
        cdef Order* head = &entry_at(self.program, first).order
        cdef Order* tail = &entry_at(self.program, last).order
        cdef Order old_head = head[0], old_tail = tail[0]
        cdef double merit
        if same_order(order, old_head) and same_order(order, old_tail):
            return
        head[0], tail[0] = moved(order, old_head.start), moved(order, old_tail.start)
        merit = self.merit(self.program.rerun(first, last, False))
        head[0], tail[0] = old_head, old_tail
        if merit < self.best.merit:
            self.best = Swap(first, last, order, merit)

    cdef void try_orders(self, Py_ssize_t i) noexcept nogil:
        """Gives entry `i` the best of the orders that could stand in for it."""
        cdef ProgramEntry* entry = entry_at(self.program, i)
        cdef ProgramEntry* after = entry_at(self.program, i + 1)
        cdef Order order = entry.order
        cdef bint has_short_phase = self.has_short_phase(i)
        cdef bint is_brief = has_short_phase or entry.tally.time < BRIEF
        cdef bint has_steps = self.program.envelope.train.has_losses
        cdef double load, above, below
        cdef int side
        self.best = Swap(i, i - 1, order, -1e-9)
        if isfinite(order.aim):
            above, below = step_above(order.aim, self.step), step_below(order.aim, self.step)
            self.try_order(i, i, Order(0, above, order.manner, order.load))
            self.try_order(i, i, Order(0, below, order.manner, order.load))
        if has_steps and order.manner != DRIFT:
            for side in range(-1, 2, 2):
                load = nearest_load(order.load + side * LOAD_STEP)
                self.try_order(i, i, Order(0, order.aim, order.manner, load))
            # Two steps of power may as well be one.
            is_brief = True
        if is_brief and i > 0:
            self.try_order(i, i, entry_at(self.program, i - 1).order)
        # Power that overshoots the hold after it makes a needless coast.
        if i + 1 < self.program.count and (is_brief or after.state.w > after.order.aim + 1e-6):
            self.try_order(i, i, after.order)
        if has_short_phase:
            self.try_order(i, i, coasting(0))
            self.try_order(i, i, flat_out(0))
            self.try_order(i, i, Order(0, self.hold_near(&entry.state), CRUISE, order.load))
            order = Order(0, self.hold_near(&after.state), CRUISE, order.load)
            self.try_order(i, i, order)
            if not entry.is_binding:
                self.try_order(i - 1, i, order)
        for i in range(self.best.first, self.best.last + 1):
            entry = entry_at(self.program, i)
            entry.order = moved(self.best.order, entry.order.start)
        if self.best.first <= self.best.last:
            self.keep(self.best.first, self.best.last)

    cdef double hold_near(self, const State* state) noexcept nogil:
        """The nearest step, or the limit if the train is at it or the step is over it."""
        cdef Cell* cell = cell_at(self.program.envelope, self.program.envelope.find(state.x))
        cdef double nearest = nearest_step(state.w, self.step)
        if cell.is_curve:
            return nearest
        return cell.top if state.w > cell.top - 1e-6 else least(nearest, cell.top)

    cdef bint has_short_phase(self, Py_ssize_t i) noexcept nogil:
        """Whether a short phase touches entry `i`. A phase is tallied where it ends."""
        cdef ProgramEntry* after = entry_at(self.program, i + 1)
        return entry_at(self.program, i).penalty.worst > 0 or (
            after.penalty.worst > 0 and after.penalty.worst_start <= after.order.start + 1
        )

    cdef void isolate_short_phases(self, Py_ssize_t first) noexcept nogil:
        """Gives a short phase deep inside an entry an entry of its own, to be changed alone."""
        cdef Py_ssize_t i
        cdef ProgramEntry* entry
        cdef Order order
        cdef double start, end, reach
        cdef int added
        for i in range(self.program.section_end(first) - 1, first - 1, -1):
            entry = entry_at(self.program, i)
            if entry.penalty.worst == 0:
                continue
            order, start, end = entry.order, entry.penalty.worst_start, entry.penalty.worst_end
            # A train that holds instead of powering meets the next curve later.
            reach, added = end + 0.5 * (end - start), 0
            if start > order.start + 1 or entry.tally.time > BRIEF:
                if order.start < reach < entry_at(self.program, i + 1).order.start - (end - start):
                    added += self.program.insert(i + 1, moved(order, reach))
                if start > order.start + 1:
                    added += self.program.insert(i + 1, moved(order, start))
            if added:
                self.error += self.program.rerun(i, i + added, True).time

    cdef double price_start(self, Py_ssize_t i, double start) noexcept nogil:
        cdef Order* order = &entry_at(self.program, i).order
        cdef double original = order.start, merit
        order.start = start
        merit = self.merit(self.program.rerun(i - 1, i, False))
        order.start = original
        return merit

    cdef void try_shifts(self, Py_ssize_t i) noexcept nogil:
        """Moves the start of entry `i` downhill, with a growing stride and then by a parabola."""
        cdef ProgramEntry* entry = entry_at(self.program, i)
        cdef double low = entry_at(self.program, i - 1).order.start
        cdef double high = entry_at(self.program, i + 1).order.start
        cdef double v = most(speed_of(entry.state.w), 1), stride = FIRST_STRIDE * v, bend
        cdef double x[3]
        cdef double merit[3]
        cdef double best = entry.order.start, lowest = -self.least_gain, trial, value, promise
        cdef int k, _turn
        if same_order(entry.order, entry_at(self.program, i - 1).order):
            return
        # Power that resumes along the envelope is already in its place, unless it is hard to drive.
        if self.penalty_price == 0 and entry.state.is_forced and entry.order.manner == CRUISE:
            return
        x[:] = [most(best - stride, low), best, least(best + stride, high)]
        merit[:] = [self.price_start(i, x[0]), 0, self.price_start(i, x[2])]
        for _turn in range(MOST_SHIFTS):
            k = 0 if merit[0] < merit[2] else 2
            if merit[k] >= merit[1] - 0.1 * self.least_gain or x[k] == low or x[k] == high:
                break
            stride *= 2
            x[2 - k], merit[2 - k] = x[1], merit[1]
            x[1], merit[1] = x[k], merit[k]
            x[k] = least(most(x[k] + (k - 1) * stride, low), high)
            merit[k] = self.price_start(i, x[k])
        for k in range(3):
            if merit[k] < lowest:
                best, lowest = x[k], merit[k]

        bend = (x[1] - x[0]) * (merit[2] - merit[1]) + (x[2] - x[1]) * (merit[0] - merit[1])
        if 0 < bend < INFINITY and merit[1] <= least(merit[0], merit[2]):
            trial = x[1] + 0.5 * (
                (x[2] - x[1]) ** 2 * (merit[0] - merit[1])
                - (x[1] - x[0]) ** 2 * (merit[2] - merit[1])
            ) / bend
            promise = bend * (trial - x[1]) ** 2 / ((x[1] - x[0]) * (x[2] - x[1]) * (x[2] - x[0]))
            # A trial is not worth its run if the parabola itself promises too little.
            if not merit[1] - promise > lowest + 0.5 * self.least_gain:
                value = self.price_start(i, trial)
                if value < lowest:
                    best, lowest = trial, value
        if self.penalty_price > 0 and (self.has_short_phase(i - 1) or self.has_short_phase(i)):
            # A short phase is a plateau, which only a long stride gets off.
            for k in range(-LEAPS, LEAPS + 1):
                trial = least(most(entry.order.start + LEAP * k * v, low), high)
                value = self.price_start(i, trial) if k else 0
                if value < lowest:
                    best, lowest = trial, value
        if best != entry.order.start:
            entry.order.start = best
            self.keep(i - 1, i)


def round_speeds(Program program, double step_kmh=5):
    """Puts every aim on a step, to be held on descents too."""
    cdef Py_ssize_t i
    cdef Order* order
    for i in range(program.count):
        order = &entry_at(program, i).order
        if isfinite(order.aim):
            order.aim = nearest_step(order.aim, step_kmh)
            order.manner = CRUISE if order.manner == GLIDE else order.manner


def get_moving(Program program):
    """Runs a program, powering from earlier and earlier ahead of each stall, since the grid may
    misjudge a climb that only momentum takes. Returns whether the train then arrives."""
    cdef Py_ssize_t i
    cdef Order* order
    while not program.run():
        i = program.stalled_in
        while same_order(entry_at(program, i).order, flat_out(0)):
            if i == 0:
                return False
            i -= 1
        order = &entry_at(program, i).order
        order[0] = flat_out(order.start)
    return True


def improve(
    Program program,
    double position,
    double due,
    double penalty_price,
    double enough,
    double step_kmh=5,
):
    """Improves the section that starts at `position` and should end `due` seconds into the run,
    until a pass gains less than `enough`. With no `penalty_price`, only the starts move."""
    cdef _Search search = _Search()
    cdef Py_ssize_t i, first = program.index_at(position)
    cdef int _turn
    search.program, search.penalty_price, search.step = program, penalty_price, step_kmh
    program.needs_penalty = penalty_price > 0
    search.stiffness = entry_at(program, first).stiffness
    search.least_gain = LEAST_GAIN_SHARE * enough
    search.price = entry_at(program, first).price
    with nogil:
        search.error = program.time_to(program.section_end(first)) - due
        for _turn in range(MOST_PASSES):
            search.gain = 0
            if penalty_price > 0:
                search.isolate_short_phases(first)
            for i in range(first, program.section_end(first)):
                if penalty_price > 0:
                    search.try_orders(i)
                if i > first:
                    search.try_shifts(i)
            program.tidy()
            if search.gain < enough:
                break
