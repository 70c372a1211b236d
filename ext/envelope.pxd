cimport cython

from .dynamics cimport Dynamics, TrackForces

ctypedef struct Cell:
    double start, end
    TrackForces track
    double top  # the highest w at `start`
    double slope  # of that bound: 0 under a limit
    double blend  # of the brake along a curve
    bint is_curve


@cython.final
cdef class SpeedEnvelope:
    cdef Dynamics train
    cdef double[:, ::1] rows  # of Cell
    cdef Py_ssize_t first  # the rows fill from the back
    cdef readonly double start, end
    # The top of the first descent on which the brake cannot hold the train, or NaN.
    cdef readonly double runaway
    # The curve below which even full power cannot reach the end speed. It starts at `floor_start`.
    cdef double[::1] floor_x, floor_w
    cdef double floor_start

    cdef Py_ssize_t find(self, double x) noexcept nogil
    cdef double floor_at(self, double x) noexcept nogil


cdef inline Cell* cell_at(SpeedEnvelope envelope, Py_ssize_t index) noexcept nogil:
    return <Cell*>&envelope.rows[index, 0]
