cimport cython

from advisor.onboard.positioning.report cimport Estimate

cdef double STANDING


@cython.final
cdef class Journey:
    cdef public object state, why_not_joined
    cdef public list visits
    cdef public Py_ssize_t number, beginnings
    cdef public double departure
    cdef object _itinerary, _unseen
    cdef Estimate _last
    cdef double _held, _furthest, _stood_at, _run
    cdef Py_ssize_t _visits_before
    cdef bint _keeps_time, _was_held, _is_approaching

    cpdef update(self, Estimate estimate)
    cdef _event(self, Estimate estimate)
    cdef _running(self, booked, Estimate estimate)
    cdef _note_passes(self, Estimate estimate)
