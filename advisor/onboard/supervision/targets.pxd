cimport cython
from libc cimport math

from advisor.base.lookup cimport Lookup
from advisor.onboard.positioning.report cimport Estimate

cdef double TRUSTED_ERROR


@cython.final
cdef class Targets:
    cdef readonly object route
    cdef readonly Lookup ceilings
    cdef readonly bint commands_service_brake
    cdef readonly double applied
    cdef object _booked, _signals, _behind, _air, _braked
    cdef dict _drawn
    cdef list _platform, _near
    cdef double _position, _near_from, _near_until
    cdef bint _has_etcs

    cpdef set(self, route, booked, signals)
    cpdef brake_with(self, air)
    cpdef double speed_error(self, Estimate estimate)
    cpdef list near(self, Estimate estimate)
