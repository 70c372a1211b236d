cimport cython

from advisor.onboard.positioning.report cimport Estimate


@cython.final
cdef class Controls:
    cdef public object driver, held_speed
    cdef public bint is_connected, emergency
    cdef public double handle
    cdef double _untouched
    cdef bint _was_emergency

    cpdef connect_if_touched(self)

    @cython.locals(handle=double)
    cpdef handle_at(self, sample, reply)

    @cython.locals(emergency=bint)
    cpdef bytes orders(self, seq, Estimate estimate, status, handle)


cdef _as_on_the_wire(double handle)
cpdef advice_frame(seq, advice, error=*)
