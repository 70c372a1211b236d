"""Energy-efficient train control on a coarse grid: the least net energy that keeps the times.

The unknowns are w = v²/2 at each node and the cost c of a metre in each cell. A cell's force is `u
= Δw/Δs + resistance(mean v) + grade` and its time is `Δs / mean v`. The sum of `c·Δs` is made least
under the bounds listed below and the time windows. With constant efficiencies the costs are linear
in u, and with a loss table they are the convex curves of `predict/losses.py`.

The method is a primal-dual interior point with a predictor and a corrector (S. Mehrotra, "On the
implementation of a primal-dual interior point method", SIAM J. Optim. 2, 1992). The bounds keep
their first derivatives. The time keeps its second too, and so does a cost by the force. Each c is
eliminated in its own cell. What is left is a chain in w and the elapsed time, which a Riccati
recursion solves by one sweep back and one forward (C. V. Rao, S. J. Wright and J. B. Rawlings,
"Application of interior-point methods to model predictive control", J. Optim. Theory Appl. 99,
1998). So an iteration takes time in proportion to the number of cells, however many windows there
are.

Cells are stored in blocks, with one array for each quantity, so that the compiler can work on
several cells at once everywhere but in the sweeps.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, sqrt

from .dynamics cimport (
    BRAKE_TERMS,
    ELECTRIC_SPENT,
    IDLE_COST,
    MOST_ELECTRIC,
    TRACTION_TERMS,
    Dynamics,
    brake_within,
    least,
    most,
    row_at,
)
from .grid cimport Grid, Node, node_at
from .motion cimport crawl_w


cdef extern from "vectorised.h":
    ctypedef void VECTORISED

cdef enum:
    # The bounds of a cell, each as a quantity that must not be negative.
    OVER_TRACTION = 0  # c less the cost of u as traction
    OVER_REGENERATION = 1  # c less its cost as electric braking
    OVER_FRICTION = 2  # c less the cost once the electric brake is spent
    TRACTION_LEFT = 3
    BRAKE_LEFT = 4
    UNDER_TOP = 5  # of w at the cell's end
    OVER_CRAWL = 6
    COST_BOUNDS = 3
    FORCE_BOUNDS = 5
    BOUNDS = 7
    WIDTH = 32  # cells in a block, which then fits in the processor's first cache
    CACHE_LINE = 64  # bytes. Every array starts on one.
    NODES = WIDTH + 8  # one more than its cells, and the rest of a cache line
    MOST_ITERATIONS = 80  # 10 is usual

# Friction is credited with a little, so that of equally cheap runs the smoothest is the best.
cdef double FRICTION_CREDIT = 0.01
# A window gives way by this many seconds for each unit of its price, so that one that cannot be
# kept does not make the problem infeasible.
cdef double WINDOW_GIVE = 1e-4
# A window weighs as much as this many cells, and a second off it as much as this in a bound.
cdef double WINDOW_CELLS = 4, WINDOW_RESIDUAL = 0.1
# The gap is the mean product of slack and dual, in m/s². It starts at about a coasting train's
# deceleration, and ends where what is left of a zero force is far under `reading.NO_FORCE`.
cdef double FIRST_GAP = 0.05, LAST_GAP = 2e-7, LAST_RESIDUAL = 0.005
# The first guess has this share of the w that would keep the time. Starting well clear of the
# limits saves about one iteration.
cdef double FIRST_SHARE = 0.75
# Kinks in the force tables can keep the last digits from settling. This much is still of use.
cdef double FAIR_GAP = 1e-4, FAIR_RESIDUAL = 0.1
# The share of the way to the nearest bound that a step may go.
cdef double TO_BOUNDARY = 0.995
# A few duals near zero would hold back all the others. So the duals' step goes this many times as
# far, and those few stop at this share of what they were. That saves about one iteration.
cdef double DUAL_REACH = 1.5, DUAL_KEPT = 0.02
# The time is far from linear in w, so a step takes at most this share of w: half of the speed.
cdef double MOST_FALL = 0.75
# The corrector aims at no less than this share of the gap. If the predictor leaves more than
# POOR_PREDICTION of the gap, its second-order term is trusted only as far as its step went.
cdef double LEAST_CENTRING = 0.01, POOR_PREDICTION = 0.7
# In m/s. It keeps a division finite where the train stands.
cdef double TINY_SPEED = 1e-6

ctypedef struct Sloped:
    double value, slope

ctypedef struct Curved:
    double value, slope, bend

# Cell j of a block runs from its node j to its node j + 1. Blocks share their end nodes.
ctypedef struct Block:
    # By node.
    double w[NODES]
    double d_w[NODES]
    double speed[NODES]
    double is_free[NODES]  # 0 where w is given
    double v_by_w[NODES]  # the derivative of the mean speed of either cell beside it
    # The data of each cell.
    double length[WIDTH]
    double per_length[WIDTH]
    double grade[WIDTH]
    double tunnel[WIDTH]
    double live[WIDTH]
    double extra_traction[WIDTH]
    double extra_brake[WIDTH]
    double top[WIDTH]
    double crawl[WIDTH]
    # The present point.
    double cost[WIDTH]
    double v[WIDTH]
    double force[WIDTH]
    double time[WIDTH]  # since the start
    double slack[BOUNDS][WIDTH]
    double dual[BOUNDS][WIDTH]
    double residual[BOUNDS][WIDTH]  # the bound's value less its slack
    # Derivatives: by w at the cell's left and right, and by its force and its mean speed.
    double u_left[WIDTH]
    double u_right[WIDTH]
    double time_left[WIDTH]
    double time_right[WIDTH]
    double bound_by_u[2][WIDTH]  # of the cost in each bound on c. Friction's is a constant.
    double bound_by_v[COST_BOUNDS][WIDTH]
    double bend[WIDTH]  # the second derivative by the force, weighted by the duals
    double traction_by_v[WIDTH]
    double cost_by_u[WIDTH]  # once c is eliminated
    double cost_by_v[WIDTH]
    # What the windows at each cell's end add, and the price of a second that results.
    double window_price[WIDTH]
    double window_weight[WIDTH]
    double window_pull[WIDTH]
    double price[WIDTH]
    # The factors. A sweep takes d_w and d_time at a cell's left to those at its right.
    double per_slack[BOUNDS][WIDTH]
    double per_dual[BOUNDS][WIDTH]
    double per_cost_weight[WIDTH]
    double per_pivot[WIDTH]
    double w_by_w[WIDTH]
    double w_by_time[WIDTH]
    double time_by_w[WIDTH]
    double time_by_time[WIDTH]
    # The step.
    double pull[BOUNDS][WIDTH]  # the dual that a step of zero would leave
    double own_w[WIDTH]  # d_w at the right if nothing moves at the left
    double own_cost[WIDTH]  # d_cost if no w moves
    double d_cost[WIDTH]
    double d_time[WIDTH]
    double d_slack[BOUNDS][WIDTH]
    double d_dual[BOUNDS][WIDTH]
    Py_ssize_t cells
    char padding[CACHE_LINE - 8]

ctypedef struct Side:  # of a window, at the end of a cell
    Block* block
    Py_ssize_t cell
    double time
    double sign  # 1 for a latest time, -1 for an earliest
    double slack, dual, d_slack, d_dual, residual, pull

# The first derivatives of the cost of the rest of the run, by w and by the time at a node.
ctypedef struct Rest:
    double by_w, by_time

# The cost of a unit of force under each of the first two bounds.
ctypedef struct Tariff:
    double traction, regeneration


cdef inline Sloped _sloped(Dynamics train, const double* table, double v) noexcept nogil:
    cdef double row = row_at(train, v)
    cdef int below = <int>row
    cdef double rise = table[below + 1] - table[below]
    return Sloped(table[below] + (row - below) * rise, rise * train.rows_per_speed)


cdef inline double _sum(const double* terms) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(WIDTH):
        total += terms[j]
    return total


cdef inline double _largest(const double* terms) noexcept nogil:
    cdef double largest = terms[0]
    cdef Py_ssize_t j
    for j in range(1, WIDTH):
        largest = most(largest, terms[j])
    return largest


cdef inline void _clear(double* terms) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(WIDTH):
        terms[j] = 0


cdef inline void _linear_costs(
    Block* b, Dynamics train, Tariff tariff, double peak_speed
) noexcept nogil:
    """The residuals and the derivatives of the bounds on c, with constant efficiencies."""
    cdef double[WIDTH] electric, electric_slope
    cdef double friction = FRICTION_CREDIT, credit, u
    cdef Py_ssize_t j
    cdef Sloped limit
    for j in range(b.cells):
        limit = _sloped(train, &train.electric_table[0], most(b.v[j], peak_speed))
        electric[j], electric_slope[j] = limit.value, limit.slope * (b.v[j] > peak_speed)
    for j in range(b.cells):
        u, credit = b.force[j], (tariff.regeneration - friction) * b.live[j]
        b.bound_by_v[OVER_FRICTION][j] = -credit * electric_slope[j]
        b.residual[OVER_TRACTION][j] = b.cost[j] - tariff.traction * u
        b.residual[OVER_REGENERATION][j] = b.cost[j] - tariff.regeneration * u
        b.residual[OVER_FRICTION][j] = b.cost[j] - friction * u + credit * electric[j]


cdef inline Curved _cubic(const double* terms, double force, double last) noexcept nogil:
    """A cubic in a force from 0 to `last`, which goes on straight at both ends."""
    cdef double x = least(most(force, 0), last)
    cdef double slope = terms[0] + x * (2 * terms[1] + 3 * x * terms[2])
    return Curved(
        x * (terms[0] + x * (terms[1] + x * terms[2])) + slope * (force - x),
        slope,
        (2 * terms[1] + 6 * x * terms[2]) * (x == force),
    )


cdef inline void _costs_in(const double* row, double u, double live, Curved* costs) noexcept nogil:
    """Of each bound on c, at one speed of a loss table's guide."""
    cdef double spent = row[ELECTRIC_SPENT] + FRICTION_CREDIT * row[MOST_ELECTRIC]
    cdef int k
    costs[OVER_TRACTION] = _cubic(&row[TRACTION_TERMS], u, INFINITY)
    costs[OVER_REGENERATION] = _cubic(&row[BRAKE_TERMS], -u, row[MOST_ELECTRIC])
    costs[OVER_REGENERATION].slope *= -1
    costs[OVER_FRICTION] = Curved(live * spent + FRICTION_CREDIT * u, FRICTION_CREDIT, 0)
    for k in range(COST_BOUNDS):
        costs[k].value += row[IDLE_COST]


