"""Where a long train will go if its driver steps down to the full dynamic brake and uses the air.

The train is one mass here. Each move of the air brake is a ramp of force in time.
"""

from libc.math cimport INFINITY

from .course cimport Course
from .dynamics cimport Dynamics, between, cell_of, least, most, resistance, row_at, speed_of

cdef double STEP = 0.5
cdef double PAST_THE_END = 2000


def run(
    Dynamics train,
    Course course,
    const double[:, ::1] efforts,
    const double[:, ::1] moves,
    double x,
    double v,
    int notch,
    double wait,
    double step_time,
    double horizon,
):
    """`efforts` has a row like the train's tables for each notch from -8 to 8. The notch falls by
    one after `wait` seconds, and every `step_time` from then. `moves` has rows of start, end and
    change of force.

    Returns the most that the speed is over a limit, the top speed, and the last position and speed.
    """
    if efforts.shape[0] != 17 or efforts.shape[1] <= train.last_row or not -8 <= notch <= 8:
        raise ValueError("the efforts need a full row for each notch")
    cdef Py_ssize_t i, now, cell = cell_of(&course.edges[0], course.cells, x)
    cdef double time = 0, over = -INFINITY, top = v, last_move = 0, dt, middle, air, row, a
    with nogil:
        for i in range(moves.shape[0]):
            last_move = most(last_move, moves[i, 1])
        while time < horizon and x < course.end + PAST_THE_END and (v > 0 or time <= last_move):
            dt = least(STEP, horizon - time)
            middle, air = time + 0.5 * dt, 0
            for i in range(moves.shape[0]):
                air += moves[i, 2] * least(
                    most((middle - moves[i, 0]) / (moves[i, 1] - moves[i, 0]), 0), 1
                )
            now = notch + 8
            if middle > wait:
                now -= 1 + <Py_ssize_t>least((middle - wait) / step_time, 16)
            row = row_at(train, v)
            a = between(&efforts[max(now, 0), <Py_ssize_t>row], row) - most(air, 0)
            a -= resistance(train, v) + course.grades[cell]
            x += dt * (v + 0.5 * a * dt) if v + a * dt >= 0 else -0.5 * v * v / a
            v, time = most(v + a * dt, 0), time + dt
            while cell + 1 < course.cells and x >= course.edges[cell + 1]:
                cell += 1
            over, top = most(over, v - speed_of(course.limits[cell])), most(top, v)
    return over, top, x, v
