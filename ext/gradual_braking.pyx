"""Braking distances and curves for the two brakes that no single delay describes.

A regulated brake holds one rate on any gradient. It rises evenly over twice its build-up time, to
the force that gives its rate on the level. The regulator adds a trim for the grade, which follows
what is wanted with a first-order lag. A brake pipe brings its force on along a parabola, which may
outlast the stop.

Either force depends on the run so far, so the curve cannot be integrated backwards. Each of its
points is found by the shooting method, with a bracketed secant (W. H. Press and others, "Numerical
Recipes", on two-point boundary value problems).
"""

import numpy as np

from libc.math cimport INFINITY, expm1, fabs, sqrt

from .course cimport Course
from .dynamics cimport (
    Dynamics,
    between,
    brake,
    cell_of,
    least,
    most,
    resistance,
    row_at,
    speed_of,
)

# Seconds: while the force changes, and once the trim is within SETTLED m/s² of what is wanted.
cdef double SHORT_STEP = 0.2, LONG_STEP = 1, SETTLED = 0.002
# In w = v²/2: about 2 mm of braking distance.
cdef double CLOSE_ENOUGH = 1e-3
# Metres between a curve's points: a share of the way to the target, where it bends most, within
# these bounds.
cdef double STEP_SHARE = 0.05, FINEST_STEP = 0.1, COARSEST_STEP = 10
# A brake pipe is slow and its train is long, so its steps are these seconds, and its curve's points
# this many times as far apart.
cdef double PIPE_STEP = 2, PIPE_SPACING = 3
# They only bound the loops.
cdef int MOST_STEPS = 1_000_000, MOST_SHOTS = 40

ctypedef struct State:
    double x
    double v
    double time
    double trim


cdef inline double _whole_at(Dynamics train) noexcept nogil:
    """The time at which the brake is all on."""
    if train.rise:
        return train.build_up + 2 * train.rise / 3
    return 2 * train.build_up - train.reaction


cdef inline double _applied(Dynamics train, double time) noexcept nogil:
    cdef double left
    if train.rise:
        left = least(most(_whole_at(train) - time, 0) / train.rise, 1)
        return 1 - (1 - train.applied) * left * left
    return least(most(time - train.reaction, 0) / (2 * (train.build_up - train.reaction)), 1)


cdef inline double _wanted_trim(Dynamics train, double v, double grade, double time) noexcept nogil:
    return _applied(train, time) * (brake(train, v, grade, 1) - brake(train, v, 0, 1))


cdef inline double _acceleration(
    Dynamics train, double v, double grade, double time, double trim
) noexcept nogil:
    cdef double row = row_at(train, v), force = _applied(train, time) * brake(train, v, 0, 1) + trim
    force = most(least(force, between(&train.brake_table[<Py_ssize_t>row], row)), 0)
    return -force - resistance(train, v) - grade


cdef State _run(
    Dynamics train, Course course, double position, double speed, double to_speed, double bound
) noexcept nogil:
    """Midpoint steps in time, which end at each change of grade and at each end of the rise."""
    cdef State at = State(position, speed, 0, 0)
    cdef Py_ssize_t cell = cell_of(&course.edges[0], course.cells, position)
    cdef double whole = _whole_at(train)
    cdef double grade, room, h, a, middle, wanted, closed, reach
    cdef int _step
    for _step in range(MOST_STEPS):
        while cell + 1 < course.cells and at.x >= course.edges[cell + 1] - 1e-3:
            cell += 1
        grade = course.grades[cell]
        a = _acceleration(train, at.v, grade, at.time, at.trim)
        if at.x >= bound - 1e-9 or (at.v <= to_speed and a <= 0):
            break
        wanted = _wanted_trim(train, at.v, grade, at.time)
        h = SHORT_STEP if fabs(wanted - at.trim) > SETTLED else LONG_STEP
        if train.rise:
            h = PIPE_STEP
        elif at.time < train.reaction - 1e-9:
            h = least(h, train.reaction - at.time)
        elif at.time < whole - 1e-9:
            h = least(SHORT_STEP, whole - at.time)
        room = least(course.edges[cell + 1] if cell + 1 < course.cells else INFINITY, bound) - at.x
        reach = at.v * at.v + 2 * a * room
        if reach > 0:
            h = least(h, 2 * room / (at.v + sqrt(reach)))
        middle = most(at.v + 0.5 * h * a, 0)
        wanted = _wanted_trim(train, middle, grade, at.time + 0.5 * h)
        # The lag is solved exactly over the step, so that a short one needs no short steps.
        closed = -expm1(-h / train.lag) if train.lag else 1
        a = _acceleration(
            train, middle, grade, at.time + 0.5 * h,
            wanted + (at.trim - wanted) * closed * train.lag / h,
        )
        at.trim += (wanted - at.trim) * closed
        if a < 0 and at.v + a * h <= to_speed:
            h = (to_speed - at.v) / a
            return State(at.x + 0.5 * h * (at.v + to_speed), to_speed, at.time + h, at.trim)
        at.x += h * (at.v + 0.5 * a * h)
        at.v += a * h
        at.time += h
    return at


