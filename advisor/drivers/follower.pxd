cimport cython

from advisor.base.lookup cimport Lookup

cdef double UNDER_LIMIT, FIRST_APPLICATION, URGENCY, KMH


@cython.final
cdef class Follower:
    cdef object _train, _heard, _route
    cdef Lookup _traction, _brake_limit, _grade, _air
    cdef double _reaction, _brake_rate, _advised_at, _length, _inertia, _period
    cdef bint _is_braking

    @cython.locals(
        told_at=double, told_where=double, to_go=double, most=double, handle=double,
        distance=double, permitted=double,
    )
    cpdef double handle(self, double time, double position, double speed, advice)

    @cython.locals(handle=double)
    cdef double _running(self, double position, double speed, advice, double to_go, double most)
    cdef tuple _hear(self, double time, double position, double speed, advice)

    @cython.locals(aim=double)
    cdef double _braking(self, double position, double speed, double target, double to_go)
    cdef double _towards(self, double aim, double position, double speed)
    cdef double _holding_brake(self, double position)

    @cython.locals(against=double, helping=double, force=double, whole=double)
    cdef double _for_acceleration(self, double wanted, double position, double speed, double until)
