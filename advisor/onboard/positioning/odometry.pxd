cimport cython

cdef double POSITION_ERROR


@cython.final
cdef class Odometry:
    cdef public object chosen_drift
    cdef public bint has_a_view, has_beacons
    cdef object _marks, _stated, _standing_since, _reference
    cdef list _stands
    cdef double _correction, _anchor_error
    cdef bint _is_by_sight

    @cython.locals(stated=double, drift=double, reference=double)
    cpdef (double, double) corrected(self, double position)
    cpdef watch(self, double time, double position, double speed)
