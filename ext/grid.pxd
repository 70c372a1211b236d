cimport cython

from .dynamics cimport Dynamics, TrackForces

ctypedef struct Node:
    double x
    double top  # the type march's w, which no run can exceed
    double w
    double time  # since the start
    # Of the cell that ends here:
    double length
    TrackForces track  # its means
    double speed  # the mean of its ends
    double force
    double price  # of a second, in energy
    # Averaging the grade can put the march itself out of reach. These add what it lacks.
    double extra_traction, extra_brake
    bint starts_power  # the march leaves a limit or a curve at this node
    double earliest, latest  # the window on `time`


@cython.final
cdef class Grid:
    cdef Dynamics train
    cdef double[:, ::1] rows  # of Node
    cdef readonly Py_ssize_t cells
    cdef bint is_end_free


cdef inline Node* node_at(Grid grid, Py_ssize_t index) noexcept nogil:
    return <Node*>&grid.rows[index, 0]


cdef inline bint is_on_top(const Node* node) noexcept nogil:
    """Whether the run is as fast as the march there. The solver stays just inside that bound."""
    return node.w >= node.top * (1 - 2e-4) - 1e-3
