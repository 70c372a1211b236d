cimport cython

from advisor.base.lookup cimport Lookup
from advisor.onboard.guidance.cadence cimport Cadence
from advisor.onboard.guidance.habits cimport Habits
from advisor.onboard.journey.journey cimport Journey
from advisor.onboard.learning cimport Learning
from advisor.onboard.positioning.report cimport Estimate
from advisor.onboard.supervision.supervisor cimport Verdict


@cython.final
cdef class Guidance:
    cdef readonly object driving, following
    cdef readonly Habits habits
    cdef readonly Cadence cadence
    cdef Journey _journey
    cdef Learning _learning
    cdef Lookup _neutral
    cdef Estimate _estimate
    cdef object _itinerary, _pacing, _signals, _calm, _alerts, _decision, _allowance
    cdef bint _is_gentle
    cdef double _needed_at, _speed_error, _energy_before
    cdef Py_ssize_t _beginnings

    cpdef double plan_energy(self, double position)
    cpdef update(self, Estimate estimate, Verdict verdict, handle)
    cdef _decide(self, Estimate estimate, Verdict verdict, handle)
    cdef _keep_plan(self)

    @cython.locals(allowed=double, needed=double)
    cdef bint _allow_for_error(self)
    cdef bint _allow_for_speed_error(self)
    cdef _instructed(self, Verdict verdict)
