# One leg as a long train may run it, in cells of equal length. Speeds are kept as w = v²/2.

cimport cython

from .dynamics cimport least, most, resistance
from .lever_forces cimport FULL_PSI, RunState, LeverForces

cdef enum:
    CELL = 10  # metres: under a second at a freight train's top speed, and half of a wagon

ctypedef struct Cell:
    double grade, tunnel  # as in TrackForces
    double dead_from, dead_until  # the next neutral section, or infinity
    double limit
    double holdable  # the limit, or less where the brakes cannot hold a descent at it
    double envelope  # the most from which every later limit and the stop can be met
    double supervised  # in m/s: supervision's lowest curve here, before the brake's build-up
    double target  # in m/s: the speed that that curve leads to
    # For a brake pipe, supervision's targets themselves are looked at.
    double fall  # the w that the grade gives from here to the end
    Py_ssize_t next_target  # the next cell at which the limit falls or the train stops, or 0
    # The rest is set by the pace.
    double top  # the envelope, or less where the timetable leaves time
    double aim  # the guide's speed, in m/s
    int manner  # the guide's regime

cdef double BRAKING_RATE, TRIM_SHARE, LEAST_OVERLAP, TRIMMING, TOLERATED, FORECAST


@cython.final
cdef class BrakingEnvelope:
    cdef LeverForces forces
    cdef object memory
    cdef Cell* cells
    cdef Py_ssize_t last
    cdef double origin, end, overlap
    cdef bint stops
    # The top of a descent that the air cannot hold from any speed, or NaN.
    cdef readonly double runaway


cdef double advance(BrakingEnvelope envelope, RunState* run, double dt) noexcept nogil


cdef inline Py_ssize_t index_at(BrakingEnvelope envelope, double x) noexcept nogil:
    return <Py_ssize_t>least(most((x - envelope.origin) / CELL + 0.5, 0), envelope.last)


cdef inline Cell* cell_at(BrakingEnvelope envelope, double x) noexcept nogil:
    return envelope.cells + index_at(envelope, x)


cdef inline double pull(BrakingEnvelope envelope, Cell* cell, double v) noexcept nogil:
    """What a descent has left over the running resistance."""
    return -cell.grade - cell.tunnel * v * v - resistance(envelope.forces.train, v)


cdef inline double whole_air(BrakingEnvelope envelope) noexcept nogil:
    """No more than supervision counts on, which may know a heavier train. Its rate includes the
    rolling resistance, which `pull` has already."""
    cdef double supervised = envelope.forces.train.rate - resistance(envelope.forces.train, 0)
    return least(envelope.forces.air_forces[FULL_PSI], supervised)


cdef inline bint falls(BrakingEnvelope envelope, Py_ssize_t index) noexcept nogil:
    if index == envelope.last:
        return envelope.stops
    return envelope.cells[index + 1].top < envelope.cells[index].top


cdef inline double top_at(BrakingEnvelope envelope, double x) noexcept nogil:
    """It goes on falling past a stop, so that an overrun counts as being over it."""
    cdef double overrun, place = most((x - envelope.origin) / CELL, 0)
    if place >= envelope.last:
        overrun = envelope.stops * (x - envelope.end)
        return envelope.cells[envelope.last].top - BRAKING_RATE * overrun
    cdef Cell* cell = envelope.cells + <Py_ssize_t>place
    return cell.top + (place - <Py_ssize_t>place) * (cell[1].top - cell.top)
