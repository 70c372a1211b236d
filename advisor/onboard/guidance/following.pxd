cimport cython

from advisor.onboard.guidance.habits cimport Habits
from advisor.onboard.positioning.report cimport Estimate

cdef double DECISION_PERIOD, LONGEST_REACTION, NOTICE, SMOOTHING, SPEED_OFF_PLAN, TIME_OFF_PLAN
cdef double IN_HAND, LAST_CHANCE


@cython.final
cdef class Following:
    cdef readonly object guided, script, first_script, stall
    cdef Habits _habits
    cdef object _calm, _replanner, _orders, _promised
    cdef double _lost, _lost_in_plan, _speed_error, _held_error, _last_time, _checked, _fastest
    cdef double _behind, _in_hand
    cdef Py_ssize_t _index
    cdef bint _is_drawing_up

    @cython.locals(planned_speed=double, planned_time=double, lead=double)
    cpdef update(self, Estimate estimate)
    cdef double _lead(self, Py_ssize_t index)

    @cython.locals(speed=double, ahead=double, force=double)
    cdef double _slide(self, Estimate estimate)
    cdef _advance(self, Estimate estimate)
    cdef bint _has_left_plan(self, Estimate estimate)
    cdef double _most_in_hand(self, double time)
    cdef bint _has_waited(self, double time)
