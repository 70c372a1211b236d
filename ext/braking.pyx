"""Braking distances and braking curves with the whole brake, on the real gradients.

The model is that of the equivalent build-up time, as in ERA's SUBSET-026, 3.13.2.2.3.2: the train
coasts for that time, and then the brake acts in full. A curve is integrated backwards from its
target and a distance forwards from a state, both by `dynamics.advance`. Both carry the course's end
grades on beyond its ends, and neither counts on the air in a tunnel. A regulated brake that lags
and a brake pipe are in `gradual_braking`.
"""

import numpy as np

from libc.math cimport INFINITY

from .course cimport Course
from .dynamics cimport (
    FULL_BRAKE,
    Dynamics,
    Step,
    advance,
    cell_of,
    is_stuck,
    least,
    most,
    open_track,
    resistance,
    speed_of,
)

# The build-up is a time, so it takes midpoint steps in time: about a second each for a long train.
cdef int BUILD_UP_STEPS = 8
# Metres. Straight lines between points this close follow the changes of grade that pass during the
# build-up.
cdef double CURVE_STEP = 10

ctypedef struct Point:
    double x
    double v


cdef Point _build_up(Dynamics train, Course course, Point point, double direction) noexcept nogil:
    """Rolls through the build-up time. A speed below 0 means that the train came to rest."""
    cdef double seconds = direction * train.build_up / BUILD_UP_STEPS, grade, a
    cdef int _step
    for _step in range(BUILD_UP_STEPS):
        grade = course.grades[
            cell_of(&course.edges[0], course.cells, point.x + 0.5 * seconds * point.v)
        ]
        a = -resistance(train, point.v) - grade
        a = -resistance(train, most(point.v + 0.5 * seconds * a, 0)) - grade
        if point.v + a * seconds < 0:
            point.x -= 0.5 * point.v * point.v / a
            point.v = -1
            break
        point.x += seconds * (point.v + 0.5 * a * seconds)
        point.v += a * seconds
    return point


cdef Py_ssize_t _trace_back(
    Dynamics train, Course course, Point target, double top, double[:, ::1] points
) noexcept nogil:
    """Fills `points` from the target backwards. Returns their number, or -1 if they do not fit."""
    cdef Py_ssize_t cell = cell_of(&course.edges[0], course.cells, target.x), count = 1
    cdef Point acting = target, applied
    cdef Step step
    cdef double room
    points[0, 0], points[0, 1] = target.x, target.v
    while count < points.shape[0]:
        applied = _build_up(train, course, acting, -1)
        if applied.x < points[count - 1, 0]:
            points[count, 0], points[count, 1] = applied.x, most(applied.v, 0)
            count += 1
        if applied.v >= top or acting.x <= course.start:
            return count
        if acting.x <= course.edges[cell]:
            cell -= 1
        room = least(acting.x - course.edges[cell], CURVE_STEP)
        step = advance(train, FULL_BRAKE, 1, acting.v, open_track(course.grades[cell]), room, -1)
        if is_stuck(step, 0.5 * acting.v * acting.v):
            # Even a train that stood here could not be held to the target.
            step.length, step.w = room, 0
        acting.x = most(acting.x - step.length, course.edges[cell])
        acting.v = speed_of(step.w)
    return -1


def curve(Dynamics train, Course course, double position, double speed, double top_speed):
    """The last places to apply the brake, by speed, from `top_speed` down to the target."""
    cdef Py_ssize_t capacity = 512, count = -1
    cdef double[:, ::1] points
    cdef Point target = Point(position, speed)
    while count < 0:
        rows = np.empty((capacity, 2))
        points = rows
        with nogil:
            count = _trace_back(train, course, target, top_speed, points)
        capacity *= 4
    return rows[count - 1::-1, 0].copy(), rows[count - 1::-1, 1].copy()


def run_out(
    Dynamics train, Course course, double position, double speed, double target_speed, double bound
):
    """Brakes from a state to the target speed, or to the position `bound` if that comes first.

    Returns the position, the speed and the seconds taken.
    """
    cdef Point start = Point(position, speed), point
    cdef double seconds = train.build_up, aim = 0.5 * target_speed * target_speed
    cdef double w, room, v, part = 1
    cdef Py_ssize_t cell
    cdef Step step
    with nogil:
        point = _build_up(train, course, start, 1)
        # Within the build-up the deceleration is all but constant.
        w = 0.5 * speed * speed
        if point.v < target_speed:
            part = (w - aim) / (w - 0.5 * most(point.v, 0) ** 2)
        if position + part * (point.x - position) > bound:
            part = (bound - position) / (point.x - position)
        if part < 1 or point.v < 0:
            point.x = position + part * (point.x - position)
            point.v = speed_of(w + part * (0.5 * most(point.v, 0) ** 2 - w))
            seconds = 2 * (point.x - position) / (speed + point.v)
        cell = cell_of(&course.edges[0], course.cells, point.x)
        while point.v > target_speed + 1e-9 and point.x < bound - 1e-9:
            if cell + 1 < course.cells and point.x >= course.edges[cell + 1] - 1e-9:
                cell += 1
            room = course.edges[cell + 1] if cell + 1 < course.cells else INFINITY
            room = least(room, bound) - point.x
            w = 0.5 * point.v * point.v
            step = advance(train, FULL_BRAKE, 1, point.v, open_track(course.grades[cell]), room, 1)
            if step.w < aim:
                step.length *= (w - aim) / (w - step.w)
            v = target_speed if step.w < aim + 1e-4 else speed_of(step.w)
            seconds += 2 * step.length / (point.v + v)
            point.x += step.length
            point.v = v
    return point.x, point.v, seconds
