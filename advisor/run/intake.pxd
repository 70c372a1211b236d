cimport cython

from advisor.link.clock cimport DeviceClock
from advisor.onboard.positioning.positioning cimport Positioning
from advisor.onboard.positioning.report cimport Estimate


@cython.final
cdef class Intake:
    cdef dict __dict__
    cdef readonly bint has_odometry
    cdef readonly object utc
    cdef Positioning _positioning
    cdef DeviceClock _clock
    cdef object _line, _posts, _t_ms
    cdef double _time
    cdef bint _has_fixes

    cpdef Estimate odometry(self, frame)
    cdef _position(self, post, t_ms=*)
    cdef bint _keep_time(self, t_ms, longest_step, position, speed)
