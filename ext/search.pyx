"""Improves a section of a program by small changes, each priced by an exact run.

A change is kept if it lowers the sum of the energy, the time at its price, the square of the
section's time error (which has to be won back later, at a loss) and the fuss of driving it.
"""

cimport cython
from libc.math cimport INFINITY, isfinite

from .dynamics cimport least, most, speed_of
from .motion cimport CRUISE, DRIFT, Order
from .program cimport Effect, Entry, Program, entry_at
from .steps cimport nearest_step, step_above, step_below

# More fuss than this in one entry means that a short phase ends in it.
cdef double HAS_SHORT_PHASE = 0.002
cdef int MOST_SHIFTS = 8


@cython.final
cdef class _Search:
    cdef Program program
    cdef double price, stiffness, fuss_price
    cdef double error  # seconds late at the end of the section
    cdef double gain  # so far

    cdef double merit(self, Effect effect) noexcept nogil:
        if effect.stalls:
            return INFINITY
        return effect.energy + self.fuss_price * effect.fuss + effect.time * (
            self.price + self.stiffness * (self.error + 0.5 * effect.time)
        )

    cdef void keep(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        cdef Effect effect = self.program.rerun(first, last, True)
        self.gain -= self.merit(effect)
        self.error += effect.time

    cdef void try_orders(self, Py_ssize_t i) noexcept nogil:
        """Gives entry `i` the best of the orders that could stand in for it."""
        cdef Entry* entry = entry_at(self.program, i)
        cdef Order original = entry.order, best = original
        cdef Order options[6]
        cdef double merit, lowest = -1e-9
        cdef int k, count = 0
        cdef bint is_fussy = self.is_fussy(i)
        if isfinite(original.aim):
            options[0] = Order(0, step_above(original.aim), original.manner)
            options[1] = Order(0, step_below(original.aim), original.manner)
            count = 2
        if is_fussy or entry.tally.time < 30:
            if i > 0:
                options[count] = entry_at(self.program, i - 1).order
                count += 1
            if i + 1 < self.program.count:
                options[count] = entry_at(self.program, i + 1).order
                count += 1
        if is_fussy:
            options[count] = Order(0, INFINITY, DRIFT if original.aim < INFINITY else CRUISE)
            options[count + 1] = Order(0, nearest_step(entry.state.w), CRUISE)
            if original.manner == CRUISE and not isfinite(original.aim):
                options[count].manner = DRIFT
            count += 2
        for k in range(count):
            if _repeats(options, k, original):
                continue
            entry.order.aim, entry.order.manner = options[k].aim, options[k].manner
            merit = self.merit(self.program.rerun(i, i, False))
            if merit < lowest:
                best, lowest = entry.order, merit
        entry.order = best
        if lowest < -1e-9:
            self.keep(i, i)

    cdef bint is_fussy(self, Py_ssize_t i) noexcept nogil:
        """Whether a short phase may lie in entry `i`. It is counted where it ends."""
        return entry_at(self.program, i).tally.fuss > HAS_SHORT_PHASE or (
            i + 1 < self.program.count and entry_at(self.program, i + 1).tally.fuss > HAS_SHORT_PHASE
        )

    cdef double price_start(self, Py_ssize_t i, double start) noexcept nogil:
        cdef Order* order = &entry_at(self.program, i).order
        cdef double original = order.start, merit
        order.start = start
        merit = self.merit(self.program.rerun(i - 1, i, False))
        order.start = original
        return merit

    cdef void try_shifts(self, Py_ssize_t i) noexcept nogil:
        """Moves the start of entry `i` downhill, with a growing stride and then by a parabola."""
        cdef Entry* entry = entry_at(self.program, i)
        cdef double low = entry_at(self.program, i - 1).order.start
        cdef double high = entry_at(self.program, i + 1).order.start
        cdef double v = most(speed_of(entry.state.w), 1), stride = 2 * v, bend
        cdef double x[3]
        cdef double merit[3]
        cdef double best = entry.order.start, lowest = -1e-9, trial, value
        cdef int k, _turn
        x[:] = [most(best - stride, low), best, least(best + stride, high)]
        merit[:] = [self.price_start(i, x[0]), 0, self.price_start(i, x[2])]
        for _turn in range(MOST_SHIFTS):
            k = 0 if merit[0] < merit[2] else 2
            if merit[k] >= merit[1] - 1e-9 or x[k] == low or x[k] == high:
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
                (x[2] - x[1]) ** 2 * (merit[0] - merit[1]) - (x[1] - x[0]) ** 2 * (merit[2] - merit[1])
            ) / bend
            value = self.price_start(i, trial)
            if value < lowest:
                best, lowest = trial, value
        if self.fuss_price > 0 and (self.is_fussy(i - 1) or self.is_fussy(i)):
            # A short phase is a plateau, which only a long stride gets off.
            for k in range(-3, 4):
                trial = least(most(entry.order.start + 3.6 * k * v, low), high)
                value = self.price_start(i, trial) if k else 0
                if value < lowest:
                    best, lowest = trial, value
        if best != entry.order.start:
            entry.order.start = best
            self.keep(i - 1, i)


cdef inline bint _repeats(const Order* options, int k, Order original) noexcept nogil:
    cdef int earlier
    for earlier in range(k):
        if options[earlier].aim == options[k].aim and options[earlier].manner == options[k].manner:
            return True
    return options[k].aim == original.aim and options[k].manner == original.manner


def round_speeds(Program program):
    """Puts every aim on a step of 5 km/h. Returns whether the train still arrives."""
    cdef Py_ssize_t i
    cdef Order* order
    for i in range(program.count):
        order = &entry_at(program, i).order
        if isfinite(order.aim):
            order.aim = nearest_step(order.aim)
    return program.run()


def improve(
    Program program,
    double position,
    double due,
    double stiffness,
    double fuss_price,
    double enough,
    int most_passes,
):
    """Improves the section that starts at `position` and should end `due` seconds into the run,
    until a pass gains less than `enough`. With no `fuss_price`, only the starts move."""
    cdef _Search search = _Search()
    cdef Py_ssize_t i, first = program.index_at(position)
    cdef int _turn
    search.program, search.stiffness, search.fuss_price = program, stiffness, fuss_price
    search.price = entry_at(program, first).price
    with nogil:
        search.error = program.time_to(program.section_end(first)) - due
        for _turn in range(most_passes):
            search.gain = 0
            for i in range(first, program.section_end(first)):
                if fuss_price > 0:
                    search.try_orders(i)
                if i > first and not _repeats(
                    &entry_at(program, i).order, 0, entry_at(program, i - 1).order
                ):
                    search.try_shifts(i)
            program.tidy()
            if search.gain < enough:
                break
