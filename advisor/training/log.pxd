cimport cython

from advisor.onboard.guidance.guidance cimport Guidance
from advisor.onboard.journey.journey cimport Journey
from advisor.onboard.positioning.report cimport Estimate
from advisor.training.surprises cimport Surprises


@cython.final
cdef class Log:
    cdef readonly list legs
    cdef readonly Py_ssize_t restarts
    cdef Journey _journey
    cdef object _guided
    cdef Guidance _guidance
    cdef object _learning
    cdef readonly Surprises surprises
    cdef Py_ssize_t _visits_seen, _number
    cdef double _delay, _time
    cdef bint _is_open

    @cython.locals(known=Estimate, delay=double)
    cpdef add(self, moment)
    cdef _add_row(self, bytearray rows, moment, Estimate known)