cdef double _miss(
    Dynamics train, Course course, double position, double w, double target, double target_w
) noexcept nogil:
    """By how much w is too high at the target. It goes on falling if the train stands short."""
    cdef State end = _run(train, course, position, speed_of(w), 0, target)
    return 0.5 * end.v * end.v - target_w - train.rate * (target - end.x)


cdef double _shoot(
    Dynamics train, Course course, double position, double w, double target, double target_w
) noexcept nogil:
    """From a guess, the w at `position` that just meets the target; 0 if none does."""
    cdef double low = -1, high = INFINITY, slope = 1, last_w = 0, last_miss = 0, miss
    cdef int shot
    for shot in range(MOST_SHOTS):
        miss = _miss(train, course, position, w, target, target_w)
        if fabs(miss) < CLOSE_ENOUGH or (miss > 0 and w == 0):
            return w
        if miss > 0:
            high = w
        else:
            low = w
        if shot and (miss - last_miss) * (w - last_w) > 0:
            slope = (miss - last_miss) / (w - last_w)
        last_w, last_miss = w, miss
        w = most(w - miss / slope, 0)
        if not low < w < high:
            w = 0.5 * (most(low, 0) + high)
    return most(low, 0)


cdef Py_ssize_t _trace_back(
    Dynamics train, Course course, double target, double speed, double top, double[:, ::1] points
) noexcept nogil:
    """Fills `points` from the target backwards. Returns their number, or -1 if they do not fit."""
    cdef Py_ssize_t cell = cell_of(&course.edges[0], course.cells, target), count
    cdef double x = target, w = 0.5 * speed * speed, slope = 0, step, before
    points[0, 0], points[0, 1] = target, speed
    for count in range(1, points.shape[0]):
        if points[count - 1, 1] >= top or x <= course.start:
            return count
        if x <= course.edges[cell]:
            cell -= 1
        # The curve has a corner at each change of grade.
        step = least(most(STEP_SHARE * (target - x), FINEST_STEP), COARSEST_STEP)
        step = least(step * (PIPE_SPACING if train.rise else 1), x - course.edges[cell])
        x, before = most(x - step, course.edges[cell]), w
        w = _shoot(train, course, x, most(w + slope * step, 0), target, 0.5 * speed * speed)
        if step > 0.5 * FINEST_STEP:
            slope = (w - before) / step
        points[count, 0], points[count, 1] = x, speed_of(w)
    return -1


def curve(Dynamics train, Course course, double position, double speed, double top_speed):
    """The last places to apply the brake, by speed, from `top_speed` down to the target."""
    cdef Py_ssize_t capacity = 2048, count = -1
    cdef double[:, ::1] points
    while count < 0:
        rows = np.empty((capacity, 2))
        points = rows
        with nogil:
            count = _trace_back(train, course, position, speed, top_speed, points)
        capacity *= 4
    return rows[count - 1::-1, 0].copy(), rows[count - 1::-1, 1].copy()


def run_out(
    Dynamics train, Course course, double position, double speed, double target_speed, double bound
):
    """Brakes from a state to the target speed, or to the position `bound` if that comes first.

    Returns the position, the speed and the seconds taken.
    """
    cdef State end
    with nogil:
        end = _run(train, course, position, speed, target_speed, bound)
    return end.x, end.v, end.time
