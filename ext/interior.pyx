"""Solves the grid's least-energy problem by a primal-dual interior-point method.

The unknowns are w at each node and the cost c of each metre in each cell. A cell's force is
`u = Δw/Δs + resistance(mean v) + grade` and its time is `Δs / mean v`. The bounds keep their first
derivatives and the time its exact second. Each c is eliminated in its own cell. What is left is a
chain in w and the elapsed time, solved by one sweep back and one forward, so an iteration is O(n)
however many windows there are. Steps are Mehrotra's predictor and corrector.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, sqrt

from .dynamics cimport Dynamics, between, brake, least, most, pull_of, resistance, row_at
from .grid cimport Grid, Node, node_at
from .motion cimport crawl_w

cdef enum:
    # The bounds of a cell, each as a quantity that must not be negative.
    OVER_TRACTION = 0  # c - u/efficiency
    OVER_REGENERATION = 1  # c - regeneration·u
    OVER_FRICTION = 2  # c less the cost once the electric brake is spent
    TRACTION_LEFT = 3
    BRAKE_LEFT = 4
    UNDER_TOP = 5  # of w at the cell's end
    OVER_CRAWL = 6
    UNUSED = 7  # always met. With eight alike, the compiler takes them two or four at a time.
    COST_BOUNDS = 3
    FORCE_BOUNDS = 5
    BOUNDS = 8
    MOST_ITERATIONS = 80

# Friction is credited with a little, so that of equally cheap runs the smoothest is the best.
cdef double FRICTION_CREDIT = 0.01
# A window gives way by this many seconds for each unit of its price, so that one that cannot be
# kept does not make the problem infeasible.
cdef double WINDOW_GIVE = 1e-4
cdef double FIRST_GAP = 0.05
cdef double LAST_GAP = 2e-7
cdef double TO_BOUNDARY = 0.995

ctypedef struct Sloped:
    double value, slope

ctypedef struct Side:  # of a window
    double slack, dual, d_slack, d_dual, residual, pull

ctypedef struct Work:  # for the cell that ends at a node
    double slack[BOUNDS]
    double dual[BOUNDS]
    double per_slack[BOUNDS]
    double per_dual[BOUNDS]
    double residual[BOUNDS]  # the bound's value less its slack
    double pull[BOUNDS]  # the dual that a step of zero would leave
    double d_slack[BOUNDS]
    double d_dual[BOUNDS]
    # Derivatives by w at the cell's left and right, after c is eliminated.
    double left[BOUNDS]
    double right[BOUNDS]
    double cost, cost_left, cost_right, per_cost_weight
    double time_left, time_right
    double curve_left, curve_cross, curve_right  # the time's second derivatives
    # The sweep: d_w = -(by_w·d_w before + by_time·d_time before + offset)
    double per_pivot, by_w, by_time, offset
    double d_w, d_cost, free_cost
    Side sides[2]  # latest, earliest
    bint has_window, is_free

cdef double[BOUNDS] IS_COST = [1, 1, 1, 0, 0, 0, 0, 0]


cdef inline Sloped _sloped(Dynamics train, const double[::1] table, double v) noexcept nogil:
    cdef double row = row_at(train, v)
    cdef const double* pair = &table[<Py_ssize_t>row]
    return Sloped(between(pair, row), (pair[1] - pair[0]) * train.rows_per_speed)


cdef inline double _sum(const double* terms) noexcept nogil:
    return ((terms[0] + terms[2]) + (terms[4] + terms[6])) + (
        (terms[1] + terms[3]) + (terms[5] + terms[7])
    )


cdef inline double _largest(const double* terms) noexcept nogil:
    cdef double largest = terms[0]
    cdef int k
    for k in range(1, BOUNDS):
        largest = most(largest, terms[k])
    return largest


@cython.final
cdef class _Solver:
    cdef Grid grid
    cdef Dynamics train
    cdef double[:, ::1] rows
    cdef Py_ssize_t cells
    cdef double window_weight  # the length of line that a window weighs as much as
    cdef double total_weight, crawl_w
    cdef double peak_speed  # below it the electric brake is taken as at its peak
    cdef double primal_step, dual_step, worst_residual

    cdef inline Work* work(self, Py_ssize_t index) noexcept nogil:
        return <Work*>&self.rows[index, 0]

    cdef inline double crawl(self, const Node* node) noexcept nogil:
        return least(self.crawl_w, 0.1 * node.top)

    cdef void start(self) noexcept nogil:
        cdef Node* last = node_at(self.grid, self.cells)
        cdef double length = last.x - node_at(self.grid, 0).x
        cdef double scale = least(last.time / last.latest, 1), speed = length / last.latest
        cdef Py_ssize_t i, k
        cdef Node* node
        cdef Work* work
        cdef Side* side
        self.crawl_w = least(crawl_w(), 0.125 * speed * speed)
        for i in range(1, self.cells + 1):
            node, work = node_at(self.grid, i), self.work(i)
            work.is_free = i < self.cells or self.grid.is_end_free
            work.has_window = _has_side(node, 0) or _has_side(node, 1)
            if work.is_free:
                node.w = most(0.95 * scale * scale * node.top, 2 * self.crawl(node))
        self.window_weight = 4 * length / self.cells
        self.total_weight = BOUNDS * length
        self.linearise()
        for i in range(1, self.cells + 1):
            work = self.work(i)
            work.cost = 3 * FIRST_GAP - least(
                work.residual[OVER_TRACTION],
                least(work.residual[OVER_REGENERATION], work.residual[OVER_FRICTION]),
            )
            for k in range(BOUNDS):
                work.slack[k] = work.residual[k] + IS_COST[k] * work.cost
                if k < FORCE_BOUNDS:
                    work.slack[k] = most(work.slack[k], 2 * FIRST_GAP)
                work.dual[k] = FIRST_GAP / work.slack[k]
            for k in range(2):
                side = &work.sides[k]
                if _has_side(node_at(self.grid, i), k):
                    side.slack = most(side.residual, FIRST_GAP * self.window_weight / (0.1 * speed))
                    side.dual = FIRST_GAP * self.window_weight / side.slack
                    self.total_weight += self.window_weight

    cdef double linearise(self) noexcept nogil:
        """Takes forces, times, residuals and derivatives at the present w. Returns the mean gap."""
        cdef Node* before = node_at(self.grid, 0)
        cdef Node* node
        cdef Work* work
        cdef double v_left = sqrt(2 * before.w), per_left = 0, v_right, per_right, per_v, v, u
        cdef double per_length, u_left, u_right, slope, seconds, gap = 0, late = 0, cost
        cdef double pull, credit
        cdef double regeneration = most(self.train.regeneration, FRICTION_CREDIT)
        cdef double[BOUNDS] by_force = [
            -self.train.traction_cost, -regeneration, -FRICTION_CREDIT, -1, 1, 0, 0, 0
        ]
        cdef double[BOUNDS] by_speed = [0, 0, 0, 0, 0, 0, 0, 0]
        cdef double[BOUNDS] offset = [0, 0, 0, 0, 0, 0, 0, 1]
        cdef double[BOUNDS] gaps = [0, 0, 0, 0, 0, 0, 0, 0]
        cdef double[BOUNDS] worst = [0, 0, 0, 0, 0, 0, 0, 0]
        cdef Sloped limit
        cdef Py_ssize_t i
        cdef int k
        for i in range(1, self.cells + 1):
            node, work = node_at(self.grid, i), self.work(i)
            v_right = sqrt(2 * node.w)
            per_right = 0.5 / v_right if work.is_free else 0
            v = most(0.5 * (v_left + v_right), 1e-6)
            per_v, per_length, cost = 1 / v, 1 / node.length, work.cost
            pull = pull_of(node.track, v)
            u = (node.w - before.w) * per_length + resistance(self.train, v) + pull
            seconds = node.length * per_v
            node.force, node.time = u, before.time + seconds
            slope = self.train.r1 + 2 * (self.train.r2 + node.track.tunnel) * v
            u_left, u_right = slope * per_left - per_length, slope * per_right + per_length

            limit = _sloped(self.train, self.train.electric_table, most(v, self.peak_speed))
            credit = (regeneration - FRICTION_CREDIT) * node.track.live
            offset[OVER_FRICTION] = credit * limit.value
            by_speed[OVER_FRICTION] = credit * limit.slope * (v > self.peak_speed)
            limit = _sloped(self.train, self.train.traction_table, v)
            offset[TRACTION_LEFT] = node.track.live * limit.value + node.extra_traction
            by_speed[TRACTION_LEFT] = node.track.live * limit.slope
            # The brake changes so little with the speed that its slope is not worth taking.
            offset[BRAKE_LEFT] = brake(self.train, v, pull, self.train.share)
            offset[BRAKE_LEFT] += node.extra_brake
            offset[UNDER_TOP] = node.top - node.w if work.is_free else 1
            offset[OVER_CRAWL] = node.w - self.crawl(node) if work.is_free else 1

            for k in range(BOUNDS):
                work.residual[k] = offset[k] + IS_COST[k] * cost + by_force[k] * u - work.slack[k]
                work.left[k] = by_force[k] * u_left + by_speed[k] * per_left
                work.right[k] = by_force[k] * u_right + by_speed[k] * per_right
                worst[k] = most(worst[k], fabs(work.residual[k]))
            for k in range(BOUNDS):
                gaps[k] += node.length * work.slack[k] * work.dual[k]
            work.right[UNDER_TOP], work.right[OVER_CRAWL] = -1, 1

            seconds *= per_v
            work.time_left, work.time_right = -seconds * per_left, -seconds * per_right
            work.curve_cross = 2 * seconds * per_v * per_left * per_right
            work.curve_left = seconds * per_left * per_left * (2 * per_v + 4 * per_left)
            work.curve_right = seconds * per_right * per_right * (2 * per_v + 4 * per_right)
            for k in range(2 * work.has_window):
                if _has_side(node, k):
                    work.sides[k].residual = (
                        (node.time - node.earliest if k else node.latest - node.time)
                        + WINDOW_GIVE * work.sides[k].dual - work.sides[k].slack
                    )
                    gap += work.sides[k].slack * work.sides[k].dual
                    late = most(late, fabs(work.sides[k].residual))
            before, v_left, per_left = node, v_right, per_right
        self.worst_residual = most(_largest(worst), 0.1 * late)
        return (gap + _sum(gaps)) / self.total_weight

    cdef void factorise(self) noexcept nogil:
        """The backward sweep of the second-order terms. Also sets each cell's price."""
        cdef double ww = 0, wt = 0, tt = 0, price = 0, ll, lr, rr, cross, coupling, per_both
        cdef double[BOUNDS] weight, lefts, rights, crosses
        cdef Py_ssize_t i
        cdef int k
        cdef Node* node
        cdef Work* work
        cdef Side* side
        for i in range(self.cells, 0, -1):
            node, work = node_at(self.grid, i), self.work(i)
            for k in range(2 * work.has_window):
                if _has_side(node, k):
                    side = &work.sides[k]
                    tt += side.dual / (side.slack + WINDOW_GIVE * side.dual)
                    price += -side.dual if k else side.dual
            node.price = price
            for k in range(BOUNDS):
                per_both = 1 / (work.slack[k] * work.dual[k])
                work.per_slack[k] = per_both * work.dual[k]
                work.per_dual[k] = per_both * work.slack[k]
                weight[k] = work.dual[k] * work.per_slack[k]
            work.per_cost_weight = 1 / (weight[0] + weight[1] + weight[2])
            ll, rr = 0, 0
            for k in range(COST_BOUNDS):
                ll += weight[k] * work.left[k]
                rr += weight[k] * work.right[k]
            ll, rr = ll * work.per_cost_weight, rr * work.per_cost_weight
            work.cost_left, work.cost_right = ll, rr
            for k in range(BOUNDS):
                work.left[k] -= IS_COST[k] * ll
                work.right[k] -= IS_COST[k] * rr
                lefts[k] = weight[k] * work.left[k] * work.left[k]
                crosses[k] = weight[k] * work.left[k] * work.right[k]
                rights[k] = weight[k] * work.right[k] * work.right[k]
            # A negative price makes the problem concave; its size still scales the step well.
            ll = _sum(lefts) * node.length + fabs(price) * work.curve_left
            lr = _sum(crosses) * node.length + fabs(price) * work.curve_cross
            rr = _sum(rights) * node.length + fabs(price) * work.curve_right

            coupling = wt + tt * work.time_right
            cross = lr + coupling * work.time_left
            rr += ww + (wt + coupling) * work.time_right
            work.per_pivot = 1 / rr if work.is_free else 0
            work.by_w, work.by_time = cross * work.per_pivot, coupling * work.per_pivot
            ww = ll + tt * work.time_left * work.time_left - cross * work.by_w
            wt = tt * work.time_left - cross * work.by_time
            tt -= coupling * work.by_time

    cdef void sweep_back(self, double aim, double correction) noexcept nogil:
        """The first-order terms, for a gap of `aim`, with that much of the last step's error."""
        cdef double by_w = 0, by_time = 0, linear
        cdef double[BOUNDS] lefts, rights
        cdef Py_ssize_t i
        cdef int k
        cdef Node* node
        cdef Work* work
        cdef Side* side
        for i in range(self.cells, 0, -1):
            node, work = node_at(self.grid, i), self.work(i)
            for k in range(2 * work.has_window):
                if _has_side(node, k):
                    side = &work.sides[k]
                    side.pull = side.dual + (
                        aim * self.window_weight - correction * side.d_slack * side.d_dual
                        - side.dual * (side.slack + side.residual)
                    ) / (side.slack + WINDOW_GIVE * side.dual)
                    by_time += -side.pull if k else side.pull
            for k in range(BOUNDS):
                work.pull[k] = work.per_slack[k] * (
                    aim - correction * work.d_slack[k] * work.d_dual[k]
                    - work.dual[k] * work.residual[k]
                )
                lefts[k], rights[k] = work.left[k] * work.pull[k], work.right[k] * work.pull[k]
            work.free_cost = (work.pull[0] + work.pull[1] + work.pull[2] - 1) * work.per_cost_weight
            linear = by_w + by_time * work.time_right
            linear -= (_sum(rights) + work.cost_right) * node.length
            work.offset = linear * work.per_pivot
            by_w = by_time * work.time_left - (_sum(lefts) + work.cost_left) * node.length
            by_w -= work.by_w * linear
            by_time -= work.by_time * linear

    cdef double sweep_forward(self) noexcept nogil:
        """Sets the step and how far it can go. Returns the step's own share of the gap."""
        cdef double d_left = 0, d_right, d_time = 0, primal = TO_BOUNDARY, dual = TO_BOUNDARY
        cdef double products = 0, sign, change, free_cost, length
        cdef double[BOUNDS] primals = [0, 0, 0, 0, 0, 0, 0, 0]
        cdef double[BOUNDS] duals = [0, 0, 0, 0, 0, 0, 0, 0]
        cdef double[BOUNDS] both = [0, 0, 0, 0, 0, 0, 0, 0]
        cdef Py_ssize_t i
        cdef int k
        cdef Node* node
        cdef Work* work
        cdef Side* side
        for i in range(1, self.cells + 1):
            node, work = node_at(self.grid, i), self.work(i)
            d_right = -(work.by_w * d_left + work.by_time * d_time + work.offset)
            d_time += work.time_left * d_left + work.time_right * d_right
            free_cost, length = work.free_cost, node.length
            work.d_w = d_right
            work.d_cost = free_cost - work.cost_left * d_left - work.cost_right * d_right
            for k in range(BOUNDS):
                change = work.left[k] * d_left + work.right[k] * d_right + IS_COST[k] * free_cost
                work.d_slack[k] = change + work.residual[k]
                work.d_dual[k] = work.pull[k] - work.dual[k] * (1 + work.per_slack[k] * change)
                primals[k] = least(primals[k], work.d_slack[k] * work.per_slack[k])
                duals[k] = least(duals[k], work.d_dual[k] * work.per_dual[k])
                both[k] += length * work.d_slack[k] * work.d_dual[k]
            # The time is far from linear in w, so no speed falls by more than half in a step.
            if -d_right > primal * 0.75 * node.w:
                primal = -d_right / (0.75 * node.w)
            for k in range(2 * work.has_window):
                if _has_side(node, k):
                    side, sign = &work.sides[k], 1 if k else -1
                    side.d_dual = side.pull - side.dual - (
                        sign * d_time * side.dual / (side.slack + WINDOW_GIVE * side.dual)
                    )
                    side.d_slack = sign * d_time + WINDOW_GIVE * side.d_dual + side.residual
                    primal = most(primal, -side.d_slack / side.slack)
                    dual = most(dual, -side.d_dual / side.dual)
                    products += side.d_slack * side.d_dual
            d_left = d_right
        for k in range(BOUNDS):
            primal, dual = most(primal, -primals[k]), most(dual, -duals[k])
        self.primal_step, self.dual_step = TO_BOUNDARY / primal, TO_BOUNDARY / dual
        return (products + _sum(both)) / self.total_weight

    cdef void take_step(self) noexcept nogil:
        cdef double primal = self.primal_step, dual = self.dual_step
        cdef Py_ssize_t i
        cdef int k
        cdef Work* work
        for i in range(1, self.cells + 1):
            work = self.work(i)
            node_at(self.grid, i).w += primal * work.d_w
            work.cost += primal * work.d_cost
            for k in range(BOUNDS):
                work.slack[k] += primal * work.d_slack[k]
                work.dual[k] += dual * work.d_dual[k]
            for k in range(2 * work.has_window):
                work.sides[k].slack += primal * work.sides[k].d_slack
                work.sides[k].dual += dual * work.sides[k].d_dual

    cdef int solve(self) noexcept nogil:
        cdef double gap, ratio, step
        cdef int iteration
        self.start()
        for iteration in range(MOST_ITERATIONS):
            gap = self.linearise()
            if not isfinite(gap + self.worst_residual):
                return -1
            self.factorise()
            if gap < LAST_GAP and self.worst_residual < 0.005:
                return iteration
            self.sweep_back(0, 0)
            ratio = self.sweep_forward() / gap
            step = 0.5 * (self.primal_step + self.dual_step)
            ratio = most(1 - step + step * step * ratio, 0)
            self.sweep_back(
                most(gap * least(most(ratio * ratio * ratio, 0.01), 1), 0.3 * LAST_GAP),
                least(self.primal_step, self.dual_step) if ratio > 0.7 else 1,
            )
            self.sweep_forward()
            self.take_step()
        # Kinks in the force tables can keep the last digits from settling.
        return MOST_ITERATIONS if self.linearise() < 1e-4 and self.worst_residual < 0.1 else -1


cdef inline bint _has_side(const Node* node, Py_ssize_t side) noexcept nogil:
    return node.earliest > -INFINITY if side else node.latest < INFINITY


def solve(Grid grid):
    """Leaves the solution in the grid. Returns the number of iterations, or -1 if there is none."""
    cdef _Solver solver = _Solver()
    cdef Py_ssize_t row, peak = 0
    cdef int iterations
    solver.grid, solver.train, solver.cells = grid, grid.train, grid.cells
    solver.rows = np.zeros((grid.cells + 1, sizeof(Work) // 8))
    for row in range(grid.train.last_row):
        if grid.train.electric_table[row] > grid.train.electric_table[peak]:
            peak = row
    solver.peak_speed = peak / grid.train.rows_per_speed
    with nogil:
        iterations = solver.solve()
    return iterations
