cimport cython
from libc cimport math

from advisor.onboard.positioning.report cimport Estimate

cdef double NOTCH, STICKING, SETTLING, NEARING, UNDER_LIMIT, SPEED_STEP


@cython.final
cdef class HandleAdvice:
    cdef double _ramp, _advised, _applied, _time, _nearing, _unmoved_for, _advised_at

    @cython.locals(wanted=double, reach=double)
    cpdef follow(self, double time, handle, double period)
    cpdef double advised(self, route, Estimate estimate, decision, double permitted)

    @cython.locals(target=double, run=double, coasting=double, traction=double, brake=double)
    cpdef double overshoot(self, route, Estimate estimate, decision, double handle)
    cdef double _delay(self, route, double share)

    @cython.locals(target=double, most=double)
    cdef double _needed(self, route, Estimate estimate, decision, double permitted)

    @cython.locals(target=double, aim=double, room=double)
    cdef double _braking(self, route, Estimate estimate, decision)


cpdef double holding(route, double position, double speed, double target)


@cython.locals(coasting=double, traction=double, brake=double)
cpdef double handle_for(route, double acceleration, double position, double speed, double run=*)


@cython.locals(slowing=double, own=double)
cdef (double, double, double) _reach(route, double position, double speed, double run)
