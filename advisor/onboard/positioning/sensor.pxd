cimport cython
from libc cimport math

from advisor.onboard.positioning.report cimport Report

cdef double DEAD_RECKONING, MISSED_REPORTS, SIGMAS
cdef int _MEMORY


@cython.final
@cython.no_gc
cdef class Measurement:
    cdef readonly double time, variance, speed_variance, wander
    cdef readonly object position, speed
    cdef readonly bint is_fix


@cython.final
cdef class Scatter:
    cdef readonly double variance
    cdef double _least
    cdef int _count, _points
    cdef list _times, _values

    @cython.locals(then=double, other=double, known=double, found=double, weight=double, i=int)
    cpdef add(self, double time, double value)


@cython.final
cdef class SensorModel:
    cdef readonly double patience, noise, step
    cdef Scatter _positions, _speeds
    cdef object _periods, _changes
    cdef Report _last
    cdef double _changed_at, _between_changes, _run_since, _same_for
    cdef bint _was_repeated

    @cython.locals(seconds=double, variance=double, speed_variance=double)
    cpdef tuple read(self, Report report)
    cdef _note_period(self, double seconds)
    cdef _note_change(self, double time, double position, before)
