cimport cython

from advisor.link.framer cimport Framer
from advisor.onboard.positioning.report cimport Estimate
from advisor.run.controls cimport Controls
from advisor.run.intake cimport Intake
from advisor.run.referee cimport Referee
from advisor.run.silence cimport Silence
from advisor.run.timekeeping cimport TimetableClock


@cython.final
cdef class Session:
    cdef readonly object advisor, installation, start_time
    cdef readonly Controls controls
    cdef readonly Silence silence
    cdef readonly TimetableClock clock
    cdef public object tap
    cdef public list on_moment, warnings
    cdef public bint is_over
    cdef list _passed
    cdef Framer _framer
    cdef Intake _intake
    cdef Referee _referee, _at_departure
    cdef object _transport, _injected, _truth, _seq, _leg, _signalbox
    cdef Estimate _measured
    cdef bint _is_reckoned, _has_desk, _is_commanded, _has_stopped, _is_line_slow

    cpdef step(self)
    cdef _take_all(self)
    cdef _take_injected(self)
    cdef list _read(self)
    cdef _take(self, message, bytes line)
    cdef _note(self, message)
    cdef list _advisors(self)
    cdef _watch_signals(self, Estimate truth, dangers)
    cdef _answer(self, seq, Estimate estimate)
    cdef list _silent_stand(self, Estimate estimate)
    cdef _observe(self, sample, Estimate estimate, advice, handle)
    cdef bint _takes_commands(self)
