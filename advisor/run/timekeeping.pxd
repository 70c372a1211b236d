cimport cython

from advisor.onboard.positioning.report cimport Estimate


@cython.final
cdef class TimetableClock:
    cdef readonly double elapsed
    cdef readonly str remark
    cdef object _advisor, _utc_offset
    cdef double _zero
    cdef bint _is_free, _is_set

    cpdef Estimate timed(self, Estimate estimate, utc)
