cimport cython


@cython.final
cdef class Silence:
    cdef public str loss, lack
    cdef public object _heard, _told  # a test turns them back
    cdef object _last, _patience, _clock
    cdef str _complaint
    cdef Py_ssize_t _noise

    cpdef note_bytes(self, Py_ssize_t count, Py_ssize_t intact_lines, str complaint)
    cpdef note_sample(self, moment, patience)
