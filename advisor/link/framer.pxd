cimport cython

cdef object plain_frame, LAYOUTS


@cython.final
cdef class Framer:
    cdef readonly long long rejected
    cdef readonly str complaint
    cdef readonly bytes _partial
    cdef object _on_rejected

    cpdef list feed(self, data)

    @cython.locals(lines=list, line=bytes, partial=bytes, tail=bytes)
    cpdef list feed_lines(self, data)
