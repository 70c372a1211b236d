cimport cython

from advisor.link.clock cimport DeviceClock
from advisor.onboard.positioning.positioning cimport Positioning
from advisor.onboard.positioning.report cimport Estimate


@cython.final
cdef class Intake:
    cdef readonly bint has_odometry
    cdef readonly object utc
    cdef Positioning _positioning
    cdef DeviceClock _clock
    cdef object _advisor, _line, _posts, _t_ms, _start, _receiver
    cdef double _time

    cpdef Estimate odometry(self, frame)
    cdef _position(self, post, t_ms=*)
    cdef bint _keep_time(self, t_ms, longest_step, position, speed)
