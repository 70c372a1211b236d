cimport cython

from advisor.onboard.positioning.bounds cimport SpeedBounds

cdef double POSITION_ERROR


@cython.final
cdef class OdometerBounds:
    cdef public object chosen_drift
    cdef public bint has_a_view, has_beacons
    cdef object _marks, _stated, _standing_since, _reference, _beacon
    cdef list _stands
    cdef double _correction, _anchor_error, _slip, _speed, _missing_speed
    cdef double _unseen_slide
    cdef readonly double shift, lost
    cdef bint _is_by_sight, _is_beacon_new

    @cython.locals(stated=double, drift=double, reference=double)
    cpdef (double, double) corrected(self, double position)
    cpdef bint is_set_by_beacon(self, double position, double reach)
    cpdef watch(self, double time, double position, double speed)

    @cython.locals(speed=double, before=double, missing=double, slid=double, share=double)
    cpdef double roll(
        self, double seconds, double wheel_speed, SpeedBounds bounds, handle, bint is_emergency
    )
