# A stretch of line as the train's front meets it: cells of one grade and one limit each.

cimport cython


@cython.final
cdef class Course:
    cdef readonly Py_ssize_t cells
    cdef readonly double start, end
    cdef double[::1] edges  # one more than there are cells
    cdef double[::1] grades  # the mean pull under the whole train, in m/s²
    cdef double[::1] limits  # as w
