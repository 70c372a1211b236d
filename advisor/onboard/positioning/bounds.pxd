cimport cython
from libc cimport math

cdef double MOST_ACCELERATION, SPEED_TOLERANCE


@cython.final
cdef class SpeedBounds:
    cdef readonly object adhesion
    cdef readonly double least, most, unseen
    cdef readonly bint is_sliding
    cdef double _hardest, _weakest, _unseen_speed, _time, _read_at, _bites_at
    cdef bint _may_brake

    @cython.locals(rate=double, hardest=double, braking=double)
    cpdef carry(self, double time, double position, handle, bint is_emergency)

    @cython.locals(rise=double)
    cpdef hear(self, double speed)

    @cython.locals(after=double)
    cpdef hear_nothing_new(self, double seconds, double position, handle)
    cpdef watch_wheel(self, double speed)
