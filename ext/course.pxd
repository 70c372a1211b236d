# A stretch of line as the train's front meets it: cells of one track and one limit each.

cimport cython

from .dynamics cimport TrackForces


@cython.final
cdef class Course:
    cdef readonly Py_ssize_t cells
    cdef readonly double start, end
    cdef double[::1] edges  # one more than there are cells
    cdef double[::1] grades  # the mean pull under the whole train, in m/s²
    cdef double[::1] limits  # as w
    cdef double[::1] tunnels, live  # as in Track
    cdef bint is_open  # it has no tunnel and no neutral section


cdef inline TrackForces track_at(Course course, Py_ssize_t cell) noexcept nogil:
    return TrackForces(course.grades[cell], course.tunnels[cell], course.live[cell])
