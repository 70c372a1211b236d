"""Reads part loads off the solution of the coarse grid, for a train with a loss table.

Where losses rise faster than the load, the optimum tapers its power and its electric brake. Each
stretch of either is cut into steps of one load, by dynamic programming: the cut that leaves the
least squared error, at a price for each step (R. Bellman, "On the approximation of curves by line
segments using dynamic programming", Communications of the ACM 4, 1961).
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, floor

from .dynamics cimport brake, electric, least, most, pull_of, speed_of, traction
from .grid cimport Grid, Node, is_on_top, node_at
from .motion cimport CRUISE, DRIFT, Manner
from .steps cimport nearest_load

# What a step must take off the squared error of the load, summed over its seconds: for the optimum,
# and for a plan that a person is to drive. In that, a step should also last LEAST_STEP seconds.
cdef double FINE_PRICE = 0.06, DRIVABLE_PRICE = 0.6, LEAST_STEP = 15
# Cells. A longer step is cut, which bounds the work on a long leg, and joined again by its load.
cdef Py_ssize_t LONGEST_STEP = 150
# A lighter load is what the solver leaves of none.
cdef double NO_LOAD = 0.015
# A drivable step of these seconds, whose speeds lie within this many m/s, is a hold.
cdef double LEAST_HOLD = 40, HOLD_BAND = 0.8
# The load beyond a hold's own with which its speed is regained.
cdef double HOLD_RESERVE = 0.2

cdef enum Stretch:
    ALONG_THE_TOP  # on a limit, or under power and as fast as the march
    FREE  # coasting, or under power
    BRAKING

ctypedef struct Sums:
    double seconds, load, square  # from the start of the grid
    double least_error  # of the stretch so far
    Py_ssize_t step_start, step_end


@cython.final
cdef class _Steps:
    cdef Grid grid
    cdef double[:, ::1] rows  # of Sums, by node
    cdef double price, least_seconds

    def __init__(self, Grid grid, bint drivable):
        cdef Py_ssize_t i
        cdef double seconds, load
        self.grid, self.rows = grid, np.zeros((grid.cells + 1, sizeof(Sums) // 8))
        self.price = DRIVABLE_PRICE if drivable else FINE_PRICE
        self.least_seconds = LEAST_STEP * drivable
        for i in range(1, grid.cells + 1):
            seconds, load = node_at(grid, i).length / node_at(grid, i).speed, _load(grid, i)
            self.at(i).seconds = self.at(i - 1).seconds + seconds
            self.at(i).load = self.at(i - 1).load + seconds * load
            self.at(i).square = self.at(i - 1).square + seconds * load * load

    cdef inline Sums* at(self, Py_ssize_t node) noexcept nogil:
        return <Sums*>&self.rows[node, 0]

    cdef double mean(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
        return (self.at(end).load - self.at(start).load) / (
            self.at(end).seconds - self.at(start).seconds
        )

    cdef Py_ssize_t cut(self, Py_ssize_t first) noexcept nogil:
        """Cuts the stretch from this node into steps, by `step_end`. Returns its last node."""
        cdef Stretch stretch = _stretch(self.grid, first + 1)
        cdef Py_ssize_t start, end = first, last
        cdef double seconds, load, error
        # The brake answers slowly, so a person is given fewer steps of it.
        cdef double price = self.price * (3 if stretch == BRAKING and self.least_seconds else 1)
        self.at(first).least_error = 0
        while end < self.grid.cells and _stretch(self.grid, end + 1) == stretch:
            end += 1
            self.at(end).least_error = INFINITY
            for start in range(max(first, end - LONGEST_STEP), end):
                seconds = self.at(end).seconds - self.at(start).seconds
                load = self.at(end).load - self.at(start).load
                error = self.at(end).square - self.at(start).square - load * load / seconds
                error += price * (1 + 4 * (seconds < self.least_seconds))
                error += self.at(start).least_error
                if error < self.at(end).least_error:
                    self.at(end).least_error, self.at(end).step_start = error, start
        last = end
        while end > first:
            start = self.at(end).step_start
            self.at(start).step_end, end = end, start
        return last


cdef inline double _load(Grid grid, Py_ssize_t i) noexcept nogil:
    """The share of the traction, or of the electric brake, in the cell that ends at node `i`."""
    cdef Node* node = node_at(grid, i)
    if node.force >= 0:
        return least(node.force / most(traction(grid.train, node.speed), 1e-9), 1)
    return least(-node.force / most(electric(grid.train, node.speed), 1e-9), 1)


cdef inline Stretch _stretch(Grid grid, Py_ssize_t i) noexcept nogil:
    cdef Node* node = node_at(grid, i)
    cdef Node* before = node_at(grid, i - 1)
    cdef bint is_along = is_on_top(node) and is_on_top(before)
    if node.force < 0 and _load(grid, i) > NO_LOAD and not (is_along and node.top == before.top):
        return BRAKING
    return ALONG_THE_TOP if is_along else FREE


cdef bint _is_hold(Grid grid, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    cdef double slowest = INFINITY, fastest = 0
    cdef Py_ssize_t i
    for i in range(start, end + 1):
        slowest, fastest = least(slowest, node_at(grid, i).w), most(fastest, node_at(grid, i).w)
    return speed_of(fastest) - speed_of(slowest) < HOLD_BAND and (
        node_at(grid, end).time - node_at(grid, start).time > LEAST_HOLD
    )


def orders(Grid grid, bint drivable):
    """Rows of start, aim, manner and load, as a Program takes them."""
    cdef _Steps steps = _Steps(grid, drivable)
    cdef Py_ssize_t start = 0, end, last = 0
    cdef double aim, load, before = 0, speed
    cdef Manner manner
    cdef Node* head
    cdef Node* tail
    rows = []
    while start < grid.cells:
        if start == last:
            last = steps.cut(start)
        end = steps.at(start).step_end if _stretch(grid, start + 1) == FREE else last
        head, tail = node_at(grid, start), node_at(grid, end)
        aim, manner, load = INFINITY, CRUISE, steps.mean(start, end)
        speed = (tail.x - head.x) / (tail.time - head.time)
        if _stretch(grid, end) == ALONG_THE_TOP:
            load = 1
        elif _stretch(grid, end) == BRAKING:
            # The speed envelope does any braking that ends on it.
            manner, load = DRIFT, 1
            aim = INFINITY if is_on_top(tail) else tail.w
        elif load < (0.05 if drivable else NO_LOAD):
            manner, load = DRIFT, 1
        elif drivable and _is_hold(grid, start, end):
            aim, load = 0.5 * speed * speed, least(most(before, load + HOLD_RESERVE), 1)
        load = nearest_load(load) if drivable else load
        before = load * (manner == CRUISE)
        rows.append((head.x, aim, <int>manner, load))
        start = end
    return np.array(rows)


cdef double _friction_blend(Grid grid, Py_ssize_t i) noexcept nogil:
    cdef Node* node = node_at(grid, i)
    cdef double gentle = node.track.live * electric(grid.train, node.speed)
    cdef double whole = brake(
        grid.train, node.speed, pull_of(node.track, node.speed), grid.train.share
    )
    return least((-node.force - gentle * (1 + NO_LOAD)) / most(whole - gentle, 1e-9), 1)


def blends(Grid grid, bint drivable):
    """As `reading.blends`, but a blend below 0 is that much short of the whole electric brake.
    Each reaches back to the braking before, since the train may meet its curve early."""
    cdef _Steps steps = _Steps(grid, drivable)
    cdef Py_ssize_t start = 0, end, i, last = 0
    cdef double load, blend, since = node_at(grid, 0).x
    starts, values = [], []
    while start < grid.cells:
        if start == last:
            last = steps.cut(start)
        end = steps.at(start).step_end
        if _stretch(grid, end) == BRAKING:
            load = nearest_load(steps.mean(start, end)) if drivable else steps.mean(start, end)
            for i in range(start + 1, end + 1):
                blend = _friction_blend(grid, i)
                blend = floor(blend + 0.5) if drivable else blend
                blend = blend if blend > 0 else load - 1
                if not values or blend != values[len(values) - 1]:
                    starts.append(since)
                    values.append(blend)
                since = node_at(grid, i).x
        start = end
    return np.array([*starts, since]), np.array([*values, 0.0])
