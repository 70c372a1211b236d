cimport cython
from libc cimport math

from advisor.base.lookup cimport Lookup

cdef double _TABLE_STEP, GRAVITY


@cython.final
cdef class _Table:
    cdef list _forces
    cdef double _last

    @cython.locals(row=double, whole=Py_ssize_t, below=double, above=double)
    cdef double at(self, double speed)


cdef class Plant:
    cdef public double position, speed, energy, adhesion_used
    cdef object _train
    cdef Lookup _grade, _tunnels, _neutral
    cdef _Table _traction, _electric, _brake_limit, _grip, _rated_traction, _rated_brake
    cdef double _mass, _inertia, _length, _driven_mass, _a, _b, _c, _tail_wind
    cdef public double _emergency  # a test makes it follow the speed
    cdef double _service, _build_up, _lag, _applied, _trim
    cdef bint _is_emergency, _is_ideal

    @cython.locals(direction=double, rate=double, traction=double, brake=double, electric=double)
    cpdef step(self, double dt, double handle, bint emergency=*)
    cpdef take_brake(self, Plant other)
    cdef double _move_brake(self, double dt, double demand, bint emergency)

    @cython.locals(against=double, left=double)
    cdef double _regulate(self, double dt, double applied)
    cdef double _pull(self, double position)
    cdef double _resistance(self, double speed)
    cdef double _tunnel_drag(self, double position, double speed)
    cdef double _whole_brake(self, double speed, double pull)
    cdef double _direction_from_rest(self, double power, double applied, double trim)
    cdef (double, double, double) _forces(
        self,
        double position,
        double speed,
        double direction,
        double power,
        double applied,
        double trim,
    )
