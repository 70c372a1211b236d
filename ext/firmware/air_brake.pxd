# The automatic air brake of a train, as its vehicles feel it. Pressures are in psi.

cdef class AirBrake:
    cdef double[::1] cylinders
    cdef readonly double reduction

    cdef void advance(self, double dt) noexcept nogil
