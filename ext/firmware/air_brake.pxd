# The ABD brake of every vehicle. An order travels down the pipe, and each valve acts when it
# arrives. Pressures are in psi.

cimport cython

ctypedef struct Valve:
    # The columns of advisor.model.air_brake.Pipe.
    double metres, delay, rise, knee, settling, recharge_time
    double reduction  # as it has reached this vehicle
    double spent, spent_before  # the reservoir's shortfall: now, and when the brake was applied
    double final, knee_psi, rate, turns, settles  # of the rise that is under way
    Py_ssize_t heard  # how many orders have reached it


@cython.final
cdef class AirBrake:
    cdef double[:, ::1] rows  # of Valve
    cdef double[::1] cylinders
    cdef double[:, ::1] orders  # a ring of time and reduction
    cdef Py_ssize_t given, emergency  # how many orders there are, and were at the last emergency
    cdef double now, emergency_time
    cdef readonly double reduction
    cdef bint is_settled

    cdef void advance(self, double dt) noexcept nogil
