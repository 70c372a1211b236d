# A coupling: slack, and two draft gears in series that each take half of the travel.
# Stretch and force are positive in tension.

from libc.math cimport copysign, fabs


cdef inline double travel_of(double stretch, double slack) noexcept nogil:
    """Of one gear. `stretch` counts from the middle of the slack."""
    cdef double beyond = fabs(stretch) - 0.5 * slack
    return copysign(0.5 * beyond if beyond > 0 else 0, stretch)


cdef inline double mark50_loading(double x) noexcept nogil:
    """Each piece overrules the one before. With no branch, many gears are taken at once."""
    cdef double force = 39.1e6 * x, bent = x - 0.02159, stiff = x - 0.07048
    force = 0.845e6 + bent * (38.119e6 - 909.76e6 * bent) if x > 0.02159 else force
    force = 1.241e6 + 8.796e6 * (x - 0.04064) if x > 0.04064 else force
    force = 1.5035e6 + stiff * (8.796e6 + 3.586e9 * stiff) if x > 0.07048 else force
    force = 1.913e6 + 131.389e6 * (x - 0.08001) if x > 0.08001 else force
    return 2.247e6 + 196.2e6 * (x - 0.08255) if x > 0.08255 else force


cdef inline double mark50(double travel, double last_travel, double last_force) noexcept nogil:
    """The force moves from its last value along the car body's stiffness, between the curves."""
    cdef double direction = copysign(1, travel), x = fabs(travel)
    cdef double force = direction * (last_force + 196.2e6 * (travel - last_travel))
    cdef double loading = mark50_loading(x), unloading = 4.41e6 * x
    force = force if force < loading else loading
    return direction * (force if force > unloading else unloading)
