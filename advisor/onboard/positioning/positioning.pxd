cimport cython

from advisor.onboard.positioning.motion cimport Audit, Way
from advisor.onboard.positioning.odometry cimport Odometry
from advisor.onboard.positioning.sensor cimport Reading, Sensor
from advisor.onboard.positioning.track cimport Track


cdef class Positioning:
    cdef readonly Odometry odometry
    cdef Sensor _sensor
    cdef Track _track, _rival
    cdef Audit _audit
    cdef Way _way
    cdef object _good, _last
    cdef double _length, _fastest, _start
    cdef bint _is_fix, _had_a_break, _was_moving

    @cython.locals(reading=Reading)
    cpdef update(self, report)
    cdef _possible(self, report)
    cdef _follow(self, Track track, Reading reading, Sensor sensor)
    cdef bint _is_at_odds(self, Reading reading)

    @cython.locals(speed=double, noise=double, error=double)
    cdef _estimate(self, Track track, report, Sensor sensor)
