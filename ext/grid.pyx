"""Transcribes the least-energy problem of one leg onto a coarse grid, for `interior` to solve.

This is direct transcription: the speeds at the nodes become the unknowns of a nonlinear program.
Nodes are laid evenly in the time of the type march (the minimum-time run), so that they are close
where the train is slow. The march's speed is also the upper bound at each node, which stands for
every limit and braking curve at once.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ceil, fabs

from .course cimport Course
from .dynamics cimport (
    Dynamics,
    brake,
    cell_of,
    least,
    most,
    open_track,
    pull_of,
    resistance,
    speed_of,
    supply,
    traction,
)
from .motion cimport POWER, Point

# Nodes closer than this in the march's time would spoil the conditioning.
cdef double SAME_TIME = 0.02
# A node moves onto a change of grade of more than this, in m/s², which is about 0.1‰. It moves by
# under half of the spacing, so that nodes keep their order.
cdef double LEAST_CHANGE = 1e-3, MOST_MOVE = 0.4


@cython.final
cdef class Grid:
    def __init__(
        self,
        Dynamics train,
        Course course not None,
        const double[:, ::1] march,
        const double[:, ::1] windows,
        double cell_time,
        bint is_end_free,
    ):
        """Nodes go on every change of the march's regime and on every window, and between them
        about `cell_time` apart.

        `windows` has rows of position, earliest, latest and the march's time there, in order and
        ending at the end. They are shifted by the grid's own error in the march's time.
        """
        cdef Py_ssize_t i, points = march.shape[0], changes = 0
        cdef const Point* trace = <const Point*>&march[0, 0]
        for i in range(2, points):
            changes += trace[i].regime != trace[i - 1].regime
        cdef double duration = trace[points - 1].time - trace[0].time
        self.train, self.is_end_free = train, is_end_free
        self.rows = np.zeros(
            (<Py_ssize_t>(duration / cell_time) + changes + windows.shape[0] + 3, sizeof(Node) // 8)
        )
        with nogil:
            _place_nodes(self, trace, points, windows, cell_time)
            _describe_cells(self, course)
            _set_windows(self, windows)

    def price_at(self, double position):
        """The energy that a second is worth, in the cell that ends nearest to a position."""
        cdef Py_ssize_t i = 1
        while i < self.cells and node_at(self, i).x + node_at(self, i + 1).x < 2 * position:
            i += 1
        return node_at(self, i).price

    def energies(self):
        """Per unit of inertia: the energy drawn for traction, and the net energy."""
        cdef double drawn = 0, net = 0, cost
        cdef Py_ssize_t i
        cdef Node* node
        for i in range(1, self.cells + 1):
            node = node_at(self, i)
            cost = node.length * supply(self.train, node.force, node.speed, node.track)
            drawn += most(cost, 0)
            net += cost
        return drawn, net


cdef void _place_nodes(
    Grid grid, const Point* trace, Py_ssize_t points, const double[:, ::1] windows, double cell_time
) noexcept nogil:
    """Leaves each node's climb in its track's `grade`."""
    cdef Py_ssize_t change = 1, window = 0, at = 1, piece, pieces
    cdef double since = trace[0].time, until, time, spacing, end_time = trace[points - 1].time
    cdef bint is_change
    _sample(node_at(grid, 0), trace, since)
    grid.cells = 0
    # Each turn passes one change of regime or one window.
    while since < end_time:
        while change + 1 < points and trace[change + 1].regime == trace[change].regime:
            change += 1
        until, is_change = trace[change].time, True
        if window + 1 < windows.shape[0] and windows[window, 3] < until:
            until, is_change = windows[window, 3], False
        if until == end_time or since + SAME_TIME < until < end_time - SAME_TIME:
            pieces = <Py_ssize_t>ceil((until - since) / cell_time)
            spacing = (until - since) / pieces
            for piece in range(1, pieces + 1):
                time = until
                if piece < pieces:
                    time = since + piece * spacing
                    time = _sharpest_change(trace, points, at, time, MOST_MOVE * spacing)
                while at + 1 < points and trace[at].time < time:
                    at += 1
                grid.cells += 1
                _sample(node_at(grid, grid.cells), &trace[at - 1], time)
            since = until
        if not is_change:
            window += 1
        elif change + 1 < points:
            change += 1
            node_at(grid, grid.cells).starts_power |= <int>trace[change].regime == POWER
    node_at(grid, grid.cells).x = trace[points - 1].x
    node_at(grid, grid.cells).top = trace[points - 1].w


cdef double _sharpest_change(
    const Point* trace, Py_ssize_t points, Py_ssize_t first, double time, double reach
) noexcept nogil:
    """When the grade changes most, within `reach` of `time`; that time if it does not change.

    A cell that straddles a crest averages it away, and with it the reason to coast or brake.
    """
    cdef double best = time, sharpest = LEAST_CHANGE, change
    cdef Py_ssize_t i
    for i in range(first, points - 1):
        if trace[i].time > time + reach:
            break
        if trace[i].time >= time - reach:
            change = fabs(_grade(&trace[i]) - _grade(&trace[i - 1]))
            if change > sharpest:
                best, sharpest = trace[i].time, change
    return best


cdef inline double _grade(const Point* pair) noexcept nogil:
    return (pair[1].climb - pair[0].climb) / most(pair[1].x - pair[0].x, 1e-9)


cdef void _sample(Node* node, const Point* pair, double time) noexcept nogil:
    cdef double v0 = speed_of(pair[0].w), v1 = speed_of(pair[1].w)
    cdef double part = least((time - pair[0].time) / most(pair[1].time - pair[0].time, 1e-12), 1)
    cdef double v = v0 + part * (v1 - v0)
    part *= (v0 + v) / most(v0 + v1, 1e-12)
    node.x = pair[0].x + part * (pair[1].x - pair[0].x)
    node.top = 0.5 * v * v
    node.track.grade = pair[0].climb + part * (pair[1].climb - pair[0].climb)


cdef void _average_works(Node* node, Course course, double start) noexcept nogil:
    """The means of `tunnel` and `live` over the cell from `start` to this node."""
    cdef Py_ssize_t i
    cdef double share
    for i in range(cell_of(&course.edges[0], course.cells, start), course.cells):
        if course.edges[i] >= node.x:
            break
        share = (least(course.edges[i + 1], node.x) - most(course.edges[i], start)) / node.length
        node.track.tunnel += share * course.tunnels[i]
        node.track.live -= share * (1 - course.live[i])


cdef void _describe_cells(Grid grid, Course course) noexcept nogil:
    cdef Py_ssize_t i
    cdef Node* node
    cdef Node* before = node_at(grid, 0)
    cdef double climb = before.track.grade, v, pull
    before.w = before.top
    for i in range(1, grid.cells + 1):
        node = node_at(grid, i)
        node.length = most(node.x - before.x, 1e-9)
        node.track, climb = open_track((node.track.grade - climb) / node.length), node.track.grade
        if not course.is_open:
            _average_works(node, course, before.x)
        node.w = node.top
        v = node.speed = most(0.5 * (speed_of(before.w) + speed_of(node.w)), 1e-6)
        node.time = before.time + node.length / v
        pull = pull_of(node.track, v)
        node.force = (node.w - before.w) / node.length + resistance(grid.train, v) + pull
        node.extra_traction = most(node.force - node.track.live * traction(grid.train, v), 0)
        node.extra_brake = most(-node.force - brake(grid.train, v, pull, grid.train.share), 0)
        node.earliest, node.latest = -INFINITY, INFINITY
        before = node


cdef void _set_windows(Grid grid, const double[:, ::1] windows) noexcept nogil:
    cdef Py_ssize_t window, i = 1
    cdef double x, shift
    cdef Node* node
    for window in range(windows.shape[0]):
        x = windows[window, 0]
        while i < grid.cells and fabs(node_at(grid, i + 1).x - x) <= fabs(node_at(grid, i).x - x):
            i += 1
        node = node_at(grid, i)
        shift = node.time - windows[window, 3]
        node.earliest = most(node.earliest, windows[window, 1] + shift)
        node.latest = least(node.latest, windows[window, 2] + shift)
