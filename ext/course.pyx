"""The gradient and the speed limit that a train of some length feels, by the position of its front.

The train is a strap of even mass, so it feels the mean gradient under its length. That mean is a
chain of ramps, which is cut into cells of one value each. A limit holds until the tail has cleared
it, which is the lowest of overlapping spans.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ceil, fabs, sqrt

from .dynamics cimport cell_of, least, most

# While a change of grade passes under the train, its pull is a ramp. The ramp is cut into steps
# fine enough that w is never off by more than this: 3 cm of braking distance.
cdef double RAMP_ERROR = 0.02
# Changes closer than this are one change.
cdef double SAME_CHANGE = 1e-6
# Metres. A shorter train is a point.
cdef double POINT_LENGTH = 0.01


def lowest_cover(
    const double[::1] begins, const double[::1] ends, const double[::1] values
):
    """Steps that give, at each position, the lowest value among the spans that cover it."""
    edges = np.concatenate((begins, ends))
    edges.sort()
    lowest = np.empty(len(edges) - 1)
    cdef const double[::1] at = edges
    cdef double[::1] low = lowest
    cdef Py_ssize_t span, i, cells = low.shape[0]
    with nogil:
        low[:] = INFINITY
        for span in range(values.shape[0]):
            for i in range(cell_of(&at[0], cells, begins[span]), cells):
                if at[i] >= ends[span]:
                    break
                low[i] = least(low[i], values[span])
    return edges[:cells], lowest


@cython.final
cdef class Course:
    def __init__(
        self,
        const double[::1] grade_starts,
        const double[::1] grades,
        const double[::1] limit_starts,
        const double[::1] limits,
        double train_length,
        double pull_per_grade,
        double start,
        double end,
        const double[:, ::1] works,
    ):
        """`works` has three rows, by the position of the front: the starts of steps, and `tunnel`
        and `live` as in Track."""
        if works.shape[0] != 3 or not works.shape[1]:
            raise ValueError("the works need starts, tunnels and supply")
        if not start < end:
            raise ValueError("a course must end after it starts")
        self.start, self.end = start, end
        # The first pass only counts the cells.
        cdef bint storing
        cdef double[:, ::1] rows
        for storing in (False, True):
            if storing:
                rows = np.empty((5, self.cells + 1))
                self.edges, self.grades = rows[0], rows[1, :self.cells]
                self.limits, self.tunnels = rows[2, :self.cells], rows[3, :self.cells]
                self.live = rows[4, :self.cells]
            with nogil:
                _lay(
                    self, grade_starts, grades, limit_starts, limits, works, train_length,
                    pull_per_grade, storing,
                )
        self.edges[self.cells] = end

    def steepest_descent(self):
        """The strongest pull of a descent, in m/s²; 0 if there is none."""
        return max(0.0, -np.min(self.grades))


cdef inline double _next_start(const double[::1] starts, Py_ssize_t index) noexcept nogil:
    return starts[index + 1] if index + 1 < starts.shape[0] else INFINITY


cdef void _lay(
    Course course,
    const double[::1] grade_starts,
    const double[::1] grades,
    const double[::1] limit_starts,
    const double[::1] limits,
    const double[:, ::1] works,
    double length,
    double pull,
    bint storing,
) noexcept nogil:
    cdef double x = course.start, until, mean, slope, span
    cdef Py_ssize_t front = cell_of(&grade_starts[0], grades.shape[0], x)
    cdef Py_ssize_t tail = cell_of(&grade_starts[0], grades.shape[0], x - length)
    cdef Py_ssize_t limit = cell_of(&limit_starts[0], limits.shape[0], x)
    cdef const double[::1] work_starts = works[0]
    cdef Py_ssize_t work = cell_of(&work_starts[0], works.shape[1], x)
    cdef Py_ssize_t i, pieces, cells = 0
    cdef bint is_point = length < POINT_LENGTH

    course.is_open = True
    mean = grades[tail]
    for i in range(tail + 1, front + 1):
        mean += (grades[i] - grades[i - 1]) * (x - grade_starts[i]) / length

    # Each turn passes at least one change under the front or the tail, or of the limit or works.
    while x < course.end:
        until = least(_next_start(grade_starts, front), _next_start(limit_starts, limit))
        until = least(until, _next_start(work_starts, work))
        course.is_open &= works[1, work] == 0 and works[2, work] == 1
        if is_point or tail == front:
            mean, slope = grades[front], 0
        else:
            slope = (grades[front] - grades[tail]) / length
            until = least(until, grade_starts[tail + 1] + length)
        if until > course.end - SAME_CHANGE:
            until = course.end
        span = until - x
        pieces = <Py_ssize_t>most(ceil(span * sqrt(fabs(slope * pull) / (8 * RAMP_ERROR))), 1)
        if storing:
            for i in range(pieces):
                course.edges[cells + i] = x + span * i / pieces
                course.grades[cells + i] = pull * (mean + slope * span * (i + 0.5) / pieces)
                course.limits[cells + i] = 0.5 * limits[limit] * limits[limit]
                course.tunnels[cells + i], course.live[cells + i] = works[1, work], works[2, work]
        cells += pieces
        mean += slope * span
        x = until
        while _next_start(grade_starts, front) <= x + SAME_CHANGE:
            front += 1
        while tail < front and grade_starts[tail + 1] + length <= x + SAME_CHANGE:
            tail += 1
        while _next_start(limit_starts, limit) <= x + SAME_CHANGE:
            limit += 1
        while _next_start(work_starts, work) <= x + SAME_CHANGE:
            work += 1
    course.cells = cells
