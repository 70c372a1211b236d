cimport cython

from advisor.onboard.positioning.report cimport Estimate
from advisor.onboard.supervision.targets cimport Targets

cdef double DEAD_BAND, LEAST_CALL, POSITION_ERROR
cdef dict LATCH, _COMMANDED


@cython.final
@cython.no_gc
cdef class Verdict:
    cdef readonly object status
    cdef readonly double permitted
    cdef readonly object target
    cdef readonly bint is_urgent, is_held


@cython.final
cdef class Supervisor:
    cdef readonly Targets targets
    cdef readonly object reservoirs
    cdef object _brake
    cdef Verdict _last
    cdef double _called

    @cython.locals(is_urgent=bint)
    cpdef Verdict check(self, Estimate estimate, bint has_the_brake=*, bint is_emergency=*)
    cdef _finding(self, Estimate estimate, status, double permitted)

    @cython.locals(
        uncertainty=double, permitted=double, ceiling=double, allowed=double, is_platform=bint,
        is_urgent=bint,
    )
    cdef Verdict _judge(self, Estimate estimate)
