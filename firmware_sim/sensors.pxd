cimport cython


@cython.final
cdef class Odometer:
    cdef object _posts, _random
    cdef double _offset, _lost

    @cython.locals(speed=double, drifted=double, noise=double)
    cpdef read(self, plant, double dt)
    cdef double _uniform(self, double low, double high)
