"""A run as a list of orders."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memmove

from .envelope cimport SpeedEnvelope
from .motion cimport (
    CRUISE,
    STAND,
    Manner,
    Order,
    Point,
    Recorder,
    Regime,
    State,
    Tally,
    no_tally,
    obey,
    same_future,
)

FLAT_OUT = np.array([[-INFINITY, INFINITY, <int>CRUISE]])

# Room for the orders that binding and timing add.
cdef Py_ssize_t SPARE_ROWS = 64


cdef inline void _add(Tally* total, Tally more) noexcept nogil:
    total.time += more.time
    total.energy += more.energy
    total.penalty += more.penalty
    if more.worst > total.worst:
        total.worst = more.worst
        total.worst_start, total.worst_end = more.worst_start, more.worst_end


@cython.final
cdef class Program:
    def __init__(
        self,
        SpeedEnvelope envelope,
        const double[:, ::1] orders,
        double position,
        double speed,
        int regime=STAND,
        double age=INFINITY,
    ):
        """`orders` has rows of start, aim (as w) and manner. The train starts in this state,
        having been in `regime` for `age` seconds."""
        if not (orders.shape[0] and envelope.start <= position < envelope.end):
            raise ValueError("a program needs an order, and must start inside its envelope")
        cdef Py_ssize_t i
        cdef Entry* entry
        self.envelope, self.cap = envelope, INFINITY
        self.rows = np.zeros((2 * orders.shape[0] + SPARE_ROWS, (sizeof(Entry) + 7) // 8))
        for i in range(orders.shape[0]):
            if orders[i, 0] <= position or i == 0:
                self.count = 0
            elif orders[i, 0] >= envelope.end:
                break
            entry = entry_at(self, self.count)
            entry.order.start, entry.order.aim = orders[i, 0], orders[i, 1]
            entry.order.manner = <Manner><int>orders[i, 2]
            self.count += 1
        entry = entry_at(self, self.count)
        entry.order.start, entry.is_binding = envelope.end, True
        entry = entry_at(self, 0)
        entry.order.start, entry.is_binding = position, True
        entry.state.x, entry.state.w = position, 0.5 * speed * speed
        entry.state.cell, entry.state.held_w = envelope.find(position), -1
        entry.state.regime, entry.state.age, entry.state.since = <Regime>regime, age, position

    cdef Effect rerun(self, Py_ssize_t first, Py_ssize_t last, bint keep) noexcept nogil:
        """Runs entries `first` to `last` again, and on until the run rejoins its old self."""
        cdef Effect effect = Effect(False, 0, 0, 0)
        cdef State state = entry_at(self, first).state
        cdef bint is_beyond = False
        cdef Tally tally
        cdef Order order
        cdef double until, seconds, lost = 0
        cdef Entry* entry
        cdef Py_ssize_t i
        for i in range(first, self.count):
            entry = entry_at(self, i)
            if i > last and same_future(&state, &entry.state):
                return effect
            is_beyond |= entry.is_binding and i > first
            if keep:
                entry.state = state
            tally = no_tally()
            order = capped(entry.order, self.cap if i <= last else INFINITY)
            until = entry_at(self, i + 1).order.start
            if not obey(self.envelope, order, until, &state, &tally, NULL):
                effect.stalls, self.stalled_in = True, i
                return effect
            effect.energy += tally.energy - entry.tally.energy
            effect.penalty += tally.penalty - entry.tally.penalty
            if is_beyond:
                seconds = tally.time - entry.tally.time
                effect.energy += seconds * (entry.price + entry.stiffness * (lost + 0.5 * seconds))
                lost += seconds
            else:
                effect.time += tally.time - entry.tally.time
            if keep:
                entry.tally = tally
        if keep:
            entry_at(self, self.count).state = state
        return effect

    cdef bint insert(self, Py_ssize_t index, Order order) noexcept nogil:
        """Adds an order before entry `index`, if there is room. The caller must rerun."""
        cdef Entry* entry = entry_at(self, index)
        if self.count + 2 > self.rows.shape[0]:
            return False
        memmove(entry + 1, entry, (self.count + 1 - index) * sizeof(Entry))
        self.count += 1
        entry.order, entry.is_binding, entry.tally = order, False, no_tally()
        entry.price = entry_at(self, index - 1).price
        entry.stiffness = entry_at(self, index - 1).stiffness
        return True

    cdef void remove(self, Py_ssize_t index) noexcept nogil:
        """Joins an entry to the one before, which must give the same run."""
        cdef Entry* entry = entry_at(self, index)
        _add(&entry_at(self, index - 1).tally, entry.tally)
        memmove(entry, entry + 1, (self.count - index) * sizeof(Entry))
        self.count -= 1

    cdef void tidy(self) noexcept nogil:
        """Drops orders that are empty or repeat the one before."""
        cdef Entry* entry
        cdef Entry* before
        cdef Py_ssize_t i, kept = 1
        for i in range(1, self.count + 1):
            entry, before = entry_at(self, i), entry_at(self, kept - 1)
            if before.order.start >= entry.order.start and i < self.count:
                entry.is_binding |= before.is_binding
                kept -= 1
            elif before.order.start >= entry.order.start and kept > 1:
                kept -= 1
            before = entry_at(self, kept - 1) if kept else NULL
            if before and not entry.is_binding and (
                entry.order.manner == before.order.manner and entry.order.aim == before.order.aim
            ):
                _add(&before.tally, entry.tally)
            else:
                entry_at(self, kept)[0] = entry[0]
                kept += 1
        self.count = kept - 1

    cdef Py_ssize_t section_end(self, Py_ssize_t first) noexcept nogil:
        """The next binding entry."""
        first += 1
        while not entry_at(self, first).is_binding:
            first += 1
        return first

    cdef Py_ssize_t index_at(self, double x) noexcept nogil:
        """The last entry that starts at or before `x`."""
        cdef Py_ssize_t index = 0
        while index + 1 < self.count and entry_at(self, index + 1).order.start <= x:
            index += 1
        return index

    cdef double time_to(self, Py_ssize_t index) noexcept nogil:
        cdef double seconds = 0
        cdef Py_ssize_t i
        for i in range(index):
            seconds += entry_at(self, i).tally.time
        return seconds

    def run(self):
        """Runs the whole program, as every change needs first. False if the train stalls."""
        return not self.rerun(0, self.count, True).stalls

    def totals(self):
        """The last run's time, energy per unit of inertia, drivability penalty and worst
        short phase's weight."""
        cdef Tally total = no_tally()
        cdef Py_ssize_t i
        for i in range(self.count):
            _add(&total, entry_at(self, i).tally)
        return total.time, total.energy, total.penalty, total.worst

    def bind(self, double position, double price=0, double stiffness=0):
        """Starts a section at a timing point, with this price of a second. Run again after it."""
        cdef Py_ssize_t i = self.index_at(position)
        cdef Order order = entry_at(self, i).order
        if order.start < position:
            if self.count + SPARE_ROWS // 2 > self.rows.shape[0]:
                self.rows = np.vstack((self.rows, self.rows))
            order.start = position
            i += 1
            self.insert(i, order)
        entry_at(self, i).is_binding = True
        for i in range(i, self.section_end(i)):
            entry_at(self, i).price, entry_at(self, i).stiffness = price, stiffness

    def orders(self):
        """Rows as the constructor takes them."""
        rows = np.empty((self.count, 3))
        cdef double[:, ::1] out = rows
        cdef Order order
        cdef Py_ssize_t i
        for i in range(self.count):
            order = entry_at(self, i).order
            out[i, 0], out[i, 1], out[i, 2] = order.start, order.aim, <int>order.manner
        return rows

    def trace(self, double time=0):
        """The run step by step, as rows of motion.Point, and whether it reaches the end."""
        cdef Py_ssize_t i, capacity = 2 * (self.envelope.rows.shape[0] - self.envelope.first) + 512
        cdef double[:, ::1] points
        cdef Recorder recorder
        cdef State state
        cdef Tally tally = no_tally()
        cdef bint arrives = True
        while True:
            rows = np.empty((capacity, sizeof(Point) // 8))
            points = rows
            state = entry_at(self, 0).state
            recorder = Recorder(<Point*>&points[0, 0], capacity, 1)
            recorder.points[0] = Point(state.x, state.w, time, 0, 0, <int>state.regime, 0)
            with nogil:
                for i in range(self.count):
                    arrives = obey(
                        self.envelope,
                        entry_at(self, i).order,
                        entry_at(self, i + 1).order.start,
                        &state,
                        &tally,
                        &recorder,
                    )
                    if not arrives:
                        break
            if recorder.count <= capacity:
                return rows[:recorder.count], arrives
            capacity = recorder.count
