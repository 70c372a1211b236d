cimport cython
from libc cimport math

cdef double JERK, FADING, SCALE
cdef int _MOST_STEPS


@cython.final
cdef class Kalman:
    cdef public double time, position, speed, acceleration, xx, xv, xa, vv, va, aa

    @cython.locals(seconds=double, steps=int, _step=int, kept=double)
    cpdef predict(self, double time, double wander)
    cpdef observe_position(self, double position, double variance)
    cpdef observe_speed(self, double speed, double variance)
    cpdef rest(self)
    cdef _correct(self, double surprise, double variance, double x, double v, double a)