cdef void _curved_costs(Block* b, Dynamics train) noexcept nogil:
    """The same as `_linear_costs`, with a loss table."""
    cdef Curved[COST_BOUNDS] slow, fast
    cdef double part, rise
    cdef Py_ssize_t j, k, row
    for j in range(b.cells):
        part = row_at(train, b.v[j])
        row = <Py_ssize_t>part
        part, b.bend[j] = part - row, 0
        _costs_in(&train.cost_curves[row, 0], b.force[j], b.live[j], slow)
        _costs_in(&train.cost_curves[row + 1, 0], b.force[j], b.live[j], fast)
        for k in range(COST_BOUNDS):
            rise = fast[k].value - slow[k].value
            b.residual[k][j] = b.cost[j] - slow[k].value - part * rise
            b.bound_by_v[k][j] = rise * train.rows_per_speed
        for k in range(OVER_FRICTION):
            b.bound_by_u[k][j] = slow[k].slope + part * (fast[k].slope - slow[k].slope)
            b.bend[j] += b.dual[k][j] * slow[k].bend


cdef inline void _linearise_block(
    Block* b, Dynamics train, Tariff tariff, double peak_speed
) noexcept nogil:
    """Takes forces, residuals and derivatives at the present w. Leaves each cell's own time."""
    cdef double[WIDTH] traction, traction_slope, braking
    cdef double r0 = train.r0, r1 = train.r1, r2 = train.r2, v, u, per_v, slope, bound
    cdef double standing = TINY_SPEED
    cdef Py_ssize_t j, cells = b.cells
    cdef Sloped limit
    for j in range(cells + 1):
        b.speed[j] = sqrt(2 * b.w[j])
        b.v_by_w[j] = 0.5 * b.is_free[j] / most(b.speed[j], standing)
    for j in range(cells):
        b.v[j] = most(0.5 * (b.speed[j] + b.speed[j + 1]), standing)
    for j in range(cells):
        v = b.v[j]
        limit = _sloped(train, &train.traction_table[0], v)
        traction[j], traction_slope[j] = limit.value, limit.slope
        # The brake changes so little with the speed that its slope is not worth taking.
        limit = _sloped(train, &train.brake_table[0], v)
        braking[j] = brake_within(
            train, v, b.grade[j] + b.tunnel[j] * v * v, train.share, limit.value
        )
    for j in range(cells):
        v = b.v[j]
        per_v, slope = 1 / v, r1 + 2 * (r2 + b.tunnel[j]) * v
        u = (b.w[j + 1] - b.w[j]) * b.per_length[j] + b.grade[j]
        u += r0 + v * (r1 + v * (r2 + b.tunnel[j]))
        b.force[j], b.time[j] = u, b.length[j] * per_v
        b.u_left[j] = slope * b.v_by_w[j] - b.per_length[j]
        b.u_right[j] = slope * b.v_by_w[j + 1] + b.per_length[j]
        b.time_left[j] = -b.time[j] * per_v * b.v_by_w[j]
        b.time_right[j] = -b.time[j] * per_v * b.v_by_w[j + 1]
        b.traction_by_v[j] = b.live[j] * traction_slope[j]
        b.residual[TRACTION_LEFT][j] = b.live[j] * traction[j] + b.extra_traction[j] - u
        b.residual[BRAKE_LEFT][j] = braking[j] + b.extra_brake[j] + u
        # Where w is given, its bounds are always met.
        bound = 1 - b.is_free[j + 1]
        b.residual[UNDER_TOP][j] = b.is_free[j + 1] * (b.top[j] - b.w[j + 1]) + bound
        b.residual[OVER_CRAWL][j] = b.is_free[j + 1] * (b.w[j + 1] - b.crawl[j]) + bound
    if train.has_losses:
        _curved_costs(b, train)
    else:
        _linear_costs(b, train, tariff, peak_speed)


