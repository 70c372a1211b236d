cimport cython

from advisor.onboard.positioning.report cimport Estimate
from advisor.onboard.supervision.supervisor cimport Verdict

cdef double HANDLE_MOVED, POSITION_TOLERANCE, TRIM


@cython.final
cdef class Cadence:
    cdef double _time, _position, _speed, _reach, _until, _distance, _countdown
    cdef bint _is_passing
    cdef object _handle
    cdef tuple _situation

    cpdef decided(self, Estimate estimate, decision, handle)
    cpdef double distance_left(self, double position)
    cpdef double time_left(self, double time)

    @cython.locals(has_moved=bint)
    cpdef bint is_due(self, Estimate estimate, Verdict verdict, handle, journey)
