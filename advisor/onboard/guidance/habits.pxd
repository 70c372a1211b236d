cimport cython

cdef double HAND_RESTS, HABIT_MEMORY, MOST_HOLD_ERROR, SETTLING_IN
cdef int RESTLESS


@cython.final
cdef class Habits:
    cdef readonly double hold_error, reaction, period
    cdef object _regime, _awaited, _handle, _stopping, _stopping_losses
    cdef dict _advised_at
    cdef double _held, _since, _time, _moved_at, _noted_at, _last_gap, _own_moves
    cdef int _moves, _reactions, _restless
    cdef bint _rests_a_hand

    @cython.locals(has_moved=bint)
    cpdef note_handle(self, double time, handle, double speed)
    cpdef observe(self, double time, decision, double speed, double speed_error)

    @cython.locals(metres=double, left=double)
    cpdef double time_lost(self, phases, double position, double until=*)