cdef inline void _second_order(
    Block* b, double* by_lefts, double* crosses, double* by_rights
) noexcept nogil:
    """Each cell's second derivatives by w at its two ends, with its cost eliminated."""
    cdef double[BOUNDS][WIDTH] weight
    cdef double friction = FRICTION_CREDIT, per_both, by_u, by_v, uu, uv, vv, a0, a1, a2
    cdef double b0, b1, b2, b3, w0, w1, w2, w3, left, right, per_v, bend
    cdef Py_ssize_t j, k, cells = b.cells
    for k in range(BOUNDS):
        for j in range(cells):
            per_both = 1 / (b.slack[k][j] * b.dual[k][j])
            b.per_slack[k][j] = per_both * b.dual[k][j]
            b.per_dual[k][j] = per_both * b.slack[k][j]
            weight[k][j] = b.dual[k][j] * b.per_slack[k][j]
    for j in range(cells):
        w0, w1 = weight[OVER_TRACTION][j], weight[OVER_REGENERATION][j]
        w2, w3 = weight[OVER_FRICTION][j], weight[TRACTION_LEFT][j]
        b.per_cost_weight[j] = 1 / (w0 + w1 + w2)
        a0, a1 = b.bound_by_u[OVER_TRACTION][j], b.bound_by_u[OVER_REGENERATION][j]
        b0, b1 = b.bound_by_v[OVER_TRACTION][j], b.bound_by_v[OVER_REGENERATION][j]
        b2, b3 = b.bound_by_v[OVER_FRICTION][j], b.traction_by_v[j]
        by_u = (w0 * a0 + w1 * a1 + w2 * friction) * b.per_cost_weight[j]
        by_v = (w0 * b0 + w1 * b1 + w2 * b2) * b.per_cost_weight[j]
        b.cost_by_u[j], b.cost_by_v[j] = by_u, by_v
        # The bounds' derivatives by the force (a) and by the speed (b), the cost following.
        a0, a1, a2 = by_u - a0, by_u - a1, by_u - friction
        b0, b1, b2 = by_v - b0, by_v - b1, by_v - b2
        uu = w0 * a0 * a0 + w1 * a1 * a1 + w2 * a2 * a2 + w3 + weight[BRAKE_LEFT][j] + b.bend[j]
        uv = w0 * a0 * b0 + w1 * a1 * b1 + w2 * a2 * b2 - w3 * b3
        vv = w0 * b0 * b0 + w1 * b1 * b1 + w2 * b2 * b2 + w3 * b3 * b3
        left, right = b.v_by_w[j], b.v_by_w[j + 1]
        by_u, by_v = uu * b.u_left[j] + uv * left, uv * b.u_left[j] + vv * left
        # A negative price makes the problem concave; its size still scales the step well.
        per_v = 1 / b.v[j]
        bend = 2 * fabs(b.price[j]) * per_v * per_v
        by_lefts[j] = b.length[j] * (
            by_u * b.u_left[j] + by_v * left + bend * left * left * (per_v + 2 * left)
        )
        crosses[j] = b.length[j] * (by_u * b.u_right[j] + (by_v + bend * per_v * left) * right)
        by_u, by_v = uu * b.u_right[j] + uv * right, uv * b.u_right[j] + vv * right
        by_rights[j] = b.length[j] * (
            by_u * b.u_right[j] + by_v * right + bend * right * right * (per_v + 2 * right)
            + weight[UNDER_TOP][j] + weight[OVER_CRAWL][j]
        )


