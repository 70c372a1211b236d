cimport cython

from advisor.base.lookup cimport Lookup

cdef double _AT_LIMIT, _NEAR_LIMIT, _LEAD_TIME, _LEAD, _TAIL_ROOM, _SAME_PLACE
cdef double _FALLING, _DOWNHILL, _STEEP, _HELD, _SLIGHT_GAIN

cdef tuple _LIMITS, _RESTRICTIONS
cdef object _BRAKE, _COAST, _HOLD, _EARLY, _ENOUGH, _KEEPING_TIME


@cython.locals(surroundings=_Surroundings, is_braking=bint)
cpdef list reasons_for(phases, route, destination, double end)


@cython.final
cdef class _Surroundings:
    cdef object _route, _post
    cdef Lookup _posted, _line_limit, _gradient
    cdef list _starts, _limits
    cdef double _train_length, _top_speed, _line_length
    cdef bint _has_neutral

    cpdef limit(self, double position, bint is_ahead)

    @cython.locals(speed=double)
    cdef _limit_of(self, Py_ssize_t index, double position, bint is_ahead)

    @cython.locals(x0=double, x1=double, v0=double, v1=double, slope=double)
    cpdef reason(self, phase, braking_next)

    @cython.locals(gap=double)
    cdef bint _runs_along(self, Py_ssize_t index, double speed)

    @cython.locals(index=Py_ssize_t, last=Py_ssize_t)
    cdef _limit_ahead(self, double position, double speed)

    @cython.locals(index=Py_ssize_t, first=Py_ssize_t)
    cdef _binding_limit(self, double position, double speed)
    cdef _hill(self, double position, double slope)
    cdef _neutral(self, double x0, double x1)
    cdef _braking(self, double x0, double x1, double v0, double v1, double slope)
    cdef _coasting(self, double x0, double x1, double v0, double v1, double slope)
    cdef _holding(self, double x0, double x1, double speed, double slope)

    @cython.locals(limits=Lookup, now=double)
    cdef _powering(self, double x0, double x1, double v0, double v1, double slope)
