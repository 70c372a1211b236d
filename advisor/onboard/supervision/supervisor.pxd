cimport cython


cdef class Supervisor:
    cdef readonly object targets, reservoirs
    cdef public bint has_the_brake
    cdef object _brake, _last
    cdef double _called

    cdef _finding(self, estimate, status, double permitted)

    @cython.locals(
        position=double, speed=double, doubt=double, permitted=double, ceiling=double
    )
    cdef _judge(self, estimate, double applied)
