from .braking_envelope cimport BrakingEnvelope
from .lever_forces cimport RunState


cdef double over_permitted(BrakingEnvelope envelope, RunState* run) noexcept nogil