cdef inline void _first_order(
    Block* b, double aim, double correction, double* lefts, double* rights
) noexcept nogil:
    """Each cell's first derivatives by w at its two ends, likewise."""
    cdef double friction = FRICTION_CREDIT, p0, p1, p2, p3, spare, by_u, by_v, error
    cdef Py_ssize_t j, k, cells = b.cells
    for k in range(BOUNDS):
        for j in range(cells):
            error = correction * b.d_slack[k][j] * b.d_dual[k][j] if correction else 0
            b.pull[k][j] = b.per_slack[k][j] * (aim - error - b.dual[k][j] * b.residual[k][j])
    for j in range(cells):
        p0, p1 = b.pull[OVER_TRACTION][j], b.pull[OVER_REGENERATION][j]
        p2, p3 = b.pull[OVER_FRICTION][j], b.pull[TRACTION_LEFT][j]
        spare = p0 + p1 + p2 - 1
        b.own_cost[j] = spare * b.per_cost_weight[j]
        by_u = p0 * b.bound_by_u[OVER_TRACTION][j] + p1 * b.bound_by_u[OVER_REGENERATION][j]
        by_u += p2 * friction
        by_u += p3 - b.pull[BRAKE_LEFT][j] - spare * b.cost_by_u[j]
        by_v = p0 * b.bound_by_v[OVER_TRACTION][j] + p1 * b.bound_by_v[OVER_REGENERATION][j]
        by_v += p2 * b.bound_by_v[OVER_FRICTION][j]
        by_v = by_v - p3 * b.traction_by_v[j] - spare * b.cost_by_v[j]
        lefts[j] = b.length[j] * (by_u * b.u_left[j] + by_v * b.v_by_w[j])
        rights[j] = b.length[j] * (
            by_u * b.u_right[j] + by_v * b.v_by_w[j + 1]
            + b.pull[UNDER_TOP][j] - b.pull[OVER_CRAWL][j]
        )


