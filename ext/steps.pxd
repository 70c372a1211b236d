# The loads that a driver is asked for, and the speeds: multiples of a step that is given in km/h.

from libc.math cimport ceil, floor

from .dynamics cimport least, most, speed_of

cdef extern from *:
    const double KMH_PER_MS "3.6"
    # One step, and a little more so that a speed on a step is not lost to rounding.
    const double ONE_STEP "1.001"
    # The handle's notch, as a share of the whole force.
    const double LOAD_STEP "0.1"


cdef inline double nearest_load(double load) noexcept nogil:
    return least(most(floor(load / LOAD_STEP + 0.5) * LOAD_STEP, LOAD_STEP), 1)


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
