# The speeds that a driver is asked to hold: multiples of a step, which is given in km/h.

from libc.math cimport ceil, floor

from .dynamics cimport most, speed_of


cdef inline double _steps_in(double w, double step) noexcept nogil:
    return speed_of(w) * 3.6 / step


cdef inline double _w_of(double steps, double step) noexcept nogil:
    cdef double v = most(steps, 1) * step / 3.6
    return 0.5 * v * v


cdef inline double nearest_step(double w, double step) noexcept nogil:
    return _w_of(floor(_steps_in(w, step) + 0.5), step)


cdef inline double step_below(double w, double step) noexcept nogil:
    """The next step down, or the lowest step."""
    return _w_of(ceil(_steps_in(w, step) - 1.001), step)


cdef inline double step_above(double w, double step) noexcept nogil:
    return _w_of(floor(_steps_in(w, step) + 1.001), step)
