# The choice of a long train's levers for the next second.

from .braking_envelope cimport BrakingEnvelope
from .lever_forces cimport RunState

ctypedef struct Choice:
    int wanted  # the notch that the timetable asks for
    int highest  # the most that the motors, the couplers and the supply allow
    bint is_bound  # the envelope keeps the handle from going higher

cdef double PREVIEW, SAG, AT_THE_MARK

cdef Choice choose(BrakingEnvelope envelope, RunState* run, bint spares) noexcept nogil
cdef bint is_out_of_air(BrakingEnvelope envelope, RunState* run) noexcept nogil
cdef void park(BrakingEnvelope envelope, RunState* run) noexcept nogil
