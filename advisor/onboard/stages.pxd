cimport cython

from advisor.base.lookup cimport Lookup
from advisor.onboard.guidance.guidance cimport Guidance
from advisor.onboard.journey.journey cimport Journey
from advisor.onboard.learning cimport Learning
from advisor.onboard.positioning.report cimport Estimate
from advisor.onboard.supervision.supervisor cimport Supervisor


@cython.final
cdef class Stages:
    cdef Journey _journey
    cdef Learning _learning
    cdef Supervisor _supervisor
    cdef Guidance _guidance
    cdef object _itinerary, _decision, _stop, _delay
    cdef Lookup _limits
    cdef double _auxiliary_power

    cpdef advise_on(self, Estimate estimate, handle, bint has_the_brake, bint is_emergency)
    cdef _take(self, decision)
