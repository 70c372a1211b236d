# The choice of a long train's levers for the next second.

from .road cimport Road
from .stock cimport Run

ctypedef struct Choice:
    int wanted  # the notch that the timetable asks for
    int highest  # the most that the motors, the couplers and the supply allow
    bint is_bound  # the envelope keeps the handle from going higher

cdef double PREVIEW, SAG, AT_THE_MARK

cdef Choice choose(Road road, Run* run, bint spares) noexcept nogil
cdef void park(Road road, Run* run) noexcept nogil
