cimport cython

cdef double DIESEL_LITRE, HANDOVER_SPEED


@cython.final
cdef class LongPlant:
    cdef readonly object consist
    cdef public double longest_step, fuel
    cdef object _line, _train, _rail
    cdef list _fuel_rates
    cdef double _auxiliary_energy

    cpdef step(self, double dt, handle, bint emergency=*)

    @cython.locals(auxiliary=double, steps=int)
    cpdef work(self, double dt, levers, bint emergency=*)
