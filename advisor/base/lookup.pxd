cimport cython


@cython.locals(index=Py_ssize_t, kept_starts=list, kept_values=list)
cpdef tuple joined(list starts, list values)


@cython.final
cdef class Lookup:
    cdef list _starts, _values, _areas
    cdef Py_ssize_t _last

    cpdef Py_ssize_t index_at(self, double position)
    cpdef double value_at(self, double position)
    cpdef double least(self, double start, double end)

    @cython.locals(between=double)
    cpdef double mean(self, double start, double end)
    cpdef double mean_under(self, double length, double front, double run)

    @cython.locals(start=double, value=double)
    cdef double _area(self, Py_ssize_t index, double position)


@cython.final
cdef class Graph:
    cdef list _positions, _values
    cdef Py_ssize_t _last

    @cython.locals(start=double, end=double, before=double, after=double)
    cpdef double at(self, double position)


@cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t, found=double)
cdef Py_ssize_t _last_up_to(list positions, double position, Py_ssize_t guess)
