from advisor.link.framer cimport Framer
from advisor.run.intake cimport Intake
from advisor.run.referee cimport Referee
from advisor.run.timekeeping cimport TimetableClock


cdef class Session:
    cdef readonly object advisor, controls, installation, silence, start_time
    cdef readonly TimetableClock clock
    cdef public object tap
    cdef public list on_moment
    cdef public bint is_over
    cdef Framer _framer
    cdef Intake _intake
    cdef Referee _referee, _at_departure
    cdef object _transport, _injected, _truth, _seq, _signalbox
    cdef bint _is_reckoned, _has_desk

    cpdef step(self)
    cdef list _read(self)
    cdef _take(self, message, bytes line)
    cdef list _advisors(self)
    cdef _watch_signals(self, truth)
    cdef _answer(self, bytes line, seq, estimate)
    cdef bint _is_commanded(self)
