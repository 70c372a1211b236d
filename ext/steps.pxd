# The speeds that a driver is asked to hold: multiples of 5 km/h.

from libc.math cimport ceil, floor

from .dynamics cimport most, speed_of


cdef inline double _steps_in(double w) noexcept nogil:
    return speed_of(w) * 3.6 / 5


cdef inline double _w_of(double steps) noexcept nogil:
    cdef double v = most(steps, 1) * 5 / 3.6
    return 0.5 * v * v


cdef inline double nearest_step(double w) noexcept nogil:
    return _w_of(floor(_steps_in(w) + 0.5))


cdef inline double step_below(double w) noexcept nogil:
    """The next step down, or the lowest step."""
    return _w_of(ceil(_steps_in(w) - 1.001))


cdef inline double step_above(double w) noexcept nogil:
    return _w_of(floor(_steps_in(w) + 1.001))