cdef inline Rest _cell_back(
    Block* b, Py_ssize_t j, Rest rest, double by_left, double by_right
) noexcept nogil:
    """Takes a sweep back from a cell's right to its left, given the cell's first derivatives."""
    cdef double by_w = rest.by_w + by_right, by_time = rest.by_time + b.window_pull[j]
    b.own_w[j] = -(by_w + by_time * b.time_right[j]) * b.per_pivot[j]
    return Rest(
        b.w_by_w[j] * by_w + b.time_by_w[j] * by_time + by_left,
        b.w_by_time[j] * by_w + b.time_by_time[j] * by_time,
    )


cdef inline void _bound_changes(Block* b) noexcept nogil:
    """From d_w, the change in each cell's cost, and in `d_slack` that of each bound's value."""
    cdef double friction = FRICTION_CREDIT, d_u, d_v, d_cost
    cdef Py_ssize_t j, k
    for j in range(b.cells):
        d_u = b.u_left[j] * b.d_w[j] + b.u_right[j] * b.d_w[j + 1]
        d_v = b.v_by_w[j] * b.d_w[j] + b.v_by_w[j + 1] * b.d_w[j + 1]
        d_cost = b.own_cost[j] + b.cost_by_u[j] * d_u + b.cost_by_v[j] * d_v
        b.d_cost[j] = d_cost
        for k in range(OVER_FRICTION):
            b.d_slack[k][j] = d_cost - b.bound_by_u[k][j] * d_u - b.bound_by_v[k][j] * d_v
        b.d_slack[OVER_FRICTION][j] = d_cost - friction * d_u - b.bound_by_v[OVER_FRICTION][j] * d_v
        b.d_slack[TRACTION_LEFT][j] = b.traction_by_v[j] * d_v - d_u
        b.d_slack[BRAKE_LEFT][j] = d_u
        b.d_slack[UNDER_TOP][j] = -b.d_w[j + 1]
        b.d_slack[OVER_CRAWL][j] = b.d_w[j + 1]


