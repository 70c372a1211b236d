cimport cython
from libc cimport math

from advisor.onboard.positioning.bounds cimport SpeedBounds
from advisor.onboard.positioning.kalman cimport Kalman
from advisor.onboard.positioning.motion cimport Audit, RunningDirection
from advisor.onboard.positioning.odometry cimport OdometerBounds
from advisor.onboard.positioning.report cimport Estimate, Report
from advisor.onboard.positioning.sensor cimport Measurement, SensorModel
from advisor.onboard.positioning.tracker cimport Tracker

cdef double NOISE_FLOOR, OFF_THE_LINE, POSITION_ERROR, POSITION_TOLERANCE, SIGMAS


@cython.final
cdef class Positioning:
    cdef readonly OdometerBounds odometry
    cdef SensorModel _sensor
    cdef Tracker _tracker, _rival
    cdef Audit _audit
    cdef RunningDirection _direction
    cdef SpeedBounds _bounds
    cdef Estimate _good, _last
    cdef Report _raw
    cdef object _dispute
    cdef double _length, _fastest, _start, _own_error, _sensor_error, _began, _origin
    cdef double _booted_at
    cdef bint _is_fix, _had_a_break, _was_moving, _is_untimed, _is_unproven, _has_died

    @cython.locals(reading=Measurement, seconds=double, is_new=bint)
    cpdef Estimate update(self, Report report, handle=*, bint is_emergency=*)
    cpdef double time_to(self, double position, double speed)
    cdef bint _bound_speed(self, Report report, double seconds, handle, bint is_emergency)
    cdef bint _is_dead(self, Report report, handle, bint is_emergency)
    cdef bint _has_woken(self, Report report, Report last, double seconds)
    cdef double _speed_heard(self, Tracker tracker, handle)
    cdef Report _counted(
        self, Report report, double seconds, handle, bint is_emergency, bint is_boot_due
    )
    cdef Report _possible(self, Report report)
    cdef _track(self, Measurement reading, SensorModel sensor, trouble)
    cdef _follow(self, Tracker tracker, Measurement reading, SensorModel sensor)
    cdef bint _is_at_odds(self, Measurement reading)

    @cython.locals(
        speed=double, speed_error=double, noise=double, error=double, drift=double, position=double
    )
    cdef Estimate _estimate(self, Tracker tracker, Report report, SensorModel sensor, handle)
    cdef Estimate _judged(self, Estimate estimate, trouble)
