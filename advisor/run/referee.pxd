cimport cython

from advisor.base.lookup cimport Lookup
from advisor.onboard.positioning.report cimport Estimate


@cython.final
cdef class Referee:
    cdef readonly double stop_error, lateness, time, energy
    cdef readonly long interventions
    cdef readonly object long_train, signal_passed
    cdef object _status, _overspeeds, _scenario, _estimate, _waited_at, _position_of
    cdef Lookup _limits
    cdef double _position, _position_error, _meter, _fuel_meter, _fuel, _max_coupler, _untrusted
    cdef Py_ssize_t _visits_seen
    cdef bint _has_missed_a_stop

    @cython.locals(resumed=Referee)
    cpdef Referee resumed_from(self, Referee abandoned)

    @cython.locals(meter=double)
    cpdef Estimate observe(self, Estimate estimate, truth, status, visits)
    cdef _watch_speed(self, Estimate known)
    cpdef observe_signals(self, Estimate known, dangers)
