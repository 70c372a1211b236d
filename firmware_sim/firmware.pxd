cimport cython

from advisor.link.framer cimport Framer

cdef long long SEQ_WRAP, TIME_WRAP, LONG_EVERY_MS, STATES_EVERY


@cython.final
cdef class Firmware:
    cdef dict __dict__
    cdef public object plant, reading, handle, awaited
    cdef readonly double period
    cdef public bint is_plugged_in, has_been_heard
    cdef Framer _framer
    cdef object _posts, _faults, _sensor, _wire, _chance, _levers, _wheel
    cdef double _energy_before, _fuel_before, _frozen_until
    cdef long long _ticks, _count, _period_ms, _steps
    cdef readonly bint is_emergency, is_frozen

    cpdef receive(self, data)

    @cython.locals(time=double, faults=dict, rest=bytes, data=bytes)
    cpdef bytes tick(self)
    cdef _move(self)

    @cython.locals(is_due=bint)
    cdef bytes _truth(self, long long seq, long long t_ms)


@cython.final
cdef class Pipe:
    cdef Firmware _firmware
