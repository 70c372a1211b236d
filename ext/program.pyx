"""A driving strategy as a list of orders, which can be changed in one place and priced from there.

Each order holds from its start, a switching point, to that of the next. A trial of a change runs
the forward pass of `motion` only until the train is again as it was before the change, usually at
the next limit or hold. So a trial costs the same on a long line as on a short one.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN
from libc.string cimport memmove

from .drivability cimport History, Penalty, add_penalty, same_history, weigh
from .dynamics cimport speed_of
from .envelope cimport SpeedEnvelope, cell_at
from .motion cimport (
    CHANGED,
    CRUISE,
    STALLED,
    STAND,
    Change,
    Manner,
    Order,
    Outcome,
    Point,
    Recorder,
    Regime,
    State,
    Tally,
    obey,
    same_future,
)

FLAT_OUT = np.array([[-INFINITY, INFINITY, <int>CRUISE, 1]])

# Room for the orders that binding and timing add.
cdef Py_ssize_t SPARE_ROWS = 64
# An entry's checkpoint is at least this many seconds before its end: more than most trials move it.
cdef double CHECKPOINT_LEAD = 4


cdef inline void _clear(ProgramEntry* entry) noexcept nogil:
    entry.tally, entry.penalty, entry.checked.aim = Tally(0, 0), Penalty(0, 0, 0, 0), NAN


cdef inline void _add(ProgramEntry* entry, const ProgramEntry* more) noexcept nogil:
    entry.tally.time += more.tally.time
    entry.tally.energy += more.tally.energy
    add_penalty(&entry.penalty, more.penalty)


cdef bint _run(
    SpeedEnvelope envelope, Order order, double until, Progress* run, Recorder* recorder
) noexcept nogil:
    """Runs on to `until`, and has each phase weighed as it ends. False if the train stalls."""
    cdef Outcome outcome = CHANGED
    cdef Change change
    cdef double aged_to
    while outcome == CHANGED:
        aged_to = run.tally.time
        outcome = obey(envelope, order, until, &run.state, &run.tally, &change, recorder)
        if outcome == CHANGED:
            run.history.age += change.time - aged_to
            weigh(&run.history, &change, envelope.train.build_up, &run.penalty)
            aged_to = change.time
        run.history.age += run.tally.time - aged_to
    return outcome != STALLED


cdef bint _run_and_check(
    SpeedEnvelope envelope, Order order, double until, Progress* run, ProgramEntry* entry
) noexcept nogil:
    """The same, leaving a checkpoint on the edge of a cell, where a step would end anyway."""
    cdef double lead = CHECKPOINT_LEAD * speed_of(cell_at(envelope, envelope.find(until)).top)
    cdef double edge = cell_at(envelope, envelope.find(until - lead)).start
    entry.checked.aim = NAN
    if not _run(envelope, order, edge, run, NULL):
        return False
    entry.checkpoint, entry.checked = run[0], order
    return _run(envelope, order, until, run, NULL)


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
        """`orders` has rows of start, aim (as w), manner and load. The train starts in this
        state, having been in `regime` for `age` seconds."""
        if orders.shape[1] != 4:
            raise ValueError("an order has four values")
        if not (orders.shape[0] and envelope.start <= position < envelope.end):
            raise ValueError("a program needs an order, and must start inside its envelope")
        cdef Py_ssize_t i
        cdef ProgramEntry* entry
        self.envelope, self.cap, self.needs_penalty = envelope, INFINITY, True
        self.rows = np.zeros((2 * orders.shape[0] + SPARE_ROWS, (sizeof(ProgramEntry) + 7) // 8))
        for i in range(orders.shape[0]):
            if orders[i, 0] <= position or i == 0:
                self.count = 0
            elif orders[i, 0] >= envelope.end:
                break
            entry = entry_at(self, self.count)
            entry.order.start, entry.order.aim = orders[i, 0], orders[i, 1]
            entry.order.manner = <Manner><int>orders[i, 2]
            entry.order.load = orders[i, 3]
            _clear(entry)
            self.count += 1
        entry = entry_at(self, self.count)
        entry.order.start, entry.is_binding = envelope.end, True
        entry = entry_at(self, 0)
        entry.order.start, entry.is_binding = position, True
        entry.state.x, entry.state.w = position, 0.5 * speed * speed
        entry.state.cell, entry.state.regime = envelope.find(position), <Regime>regime
        entry.state.load = entry.order.load
        entry.history = History(age, position, False, -1, 0)

    cdef Effect rerun(self, Py_ssize_t first, Py_ssize_t last, bint keep) noexcept nogil:
        """Runs entries `first` to `last` again, and on until the run rejoins its old self."""
        cdef Effect effect = Effect(False, 0, 0, 0)
        cdef Progress run
        cdef bint is_beyond = False, arrives
        cdef Order order
        cdef double until, seconds, lost = 0
        cdef ProgramEntry* entry
        cdef Py_ssize_t i
        run.state, run.history = entry_at(self, first).state, entry_at(self, first).history
        for i in range(first, self.count):
            entry = entry_at(self, i)
            if i > last and same_future(&run.state, &entry.state) and (
                not self.needs_penalty or same_history(&run.history, &entry.history)
            ):
                return effect
            is_beyond |= entry.is_binding and i > first
            run.tally, run.penalty = Tally(0, 0), Penalty(0, 0, 0, 0)
            order = capped(entry.order, self.cap if i <= last else INFINITY)
            until = entry_at(self, i + 1).order.start
            if keep:
                entry.state, entry.history = run.state, run.history
                arrives = _run_and_check(self.envelope, order, until, &run, entry)
            else:
                if i == first and same_order(order, entry.checked) and (
                    entry.checkpoint.state.x <= until
                ):
                    run = entry.checkpoint
                arrives = _run(self.envelope, order, until, &run, NULL)
            if not arrives:
                effect.stalls, self.stalled_in = True, i
                return effect
            effect.energy += run.tally.energy - entry.tally.energy
            effect.penalty += run.penalty.total - entry.penalty.total
            seconds = run.tally.time - entry.tally.time
            if is_beyond:
                effect.energy += seconds * (entry.price + entry.stiffness * (lost + 0.5 * seconds))
                lost += seconds
            else:
                effect.time += seconds
            if keep:
                entry.tally, entry.penalty = run.tally, run.penalty
        if keep:
            entry = entry_at(self, self.count)
            entry.state, entry.history = run.state, run.history
        return effect

    cdef bint insert(self, Py_ssize_t index, Order order) noexcept nogil:
        """Adds an order before entry `index`, if there is room. The caller must rerun."""
        cdef ProgramEntry* entry = entry_at(self, index)
        if self.count + 2 > self.rows.shape[0]:
            return False
        memmove(entry + 1, entry, (self.count + 1 - index) * sizeof(ProgramEntry))
        self.count += 1
        entry.order, entry.is_binding = order, False
        _clear(entry)
        entry.price = entry_at(self, index - 1).price
        entry.stiffness = entry_at(self, index - 1).stiffness
        return True

    cdef void remove(self, Py_ssize_t index) noexcept nogil:
        """Joins an entry to the one before, which must give the same run."""
        cdef ProgramEntry* entry = entry_at(self, index)
        _add(entry_at(self, index - 1), entry)
        memmove(entry, entry + 1, (self.count - index) * sizeof(ProgramEntry))
        self.count -= 1

    cdef void tidy(self) noexcept nogil:
        """Drops orders that are empty or repeat the one before."""
        cdef ProgramEntry* entry
        cdef ProgramEntry* before
        cdef Py_ssize_t i, kept = 1
        for i in range(1, self.count + 1):
            entry, before = entry_at(self, i), entry_at(self, kept - 1)
            if before.order.start >= entry.order.start and i < self.count:
                entry.is_binding |= before.is_binding
                kept -= 1
            elif before.order.start >= entry.order.start and kept > 1:
                kept -= 1
            before = entry_at(self, kept - 1) if kept else NULL
            if before and not entry.is_binding and same_order(entry.order, before.order):
                _add(before, entry)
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
        cdef ProgramEntry total
        cdef Py_ssize_t i
        _clear(&total)
        for i in range(self.count):
            _add(&total, entry_at(self, i))
        return total.tally.time, total.tally.energy, total.penalty.total, total.penalty.worst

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
        rows = np.empty((self.count, 4))
        cdef double[:, ::1] out = rows
        cdef Order order
        cdef Py_ssize_t i
        for i in range(self.count):
            order = entry_at(self, i).order
            out[i, 0], out[i, 1], out[i, 2] = order.start, order.aim, <int>order.manner
            out[i, 3] = order.load
        return rows

    def trace(self, double time=0):
        """The run step by step, as rows of motion.Point, and whether it reaches the end."""
        cdef Py_ssize_t i, capacity = 2 * (self.envelope.rows.shape[0] - self.envelope.first) + 512
        cdef double[:, ::1] points
        cdef Recorder recorder
        cdef Progress run
        cdef State state = entry_at(self, 0).state
        cdef bint arrives = True
        while True:
            rows = np.empty((capacity, sizeof(Point) // 8))
            points = rows
            run = Progress(state, entry_at(self, 0).history, Tally(0, 0), Penalty(0, 0, 0, 0))
            recorder = Recorder(<Point*>&points[0, 0], capacity, 1)
            recorder.points[0] = Point(state.x, state.w, time, 0, 0, <int>state.regime, 0, 1)
            with nogil:
                for i in range(self.count):
                    arrives = _run(
                        self.envelope,
                        entry_at(self, i).order,
                        entry_at(self, i + 1).order.start,
                        &run,
                        &recorder,
                    )
                    if not arrives:
                        break
            if recorder.count <= capacity:
                return rows[:recorder.count], arrives
            capacity = recorder.count
