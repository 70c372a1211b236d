"""Finds the regimes and the switching points in the solution of the coarse grid.

An energy-optimal run has only full power, holding a speed, coasting and braking (Albrecht and
others, 2016, cited in `motion`). So each cell is classed by its force. A cell of part power that
holds no speed has a switching point inside, which is put where it does the same work. The solution
also says where the electric brake should work alone.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from .dynamics cimport brake, electric, least, most, pull_of, resistance, speed_of, traction
from .grid cimport Grid, Node, is_on_top, node_at
from .motion cimport CRUISE, DRIFT, GLIDE, Manner

# Forces and accelerations below this, in m/s², are what the solver leaves of zero.
cdef double NO_FORCE = 0.002
# Speeds closer than this, in m/s, are one hold.
cdef double ONE_HOLD = 0.15
# The solver stays inside its bounds, so a blend this near to none or all of the friction is that.
cdef double BLEND_GAP = 0.02

cdef enum Kind:
    FLAT_OUT  # as fast as the march
    HOLDING  # part power at a steady speed
    MIXED  # the regime changes within the cell
    COASTING
    BRAKING


cdef inline bint _is_steady(Grid grid, Py_ssize_t i) noexcept nogil:
    cdef Node* node = node_at(grid, i)
    return fabs(node.w - node_at(grid, i - 1).w) < NO_FORCE * node.length


cdef inline bint _is_at_limit(Grid grid, Py_ssize_t i) noexcept nogil:
    cdef Node* node = node_at(grid, i)
    cdef Node* before = node_at(grid, i - 1)
    return node.top == before.top and is_on_top(node) and is_on_top(before)


cdef inline double _most_traction(Grid grid, Py_ssize_t i) noexcept nogil:
    return node_at(grid, i).track.live * traction(grid.train, node_at(grid, i).speed)


cdef Kind _kind_by_force(Grid grid, Py_ssize_t i) noexcept nogil:
    """Of the cell that ends at node `i`. The train rolls before the start and after the end."""
    if not 1 <= i <= grid.cells:
        return COASTING
    cdef Node* node = node_at(grid, i)
    if node.force < -NO_FORCE:
        return BRAKING
    if node.force < NO_FORCE:
        return COASTING
    if is_on_top(node) and is_on_top(node_at(grid, i - 1)):
        return FLAT_OUT
    if node.force > _most_traction(grid, i) + node.extra_traction - NO_FORCE:
        return FLAT_OUT
    return MIXED


cdef Kind _kind(Grid grid, Py_ssize_t i) noexcept nogil:
    """The optimum uses part power only to hold. The cost is so flat there that the solver's
    speed wobbles on rolling ground, so a run of such cells is a hold even if it is not steady."""
    cdef Kind kind = _kind_by_force(grid, i)
    if kind == MIXED and (
        _is_steady(grid, i) or _kind_by_force(grid, i - 1) == MIXED == _kind_by_force(grid, i + 1)
    ):
        return HOLDING
    return kind


cdef class _Reader:
    cdef Grid grid
    cdef double[:, ::1] orders
    cdef Py_ssize_t count

    cdef void add(self, double start, double aim, Manner manner, bint is_new) noexcept nogil:
        """Adds an order, unless it repeats the last one and need not stand apart."""
        cdef Py_ssize_t last = self.count - 1
        if last >= 0 and not is_new and self.orders[last, 2] == <int>manner and (
            aim == self.orders[last, 1]
            or fabs(speed_of(aim) - speed_of(self.orders[last, 1])) < ONE_HOLD
        ):
            return
        if last >= 0 and start <= self.orders[last, 0]:
            self.count = last
        self.orders[self.count, 0] = start
        self.orders[self.count, 1] = aim
        self.orders[self.count, 2] = <int>manner
        self.count += 1

    cdef void read(self) noexcept nogil:
        cdef Py_ssize_t first = 1, last
        cdef Kind kind
        cdef Node* before
        while first <= self.grid.cells:
            kind, last, before = _kind(self.grid, first), first, node_at(self.grid, first - 1)
            while last < self.grid.cells and _kind(self.grid, last + 1) == kind and not (
                kind == FLAT_OUT and node_at(self.grid, last).starts_power
            ):
                last += 1
            if kind == FLAT_OUT:
                self.add(before.x, INFINITY, CRUISE, before.starts_power)
            elif kind == HOLDING:
                self.add(before.x, self.hold_from(first), GLIDE, False)
            elif kind == MIXED:
                self.read_change(first, last)
            elif kind == BRAKING:
                self.add(before.x, self.braking_aim(first, last), DRIFT, False)
            else:
                self.add(before.x, INFINITY, DRIFT, False)
            first = last + 1

    cdef double hold_from(self, Py_ssize_t first) noexcept nogil:
        """The mean speed, as w, of the hold that starts in this cell."""
        cdef Py_ssize_t last = first
        while _kind(self.grid, last + 1) == HOLDING:
            last += 1
        cdef Node* start = node_at(self.grid, first - 1)
        cdef Node* end = node_at(self.grid, last)
        return 0.5 * ((end.x - start.x) / (end.time - start.time)) ** 2

    cdef double braking_aim(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        """No aim where the speed envelope does the braking."""
        cdef Py_ssize_t i
        cdef Node* end = node_at(self.grid, last)
        for i in range(first, last + 1):
            if _is_steady(self.grid, i) and not is_on_top(node_at(self.grid, i)):
                return node_at(self.grid, i).w
        # The cell after may brake for a part of its length and then power.
        if is_on_top(end) or end.w > node_at(self.grid, first - 1).w:
            return INFINITY
        return end.w

    cdef void read_change(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        """Puts the change where it does the same work as these cells of part power."""
        cdef Kind before = _kind(self.grid, first - 1), after = _kind(self.grid, last + 1)
        cdef double start = node_at(self.grid, first - 1).x, end = node_at(self.grid, last).x
        cdef double start_w = node_at(self.grid, first - 1).w, end_w = node_at(self.grid, last).w
        cdef double work = 0, full = 0, holding = 0, part, v
        cdef bint is_held = before == HOLDING or (
            before == FLAT_OUT and _is_steady(self.grid, first - 1)
            and is_on_top(node_at(self.grid, first - 1))
            and not node_at(self.grid, first - 1).starts_power
        )
        cdef Py_ssize_t i
        cdef Node* node
        for i in range(first, last + 1):
            node, v = node_at(self.grid, i), node_at(self.grid, i).speed
            work += node.length * node.force
            full += node.length * _most_traction(self.grid, i)
            holding += node.length * (resistance(self.grid.train, v) + pull_of(node.track, v))
        part = least(work / most(full, 1e-9), 1)

        # Powering or coasting to a speed and then holding it takes one order.
        if after == HOLDING:
            self.add(start, self.hold_from(last + 1), GLIDE, False)
        elif _is_at_limit(self.grid, last):
            self.add(start, INFINITY, CRUISE, False)
        elif is_held and end_w > start_w:
            part = least((work - holding) / most(full - holding, 1e-9), 1)
            self.add(end - part * (end - start), INFINITY, CRUISE, False)
        elif is_held:
            part = least(work / most(holding, 1e-9), 1)
            self.add(start + part * (end - start), INFINITY, DRIFT, False)
        elif before == FLAT_OUT and after == FLAT_OUT:
            self.add(start + 0.5 * part * (end - start), INFINITY, DRIFT, False)
            self.add(end - 0.5 * part * (end - start), INFINITY, CRUISE, False)
        elif after == FLAT_OUT:
            self.add(start, INFINITY, DRIFT, False)
            self.add(end - part * (end - start), INFINITY, CRUISE, False)
        else:
            self.add(start, INFINITY, CRUISE, node_at(self.grid, first - 1).starts_power)
            self.add(start + part * (end - start), INFINITY, DRIFT, False)


def orders(Grid grid):
    """Rows of start, aim, manner and load, as a Program takes them."""
    rows = np.ones((2 * grid.cells + 1, 4))
    cdef _Reader reader = _Reader()
    reader.grid, reader.orders = grid, rows
    with nogil:
        reader.read()
    return rows[:reader.count]


def blends(Grid grid):
    """By position, how much of the planned brake the solution adds to the electric brake."""
    starts, values = np.empty(grid.cells), np.empty(grid.cells)
    cdef double[::1] start = starts, value = values
    cdef double v, gentle, spare, blend
    cdef Py_ssize_t i, count = 0
    cdef Node* node
    with nogil:
        for i in range(1, grid.cells + 1):
            node, v = node_at(grid, i), node_at(grid, i).speed
            gentle = node.track.live * electric(grid.train, v)
            spare = brake(grid.train, v, pull_of(node.track, v), grid.train.share) - gentle
            blend = (-node.force - gentle) / most(spare, 1e-9)
            blend = 0 if blend < BLEND_GAP else 1 if blend > 1 - BLEND_GAP else blend
            if count == 0 or blend != value[count - 1]:
                start[count], value[count] = node_at(grid, i - 1).x, blend
                count += 1
    return starts[:count], values[:count]
