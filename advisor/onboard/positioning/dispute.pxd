cimport cython


@cython.final
cdef class Dispute:
    cdef readonly double miscounted
    cdef double _jumped, _spread, _until

    cpdef double error(self, double time)
