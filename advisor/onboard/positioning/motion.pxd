cimport cython

cdef double AUDIT_TIME, TURNING_SPEED


@cython.final
cdef class RunningDirection:
    cdef public double sign
    cdef double _time, _position, _furthest, _run

    cpdef bint turns(self, double time, double position, double speed, double noise)


@cython.final
cdef class Standstill:
    cdef public bint is_standing
    cdef readonly double place
    cdef double _since
    cdef long _count

    cpdef bint by_speed(self, double speed, double deviation, bint is_fix)


@cython.final
cdef class Audit:
    cdef readonly bint is_at_odds
    cdef (double, double) _start, _last
    cdef double _run, _excess

    cpdef add(self, double time, position, double speed, double error)
