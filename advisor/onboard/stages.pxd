cimport cython

from advisor.base.lookup cimport Lookup
from advisor.onboard.guidance.guidance cimport Guidance
from advisor.onboard.journey.journey cimport Journey
from advisor.onboard.positioning.report cimport Estimate
from advisor.onboard.supervision.supervisor cimport Supervisor


@cython.final
cdef class Stages:
    cdef readonly object itinerary
    cdef readonly Journey journey
    cdef readonly Supervisor supervisor
    cdef readonly Guidance guidance
    cdef object _wording, _guide, _now, _next, _after_next, _alert, _stop, _arrival, _delay
    cdef Lookup _limits
    cdef double _auxiliary_power

    cpdef advise_on(self, Estimate estimate)
    cdef _take(self, guide)
