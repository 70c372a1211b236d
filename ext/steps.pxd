# The speeds that a driver is asked to hold: multiples of a step, which is given in km/h.

from libc.math cimport ceil, floor

from .dynamics cimport most, speed_of

cdef extern from *:
    const double KMH_PER_MS "3.6"
    # One step, and a little more so that a speed on a step is not lost to rounding.
    const double ONE_STEP "1.001"


cdef inline double _steps_in(double w, double step) noexcept nogil:
    return speed_of(w) * KMH_PER_MS / step


cdef inline double _w_of(double steps, double step) noexcept nogil:
    cdef double v = most(steps, 1) * step / KMH_PER_MS
    return 0.5 * v * v


cdef inline double nearest_step(double w, double step) noexcept nogil:
    return _w_of(floor(_steps_in(w, step) + 0.5), step)


cdef inline double step_below(double w, double step) noexcept nogil:
    """The next step down, or the lowest step."""
    return _w_of(ceil(_steps_in(w, step) - ONE_STEP), step)


cdef inline double step_above(double w, double step) noexcept nogil:
    return _w_of(floor(_steps_in(w, step) + ONE_STEP), step)
