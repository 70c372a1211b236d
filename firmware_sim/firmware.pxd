from advisor.link.framer cimport Framer


cdef class Firmware:
    cdef dict __dict__
    cdef public object plant, handle, awaited
    cdef readonly double period
    cdef public bint is_plugged_in, has_been_heard
    cdef Framer _framer
    cdef object _posts, _faults, _sensor, _wire, _reading, _chance, _levers
    cdef double _energy_before, _fuel_before, _frozen_until
    cdef long long _ticks, _count, _period_ms
    cdef bint _emergency

    cpdef receive(self, data)
    cpdef bytes tick(self)


cdef class Pipe:
    cdef Firmware _firmware