@cython.final
cdef class _Solver:
    cdef Grid grid
    cdef Dynamics train
    cdef Tariff tariff
    cdef object memory  # of the blocks and the sides
    cdef Block* blocks
    cdef Side* sides
    cdef Py_ssize_t block_count, side_count
    cdef double window_length  # of line, that a window weighs as much as
    cdef double total_length
    cdef double peak_speed  # below it the electric brake is taken as at its peak
    cdef double primal_step, dual_step, worst_residual

    def __init__(self, Grid grid):
        cdef Py_ssize_t i, sides = 0
        cdef double strongest = -INFINITY
        cdef unsigned char[::1] memory
        self.grid, self.train = grid, grid.train
        self.tariff = Tariff(
            grid.train.traction_cost, most(grid.train.regeneration, FRICTION_CREDIT)
        )
        for i in range(grid.train.last_row):
            if grid.train.electric_table[i] > strongest:
                strongest = grid.train.electric_table[i]
                self.peak_speed = i / grid.train.rows_per_speed
        for i in range(1, grid.cells + 1):
            sides += (node_at(grid, i).earliest > -INFINITY) + (node_at(grid, i).latest < INFINITY)
        self.block_count = (grid.cells + WIDTH - 1) // WIDTH
        self.memory = memory = np.zeros(
            self.block_count * sizeof(Block) + sides * sizeof(Side) + CACHE_LINE, np.uint8
        )
        self.blocks = <Block*>&memory[-<size_t>&memory[0] % CACHE_LINE]
        self.sides = <Side*>(self.blocks + self.block_count)

    cdef inline void read_grid(self, double mean_speed) noexcept nogil:
        """The first guess is the type march, slowed evenly to beyond the time allowed."""
        cdef Node* last = node_at(self.grid, self.grid.cells)
        cdef double scale = FIRST_SHARE * least(last.time / last.latest, 1) ** 2
        cdef double crawl = least(crawl_w(), 0.5 * (0.5 * mean_speed) ** 2)
        cdef double w = node_at(self.grid, 0).w
        cdef Py_ssize_t i, j
        cdef Node* node
        cdef Block* b
        for i in range(self.grid.cells):
            node, b, j = node_at(self.grid, i + 1), &self.blocks[i // WIDTH], i % WIDTH
            b.cells, b.length[j], b.per_length[j] = j + 1, node.length, 1 / node.length
            b.grade[j], b.tunnel[j] = node.track.grade, node.track.tunnel
            b.live[j] = node.track.live
            b.bound_by_u[OVER_TRACTION][j] = self.tariff.traction
            b.bound_by_u[OVER_REGENERATION][j] = self.tariff.regeneration
            b.extra_traction[j], b.extra_brake[j] = node.extra_traction, node.extra_brake
            b.top[j], b.crawl[j] = node.top, least(crawl, 0.1 * node.top)
            b.w[j], b.is_free[j] = w, i > 0
            b.is_free[j + 1] = node != last or self.grid.is_end_free
            w = most(scale * node.top, 2 * b.crawl[j]) if b.is_free[j + 1] else node.w
            b.w[j + 1] = w
            self.add_side(b, j, node.latest, 1)
            self.add_side(b, j, node.earliest, -1)

    cdef inline void add_side(
        self, Block* block, Py_ssize_t cell, double time, double sign
    ) noexcept nogil:
        if isfinite(time):
            self.sides[self.side_count] = Side(block, cell, time, sign, 0, 0, 0, 0, 0, 0)
            self.side_count += 1

    cdef inline void write_grid(self) noexcept nogil:
        cdef Py_ssize_t i, j
        cdef Node* node
        cdef Block* b
        for i in range(self.grid.cells):
            node, b, j = node_at(self.grid, i + 1), &self.blocks[i // WIDTH], i % WIDTH
            node.w, node.time, node.force = b.w[j + 1], b.time[j], b.force[j]
            node.speed, node.price = b.v[j], b.price[j]

    cdef inline void start(self) noexcept nogil:
        """Gives every bound some slack, and the dual that makes their product FIRST_GAP."""
        cdef Node* last = node_at(self.grid, self.grid.cells)
        cdef double length = last.x - node_at(self.grid, 0).x, mean_speed = length / last.latest
        cdef Py_ssize_t i, j, k
        cdef Block* b
        cdef Side* side
        self.read_grid(mean_speed)
        self.window_length = WINDOW_CELLS * length / self.grid.cells
        self.total_length = BOUNDS * length + self.side_count * self.window_length
        self.linearise()
        for i in range(self.block_count):
            b = &self.blocks[i]
            for j in range(b.cells):
                b.cost[j] = 3 * FIRST_GAP - least(
                    b.residual[OVER_TRACTION][j],
                    least(b.residual[OVER_REGENERATION][j], b.residual[OVER_FRICTION][j]),
                )
            for k in range(BOUNDS):
                for j in range(b.cells):
                    b.slack[k][j] = b.residual[k][j] + (b.cost[j] if k < COST_BOUNDS else 0)
                    if k < FORCE_BOUNDS:
                        b.slack[k][j] = most(b.slack[k][j], 2 * FIRST_GAP)
                    b.dual[k][j] = FIRST_GAP / b.slack[k][j]
        for i in range(self.side_count):
            side = &self.sides[i]
            # A second starts at a price of no more than 0.1 m/s² at the mean speed.
            side.slack = most(side.residual, FIRST_GAP * self.window_length / (0.1 * mean_speed))
            side.dual = FIRST_GAP * self.window_length / side.slack

    cdef inline double linearise(self) noexcept nogil:
        """Takes times, prices, residuals and derivatives at the present w. Returns the gap."""
        cdef double[WIDTH] gaps, worst
        cdef double time = 0, price = 0, gap = 0, off_time = 0
        cdef Py_ssize_t i, j, k
        cdef Block* b
        cdef Side* side
        _clear(gaps)
        _clear(worst)
        for i in range(self.block_count):
            b = &self.blocks[i]
            _linearise_block(b, self.train, self.tariff, self.peak_speed)
            for k in range(BOUNDS):
                for j in range(b.cells):
                    b.residual[k][j] -= b.slack[k][j]
                    worst[j] = most(worst[j], fabs(b.residual[k][j]))
                    gaps[j] += b.length[j] * b.slack[k][j] * b.dual[k][j]
            for j in range(b.cells):
                time += b.time[j]
                b.time[j] = time
        for i in range(self.side_count):
            side = &self.sides[i]
            side.block.window_price[side.cell], side.block.window_weight[side.cell] = 0, 0
        for i in range(self.side_count):
            side = &self.sides[i]
            b, j = side.block, side.cell
            side.residual = side.sign * (side.time - b.time[j]) - side.slack
            side.residual += WINDOW_GIVE * side.dual
            gap += side.slack * side.dual
            off_time = most(off_time, fabs(side.residual))
            b.window_price[j] += side.sign * side.dual
            b.window_weight[j] += side.dual / (side.slack + WINDOW_GIVE * side.dual)
        for i in range(self.block_count - 1, -1, -1):
            b = &self.blocks[i]
            for j in range(b.cells - 1, -1, -1):
                price += b.window_price[j]
                b.price[j] = price
        self.worst_residual = most(_largest(worst), WINDOW_RESIDUAL * off_time)
        return (gap + _sum(gaps)) / self.total_length

    cdef inline void pull_windows(self, double aim, double correction) noexcept nogil:
        """The windows' part of the first-order terms."""
        cdef Py_ssize_t i
        cdef Side* side
        for i in range(self.side_count):
            self.sides[i].block.window_pull[self.sides[i].cell] = 0
        for i in range(self.side_count):
            side = &self.sides[i]
            side.pull = side.dual + (
                aim * self.window_length - correction * side.d_slack * side.d_dual
                - side.dual * (side.slack + side.residual)
            ) / (side.slack + WINDOW_GIVE * side.dual)
            side.block.window_pull[side.cell] += side.sign * side.pull

    cdef inline void factorise(self) noexcept nogil:
        """The Riccati recursion, and with it the predictor's sweep back, which aims at no gap.

        `ww`, `wt` and `tt` are the second derivatives of the cost of the rest of the run, by w and
        by the time at a node. Each cell waits for a division in the one before, and the sweep fills
        that wait.
        """
        cdef double[WIDTH] by_lefts, crosses, by_rights, lefts, rights
        cdef double ww = 0, wt = 0, tt = 0, left, right, cross, coupling, per_pivot
        cdef Rest rest = Rest(0, 0)
        cdef Py_ssize_t i, j
        cdef Block* b
        self.pull_windows(0, 0)
        for i in range(self.block_count - 1, -1, -1):
            b = &self.blocks[i]
            _second_order(b, by_lefts, crosses, by_rights)
            _first_order(b, 0, 0, lefts, rights)
            for j in range(b.cells - 1, -1, -1):
                left, right = b.time_left[j], b.time_right[j]
                per_pivot = b.is_free[j + 1] / (
                    (ww + (by_rights[j] + b.window_weight[j] * right * right))
                    + (wt * (2 * right) + tt * (right * right))
                )
                tt += b.window_weight[j]
                coupling = wt + tt * right
                cross = crosses[j] + coupling * left
                b.per_pivot[j] = per_pivot
                b.w_by_w[j], b.w_by_time[j] = -cross * per_pivot, -coupling * per_pivot
                b.time_by_w[j] = left + right * b.w_by_w[j]
                b.time_by_time[j] = 1 + right * b.w_by_time[j]
                ww = by_lefts[j] + tt * left * left - cross * cross * per_pivot
                wt = tt * left - cross * coupling * per_pivot
                tt -= coupling * coupling * per_pivot
                rest = _cell_back(b, j, rest, lefts[j], rights[j])

    cdef inline void sweep_back(self, double aim, double correction) noexcept nogil:
        """The corrector's: for a gap of `aim`, with that much of the predictor's error."""
        cdef double[WIDTH] lefts, rights
        cdef Rest rest = Rest(0, 0)
        cdef Py_ssize_t i, j
        cdef Block* b
        self.pull_windows(aim, correction)
        for i in range(self.block_count - 1, -1, -1):
            b = &self.blocks[i]
            _first_order(b, aim, correction, lefts, rights)
            for j in range(b.cells - 1, -1, -1):
                rest = _cell_back(b, j, rest, lefts[j], rights[j])

    cdef inline double sweep_forward(self) noexcept nogil:
        """Sets the step and how far it can go. Returns the step's own share of the gap."""
        cdef double[WIDTH] primals, duals, both
        cdef double d_w = 0, d_time = 0, fall = 1 / MOST_FALL, primal, dual, products, change
        cdef double standing = TINY_SPEED
        cdef Py_ssize_t i, j, k
        cdef Block* b
        cdef Side* side
        _clear(primals)
        _clear(duals)
        _clear(both)
        for i in range(self.block_count):
            b = &self.blocks[i]
            b.d_w[0] = d_w
            for j in range(b.cells):
                d_w, d_time = (
                    b.w_by_w[j] * d_w + b.w_by_time[j] * d_time + b.own_w[j],
                    b.time_by_w[j] * d_w + b.time_by_time[j] * d_time
                    + b.time_right[j] * b.own_w[j],
                )
                b.d_w[j + 1], b.d_time[j] = d_w, d_time
            _bound_changes(b)
            for k in range(BOUNDS):
                for j in range(b.cells):
                    change = b.d_slack[k][j]
                    b.d_slack[k][j] = change + b.residual[k][j]
                    b.d_dual[k][j] = b.pull[k][j] - b.dual[k][j] * (1 + b.per_slack[k][j] * change)
                    primals[j] = most(primals[j], -b.d_slack[k][j] * b.per_slack[k][j])
                    duals[j] = most(duals[j], -b.d_dual[k][j] * b.per_dual[k][j])
                    both[j] += b.length[j] * b.d_slack[k][j] * b.d_dual[k][j]
            for j in range(b.cells):
                primals[j] = most(primals[j], -fall * b.d_w[j + 1] / most(b.w[j + 1], standing))
        primal, dual, products = _largest(primals), _largest(duals), _sum(both)
        for i in range(self.side_count):
            side = &self.sides[i]
            change = -side.sign * side.block.d_time[side.cell]
            side.d_dual = side.pull - side.dual - (
                change * side.dual / (side.slack + WINDOW_GIVE * side.dual)
            )
            side.d_slack = change + WINDOW_GIVE * side.d_dual + side.residual
            primal = most(primal, -side.d_slack / side.slack)
            dual = most(dual, -side.d_dual / side.dual)
            products += side.d_slack * side.d_dual
        self.primal_step = TO_BOUNDARY / most(primal, TO_BOUNDARY)
        self.dual_step = TO_BOUNDARY / most(dual, TO_BOUNDARY)
        return products / self.total_length

    cdef inline void take_step(self) noexcept nogil:
        cdef double primal = self.primal_step, dual = least(DUAL_REACH * self.dual_step, 1)
        cdef double kept = DUAL_KEPT
        cdef Py_ssize_t i, j, k
        cdef Block* b
        for i in range(self.block_count):
            b = &self.blocks[i]
            for j in range(b.cells + 1):
                b.w[j] += primal * b.d_w[j]
            for j in range(b.cells):
                b.cost[j] += primal * b.d_cost[j]
            for k in range(BOUNDS):
                for j in range(b.cells):
                    b.slack[k][j] += primal * b.d_slack[k][j]
                    b.dual[k][j] += most(dual * b.d_dual[k][j], (kept - 1) * b.dual[k][j])
        for i in range(self.side_count):
            self.sides[i].slack += primal * self.sides[i].d_slack
            self.sides[i].dual += most(dual * self.sides[i].d_dual, (kept - 1) * self.sides[i].dual)


cdef inline int _iterate(_Solver solver) noexcept nogil:
    cdef double gap, left, step
    cdef int iteration
    solver.start()
    for iteration in range(MOST_ITERATIONS + 1):
        gap = solver.linearise()
        if not isfinite(gap + solver.worst_residual):
            return -1
        if gap < LAST_GAP and solver.worst_residual < LAST_RESIDUAL:
            return iteration
        if iteration == MOST_ITERATIONS:
            break
        solver.factorise()
        left = solver.sweep_forward() / gap
        step = 0.5 * (solver.primal_step + solver.dual_step)
        # The share of the gap that the predictor would leave. Its cube is Mehrotra's aim.
        left = most(1 - step + step * step * left, 0)
        solver.sweep_back(
            most(gap * least(most(left * left * left, LEAST_CENTRING), 1), 0.3 * LAST_GAP),
            least(solver.primal_step, solver.dual_step) if left > POOR_PREDICTION else 1,
        )
        solver.sweep_forward()
        solver.take_step()
    return MOST_ITERATIONS if gap < FAIR_GAP and solver.worst_residual < FAIR_RESIDUAL else -1


cdef VECTORISED _solve(_Solver solver, int* iterations) noexcept nogil:
    iterations[0] = _iterate(solver)
    solver.write_grid()


def solve(Grid grid):
    """Leaves the solution in the grid. Returns the number of iterations, or -1 if there is none."""
    cdef _Solver solver = _Solver(grid)
    cdef int iterations
    with nogil:
        _solve(solver, &iterations)
    return iterations
