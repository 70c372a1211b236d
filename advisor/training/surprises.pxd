cimport cython

from advisor.onboard.positioning.report cimport Estimate

cdef double FAIR_REACTION, LOST_REPORTS, MISREAD_SPEED, NEW_WARNING, POSITION_ERROR, TRUSTED_ERROR


@cython.final
cdef class Surprises:
    cdef readonly list spells
    cdef object _last
    cdef double _settling, _period, _until, _heeded_at, _unwarned_at
    cdef bint _is_expected

    @cython.locals(time=double, seconds=double, is_open=bint, is_heedless=bint)
    cpdef observe(self, moment)

    @cython.locals(truth=Estimate, position=double, speed=double, error=double, run=double)
    cdef bint _is_surprise(self, moment, last, double seconds)
