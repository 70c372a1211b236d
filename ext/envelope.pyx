"""The speed envelope: the highest speed at each place from which every limit ahead can be kept.

It is the backward pass of a running-time calculation. From the end of the run towards its start,
the planned brake is integrated backwards by `dynamics.advance` until its curve meets a limit, and
again from each lower limit. The brake acts at once here; the phases allow for its build-up. A run
that must end at speed also gets a floor, by integrating full power backwards.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN

from .course cimport Course, track_at
from .dynamics cimport (
    FULL_TRACTION,
    PARTIAL_BRAKE,
    STANDING_W,
    Dynamics,
    Step,
    TrackForces,
    advance,
    brake,
    cell_of,
    is_stuck,
    least,
    most,
    resistance,
    speed_of,
)

# Rows for the steps of the braking curves, at first. They are doubled until all fit.
cdef Py_ssize_t SPARE_ROWS = 512
# The blends that use all of the planned brake everywhere.
cdef tuple WHOLE_BRAKE = (np.zeros(1), np.ones(1))


@cython.final
cdef class SpeedEnvelope:
    def __init__(self, Dynamics train, Course course, end_speed, blends=None):
        """`end_speed` is None for any speed. `blends` is (starts, values): by position, how much
        of the planned brake to add to the electric brake. Without it the whole is used."""
        cdef const double[::1] blend_starts, blend_values
        blend_starts, blend_values = blends or WHOLE_BRAKE
        cdef double end_w = INFINITY if end_speed is None else 0.5 * end_speed * end_speed
        cdef Py_ssize_t capacity = course.cells + SPARE_ROWS
        cdef bint fits = False
        self.train = train
        self.start, self.end = course.start, course.end
        while not fits:
            self.rows = np.empty((capacity, (sizeof(Cell) + 7) // 8))
            with nogil:
                fits = _lay_top(self, course, end_w, blend_starts, blend_values)
            capacity *= 2
        self.floor_start = INFINITY
        if 0 < end_w < INFINITY:
            _lay_floor(self, course, end_w)

    cdef Py_ssize_t find(self, double x) noexcept nogil:
        """The index of the cell that holds `x`."""
        cdef Py_ssize_t low = self.first, high = self.rows.shape[0], middle
        while high - low > 1:
            middle = (low + high) // 2
            if cell_at(self, middle).start <= x:
                low = middle
            else:
                high = middle
        return low

    cdef double floor_at(self, double x) noexcept nogil:
        cdef Py_ssize_t i = cell_of(&self.floor_x[0], self.floor_x.shape[0] - 1, x)
        cdef double part = (x - self.floor_x[i]) / (self.floor_x[i + 1] - self.floor_x[i])
        return self.floor_w[i] + part * (self.floor_w[i + 1] - self.floor_w[i])

    def speed_at(self, double position):
        """The highest speed that the speed envelope allows there."""
        cdef Cell* cell = cell_at(self, self.find(position))
        return speed_of(cell.top + cell.slope * (position - cell.start))


cdef bint _lay_top(
    SpeedEnvelope envelope,
    Course course,
    double w,
    const double[::1] blend_starts,
    const double[::1] blends,
) noexcept nogil:
    """Returns whether the cells fit in the rows."""
    cdef Py_ssize_t i, blend = blends.shape[0] - 1
    cdef double x = course.end, v, grade, limit, edge
    cdef Step step
    cdef Cell* cell
    cdef TrackForces in_the_open
    envelope.first = envelope.rows.shape[0]
    envelope.runaway = NAN
    for i in range(course.cells - 1, -1, -1):
        grade, limit = course.grades[i], course.limits[i]
        # A braking curve never counts on the air in a tunnel.
        in_the_open = TrackForces(grade, 0, course.live[i])
        w = least(w, limit)
        while x > course.edges[i]:
            if envelope.first == 0:
                return False
            envelope.first -= 1
            cell = cell_at(envelope, envelope.first)
            v, edge = speed_of(w), course.edges[i]
            cell.is_curve = w < limit or (
                brake(envelope.train, v, grade, envelope.train.share)
                + resistance(envelope.train, v) + grade < 0
            )
            step.length, step.w = x - edge, w
            if cell.is_curve:
                while blend > 0 and blend_starts[blend] >= x:
                    blend -= 1
                if blend > 0:
                    edge = most(edge, blend_starts[blend])
                step = advance(
                    envelope.train, PARTIAL_BRAKE, blends[blend], v, in_the_open, x - edge, -1
                )
                if is_stuck(step, w):
                    step.length, step.w = x - edge, 0
                    envelope.runaway = edge
                elif step.w > limit:
                    step.length = most(step.length * (limit - w) / (step.w - w), 1e-6)
                    step.w = limit
            cell.start = edge if step.length > x - edge - 1e-6 else x - step.length
            cell.end, cell.track, cell.top = x, track_at(course, i), step.w
            cell.blend = blends[blend]
            cell.slope = (w - step.w) / (x - cell.start)
            x, w = cell.start, step.w
    return True


cdef _lay_floor(SpeedEnvelope envelope, Course course, double w):
    cdef Py_ssize_t cell = course.cells - 1
    cdef double x = course.end
    cdef Step step
    positions, floors = [x], [w]
    while w > STANDING_W and x > course.start:
        if x <= course.edges[cell]:
            cell -= 1
        step = advance(
            envelope.train, FULL_TRACTION, 0, speed_of(w), track_at(course, cell),
            x - course.edges[cell], -1,
        )
        x, w = most(x - most(step.length, 1e-6), course.edges[cell]), step.w
        positions.append(x)
        floors.append(w)
    if len(positions) > 1:
        envelope.floor_x = np.array(positions[::-1])
        envelope.floor_w = np.array(floors[::-1])
        envelope.floor_start = x
