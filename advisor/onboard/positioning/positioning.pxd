cimport cython
from libc cimport math

from advisor.onboard.positioning.kalman cimport Kalman
from advisor.onboard.positioning.motion cimport Audit, Way
from advisor.onboard.positioning.odometry cimport Odometry
from advisor.onboard.positioning.report cimport Estimate, Report
from advisor.onboard.positioning.sensor cimport Reading, Sensor
from advisor.onboard.positioning.track cimport Track

cdef double OFF_THE_LINE, POSITION_ERROR, SIGMAS


@cython.final
cdef class Positioning:
    cdef readonly Odometry odometry
    cdef Sensor _sensor
    cdef Track _track, _rival
    cdef Audit _audit
    cdef Way _way
    cdef Estimate _good, _last
    cdef double _length, _fastest, _start
    cdef bint _is_fix, _had_a_break, _was_moving

    @cython.locals(reading=Reading)
    cpdef Estimate update(self, Report report)
    cpdef double time_to(self, double position, double speed)
    cdef Report _possible(self, Report report)
    cdef _follow(self, Track track, Reading reading, Sensor sensor)
    cdef bint _is_at_odds(self, Reading reading)

    @cython.locals(speed=double, noise=double, error=double, drift=double, position=double)
    cdef Estimate _estimate(self, Track track, Report report, Sensor sensor)
