cimport cython

cdef double POSITION_ERROR, TRUSTED_ERROR, UNKNOWN_ERROR

# A compiled dataclass takes its arguments in the order of its fields here.


@cython.final
@cython.no_gc
cdef class Report:
    cdef readonly double time
    cdef readonly object position, speed
    cdef readonly bint is_fix
    cdef readonly object accuracy, speed_accuracy, trouble, uptime


@cython.final
@cython.no_gc
cdef class Estimate:
    cdef readonly double time, position, speed, error, speed_error, speed_noise, acceleration, drift
    cdef readonly bint is_rolling_back
    cdef readonly object quality, trouble
    cdef readonly bint has_stopped
    cdef readonly double unseen

    cpdef Estimate at(self, double time)
