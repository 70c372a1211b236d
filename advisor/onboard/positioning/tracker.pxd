cimport cython
from libc cimport math

from advisor.onboard.positioning.kalman cimport Kalman
from advisor.onboard.positioning.motion cimport Standstill, RunningDirection
from advisor.onboard.positioning.sensor cimport Measurement

cdef double MOST_ACCELERATION, POSITION_TOLERANCE, SIGMAS, SPEED_TOLERANCE
cdef double _BEYOND_NOISE, _LEAST_RETREAT

cdef double _spread(double variance)


@cython.final
cdef class Tracker:
    cdef readonly Kalman filter
    cdef readonly Standstill standstill
    cdef readonly bint has_speed
    cdef public double since
    cdef RunningDirection _direction
    cdef double _placed_at, _speed_at, _surprise
    cdef (double, double) _last_place
    cdef bint _was_refused

    @cython.locals(pace=double)
    cpdef take(self, Measurement reading, double tolerance, double noise, double patience)
    cdef bint _is_wild(self, Measurement reading, double speed, double tolerance)
    cdef _observe_speed(self, Measurement reading, double speed)
    cdef _observe_position(self, Measurement reading, double position)
