cimport cython

from advisor.base.lookup cimport Lookup
from advisor.onboard.guidance.cadence cimport Cadence
from advisor.onboard.guidance.habits cimport Habits
from advisor.onboard.guidance.handle cimport HandleAdvice
from advisor.onboard.guidance.learning cimport Learning
from advisor.onboard.journey.journey cimport Journey
from advisor.onboard.positioning.report cimport Estimate
from advisor.onboard.supervision.supervisor cimport Verdict


@cython.final
cdef class Guidance:
    cdef readonly object signals, handling, following
    cdef readonly Habits habits
    cdef readonly Learning learning
    cdef readonly Cadence cadence
    cdef public object handle
    cdef Journey _journey
    cdef HandleAdvice _handle_advice
    cdef Lookup _neutral
    cdef Estimate _estimate
    cdef object _itinerary, _pacing, _display, _alerts, _guide, _allowance
    cdef double _needed_at, _energy_before
    cdef Py_ssize_t _beginnings

    cpdef double plan_energy(self, double position)

    @cython.locals(is_blind=bint)
    cpdef update(self, Estimate estimate, Verdict verdict)
    cdef _decide(self, Estimate estimate, Verdict verdict)
    cdef tuple _aids(self, cue, Verdict verdict)
    cdef _keep_plan(self)

    @cython.locals(allowed=double, doubt=double)
    cdef bint _allow_for_error(self)
    cdef _cue(self, Verdict verdict)
