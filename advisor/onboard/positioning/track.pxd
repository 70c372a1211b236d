cimport cython
from libc cimport math

from advisor.onboard.positioning.kalman cimport Kalman
from advisor.onboard.positioning.motion cimport Standstill, Way
from advisor.onboard.positioning.sensor cimport Reading

cdef double HARDEST, POSITION_PLAY, SIGMAS, SPEED_PLAY, _BEYOND_NOISE, _LEAST_RETREAT

cdef double _spread(double variance)


@cython.final
cdef class Track:
    cdef readonly Kalman filter
    cdef readonly Standstill standstill
    cdef readonly bint has_speed
    cdef public double since
    cdef Way _way
    cdef double _placed_at, _speed_at, _surprise
    cdef (double, double) _last_place

    @cython.locals(pace=double)
    cpdef take(self, Reading reading, double play, double noise, double patience)
    cdef bint _is_wild(self, Reading reading, double speed, double play)
    cdef _observe_speed(self, Reading reading, double speed)
    cdef _observe_position(self, Reading reading, double position)
