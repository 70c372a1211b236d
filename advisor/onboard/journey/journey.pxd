cdef class Journey:
    cdef public object state, why_not_joined
    cdef public list visits
    cdef public Py_ssize_t number, beginnings
    cdef public double departure
    cdef object _itinerary, _last, _unseen
    cdef double _held, _furthest, _stood_at, _run
    cdef Py_ssize_t _visits_before
    cdef bint _keeps_time, _was_held, _is_approaching

    cpdef update(self, estimate)
    cdef _event(self, estimate)
    cdef _note_passes(self, estimate)
