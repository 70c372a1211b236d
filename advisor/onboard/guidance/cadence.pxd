cimport cython


cdef class Cadence:
    cdef double _time, _position, _speed, _reach, _until
    cdef object _handle
    cdef tuple _situation

    cpdef double distance_left(self, cue, double position)
    cpdef double time_left(self, cue, double time)

    @cython.locals(time=double, position=double, speed=double)
    cpdef bint is_due(self, estimate, verdict, handle, journey)
