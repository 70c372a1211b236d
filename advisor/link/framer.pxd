cimport cython


cdef class Framer:
    cdef readonly long long rejected
    cdef readonly str complaint
    cdef readonly bytes _partial
    cdef object _on_rejected

    @cython.locals(lines=list, line=bytes, partial=bytes, tail=bytes)
    cpdef list feed_lines(self, data)


@cython.locals(head=bytes, checksum=bytes, start=bytes, body=bytes)
cdef tuple _read(bytes line)
