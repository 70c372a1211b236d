cimport cython

cdef double DIESEL_LITRE, HANDOVER_SPEED, _INSTANT


@cython.final
cdef class LongPlant:
    cdef readonly object consist
    cdef public double longest_step, fuel
    cdef object _line, _train, _rail, _sent, _radio
    cdef list _fuel_rates
    cdef double _auxiliary_energy, _time

    cpdef step(self, double dt, handle, bint emergency=*)

    @cython.locals(auxiliary=double, end=double, left=double, arrives=double)
    cpdef work(self, double dt, levers, bint emergency=*)

    @cython.locals(steps=int)
    cdef _advance(self, double seconds)
