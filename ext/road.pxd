# One leg as a long train may run it, in cells of equal length. Speeds are kept as w = v²/2.

cimport cython

from .dynamics cimport least, most, resistance
from .stock cimport FULL_PSI, Run, Stock

cdef enum:
    CELL = 10  # metres: under a second at a freight train's top speed, and half of a wagon

ctypedef struct Cell:
    double grade, tunnel  # as in Track
    double dead_from, dead_until  # the next neutral section, or infinity
    double limit
    double holdable  # the limit, or less where the brakes cannot hold a descent at it
    double envelope  # the most from which every later limit and the stop can be met
    double supervised  # in m/s: supervision's lowest curve here, before the brake's build-up
    double target  # in m/s: the speed that that curve leads to
    # The rest is set by the pace.
    double top  # the envelope, or less where the timetable leaves time
    double aim  # the guide's speed, in m/s
    int manner  # the guide's regime

cdef double BRAKING, TRIM_SHARE, OVERLAP, TRIMMING, TOLERATED, HORIZON


@cython.final
cdef class Road:
    cdef Stock stock
    cdef object memory
    cdef Cell* cells
    cdef Py_ssize_t last
    cdef double origin, end
    cdef bint stops
    # The top of a descent that the air cannot hold from any speed, or NaN.
    cdef readonly double runaway


cdef double advance(Road road, Run* run, double dt) noexcept nogil


cdef inline Py_ssize_t index_at(Road road, double x) noexcept nogil:
    return <Py_ssize_t>least(most((x - road.origin) / CELL + 0.5, 0), road.last)


cdef inline Cell* cell_at(Road road, double x) noexcept nogil:
    return road.cells + index_at(road, x)


cdef inline double pull(Road road, Cell* cell, double v) noexcept nogil:
    """What a descent has left over the running resistance."""
    return -cell.grade - cell.tunnel * v * v - resistance(road.stock.train, v)


cdef inline double whole_air(Road road) noexcept nogil:
    """No more than supervision counts on, which may know a heavier train. Its rate includes the
    rolling resistance, which `pull` has already."""
    cdef double supervised = road.stock.train.rate - resistance(road.stock.train, 0)
    return least(road.stock.forces[FULL_PSI], supervised)


cdef inline bint falls(Road road, Py_ssize_t index) noexcept nogil:
    if index == road.last:
        return road.stops
    return road.cells[index + 1].top < road.cells[index].top


cdef inline double top_at(Road road, double x) noexcept nogil:
    """It goes on falling past a stop, so that an overrun counts as being over it."""
    cdef double place = most((x - road.origin) / CELL, 0)
    if place >= road.last:
        return road.cells[road.last].top - road.stops * BRAKING * (x - road.end)
    cdef Cell* cell = road.cells + <Py_ssize_t>place
    return cell.top + (place - <Py_ssize_t>place) * (cell[1].top - cell.top)
