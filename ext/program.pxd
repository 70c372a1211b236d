cimport cython
from libc.math cimport INFINITY

from .drivability cimport History, Penalty
from .envelope cimport SpeedEnvelope
from .motion cimport CRUISE, DRIFT, STEADY, Order, State, Tally

# A train part of the way through an entry, with what it has used since the entry's start.
ctypedef struct Progress:
    State state
    History history
    Tally tally
    Penalty penalty

ctypedef struct ProgramEntry:
    Order order
    bint is_binding  # it starts at a timing point, so it neither moves nor goes
    double price  # of a second here, in energy
    double stiffness  # how much that rises with each second that has to be won back
    State state  # at its start
    History history
    Tally tally  # up to the next entry
    Penalty penalty
    # Most trials move only an entry's end, so they resume from shortly before it.
    Progress checkpoint
    Order checked  # the order that led there; its aim is NaN if there is no checkpoint

# What a change does to the run.
ctypedef struct Effect:
    bint stalls
    double time  # up to the next binding entry
    double energy  # with the time beyond that entry at its price
    double penalty


@cython.final
cdef class Program:
    cdef SpeedEnvelope envelope
    cdef double[:, ::1] rows  # of Entry; the one after the last holds the state at the end
    cdef Py_ssize_t count
    cdef bint needs_penalty  # if not, a rerun may stop before the penalty is as it was
    cdef double cap  # a rerun takes no aim above it, in the entries that it is asked to run
    cdef Py_ssize_t stalled_in  # the entry in which the last rerun stalled, if it did

    cdef Effect rerun(self, Py_ssize_t first, Py_ssize_t last, bint keep) noexcept nogil
    cdef bint insert(self, Py_ssize_t index, Order order) noexcept nogil
    cdef void remove(self, Py_ssize_t index) noexcept nogil
    cdef void tidy(self) noexcept nogil
    cdef Py_ssize_t section_end(self, Py_ssize_t first) noexcept nogil
    cdef Py_ssize_t index_at(self, double x) noexcept nogil
    cdef double time_to(self, Py_ssize_t index) noexcept nogil


cdef inline bint same_order(Order a, Order b) noexcept nogil:
    return a.aim == b.aim and a.manner == b.manner and a.load == b.load


cdef inline Order flat_out(double start) noexcept nogil:
    return Order(start, INFINITY, CRUISE, 1)


cdef inline Order coasting(double start) noexcept nogil:
    return Order(start, INFINITY, DRIFT, 1)


cdef inline Order moved(Order order, double start) noexcept nogil:
    order.start = start
    return order


cdef inline Order capped(Order order, double cap) noexcept nogil:
    if order.aim <= cap:
        return order
    return Order(order.start, cap, DRIFT if order.manner == DRIFT else STEADY, order.load)


cdef inline ProgramEntry* entry_at(Program program, Py_ssize_t index) noexcept nogil:
    return <ProgramEntry*>&program.rows[index, 0]
