# The equation of motion of a train taken as one mass, and its integrator over distance.
#
# Forces are per unit of inertia, so in m/s². `grade` is the track's pull against the train in the
# same unit. The state is `w = v²/2`, for which `dw/ds` is the acceleration. Resistance is a Davis
# quadratic in the speed, and `advance` is the explicit midpoint rule.
#
# `advance` makes every speed envelope, planned run and plain braking curve, forwards and backwards.
# The kernels that cannot use it are these:
# - A brake's build-up in `braking`, `gradual_braking` and a long train's levers act by the time
#   since a command, so they step in time.
# - `interior` needs each step's derivatives, so it states the same midpoint rule as a constraint.
# - `etcs` must draw the standard's parabolas, in which there is no resistance.

cimport cython
from libc.math cimport fabs, sqrt

cdef extern from *:
    # A step lasts at most this many seconds, and changes the speed by at most this share or this
    # many m/s. That keeps times and distances within about 0.02%.
    const double LONGEST_STEP "8.0"
    const double STEP_SHARE "0.04"
    const double STEP_SPEED "0.4"
    # A train under this w, which is 0.1 m/s, stands unless it gains more than this in m/s².
    const double STANDING_W "0.005"
    const double LEAST_GAIN "0.001"
    # In m/s². A weaker electric brake is no use alone, and friction is added to any that would
    # slow the train by less than LEAST_SLOWING.
    const double LEAST_ELECTRIC "0.05"
    const double LEAST_SLOWING "0.1"

# The columns of a loss table, by speed: what turns each force into a load, and then the power that
# is lost at evenly spaced loads of the traction and of the electric brake.
cdef enum:
    LOADS = 21
    PER_TRACTION = 0
    PER_BRAKE = 1
    TRACTION_LOSSES = 2
    BRAKE_LOSSES = TRACTION_LOSSES + LOADS

# The columns of its convex guide: the cost of a metre with no force, the terms in a force of
# traction and of the electric brake to the third power, and that brake's most force and its cost.
cdef enum:
    IDLE_COST = 0
    TRACTION_TERMS = 1
    BRAKE_TERMS = 4
    MOST_ELECTRIC = 7
    ELECTRIC_SPENT = 8

cdef enum Action:
    FULL_TRACTION  # less `blend` of it
    COASTING
    PARTIAL_BRAKE  # the electric brake and, by `blend` from 0 to 1, the rest of the planned brake
    # A blend from -1 to 0 is that much short of the whole electric brake.
    FULL_BRAKE  # the whole brake, reserve included

# What the track does to a train at one place.
ctypedef struct TrackForces:
    double grade
    double tunnel  # what a tunnel adds to the square term of resistance
    double live  # 1, or 0 in a neutral section, where nothing is drawn or returned

ctypedef struct Step:
    double length
    double w  # at its end; may be below 0 if the train stops within it
    double force  # traction positive, brake negative
    double speed  # where the force was taken


@cython.final
cdef class Dynamics:
    # Tables over speed, at `rows_per_speed` rows to each m/s.
    cdef const double[::1] traction_table, electric_table, brake_table
    cdef double rows_per_speed
    cdef Py_ssize_t last_row
    cdef double r0, r1, r2
    # The net brake rate on the level, and the part of it that a plan may use.
    cdef readonly double rate, share, build_up
    cdef bint regulated
    cdef readonly bint has_losses
    cdef const double[:, ::1] loss_table, cost_curves
    cdef double traction_cost
    cdef readonly double regeneration
    # The part of the build-up that is the driver's, and the time constant of the regulator.
    cdef readonly double reaction, lag
    # The seconds of a brake pipe's rise, and the share of the brake that is on before it.
    cdef readonly double rise, applied


# The branches compile to single instructions, which `fmin` and `fmax` do not.
cdef inline double least(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double most(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double speed_of(double w) noexcept nogil:
    return sqrt(most(2 * w, 0))


cdef inline double row_at(Dynamics train, double v) noexcept nogil:
    return least(v * train.rows_per_speed, train.last_row - 1e-9)


cdef inline double between(const double* pair, double row) noexcept nogil:
    return pair[0] + (row - <Py_ssize_t>row) * (pair[1] - pair[0])


cdef inline double traction(Dynamics train, double v) noexcept nogil:
    cdef double row = row_at(train, v)
    return between(&train.traction_table[<Py_ssize_t>row], row)


cdef inline double electric(Dynamics train, double v) noexcept nogil:
    cdef double row = row_at(train, v)
    return between(&train.electric_table[<Py_ssize_t>row], row)


cdef inline double resistance(Dynamics train, double v) noexcept nogil:
    return train.r0 + v * (train.r1 + v * train.r2)


cdef inline TrackForces open_track(double grade) noexcept nogil:
    return TrackForces(grade, 0, 1)


cdef inline double pull_of(TrackForces track, double v) noexcept nogil:
    """A tunnel holds the train back as a climb does, and a regulated brake makes up for both."""
    return track.grade + track.tunnel * v * v


cdef inline double brake_within(
    Dynamics train, double v, double grade, double share, double limit
) noexcept nogil:
    """The force that gives `share` of the net rate, within that share of a limit."""
    cdef double wanted = share * train.rate - resistance(train, v) - train.regulated * grade
    return most(least(wanted, share * limit), 0)


cdef inline double brake(Dynamics train, double v, double grade, double share) noexcept nogil:
    """The same within adhesion and the equipment."""
    cdef double row = row_at(train, v)
    return brake_within(train, v, grade, share, between(&train.brake_table[<Py_ssize_t>row], row))


cdef inline double partial_brake(
    Dynamics train, double v, TrackForces track, double blend
) noexcept nogil:
    cdef double grade = pull_of(track, v), whole = brake(train, v, grade, train.share), gentle
    if blend >= 1:
        return whole
    gentle = track.live * electric(train, v)
    if gentle < LEAST_ELECTRIC:
        return whole
    gentle += blend * (gentle if blend < 0 else whole - gentle)
    return least(most(gentle, LEAST_SLOWING - resistance(train, v) - grade), whole)


cdef inline double force_of(
    Dynamics train, Action action, double blend, double v, TrackForces track
) noexcept nogil:
    if action == COASTING:
        return 0
    if action == FULL_TRACTION:
        return (1 - blend) * track.live * traction(train, v)
    if action == PARTIAL_BRAKE:
        return -partial_brake(train, v, track, blend)
    return -brake(train, v, pull_of(track, v), 1)


cdef inline double _loss_in(const double* row, double force) noexcept nogil:
    cdef double load = force * row[PER_TRACTION] if force >= 0 else -force * row[PER_BRAKE]
    load = least(load * (LOADS - 1), LOADS - 1 - 1e-9)
    return between(&row[(TRACTION_LOSSES if force >= 0 else BRAKE_LOSSES) + <int>load], load)


cdef inline double loss(Dynamics train, double force, double v) noexcept nogil:
    """The power that the drive loses at this force of its own."""
    cdef double row = row_at(train, v)
    cdef Py_ssize_t below = <Py_ssize_t>row
    cdef double slow = _loss_in(&train.loss_table[below, 0], force)
    return slow + (row - below) * (_loss_in(&train.loss_table[below + 1, 0], force) - slow)


cdef inline double supply(Dynamics train, double force, double v, TrackForces track) noexcept nogil:
    """Energy from the supply for each metre run under this force."""
    if train.has_losses:
        force = most(force, -track.live * electric(train, v))
        return force + loss(train, force, v) / most(v, 0.05)
    if force >= 0:
        return force * train.traction_cost
    return train.regeneration * most(force, -track.live * electric(train, v))


cdef inline Step advance(
    Dynamics train, Action action, double blend, double v, TrackForces track, double room,
    double direction
) noexcept nogil:
    """One midpoint step of at most `room` metres: forwards if `direction` is 1, backwards if -1.

    Its length is 0 if the train stands and cannot move.
    """
    cdef Step step
    cdef double a = direction * (
        force_of(train, action, blend, v, track) - resistance(train, v) - pull_of(track, v)
    )
    cdef double change = most(STEP_SPEED, STEP_SHARE * v)
    cdef double seconds = LONGEST_STEP
    if a < 0:
        change = least(change, v)
    if fabs(a) * seconds > change:
        seconds = change / fabs(a)
    step.length = least(seconds * (v + 0.5 * a * seconds), room)
    step.speed = sqrt(most(v * v + a * step.length, 0))
    step.force = force_of(train, action, blend, step.speed, track)
    step.w = 0.5 * v * v + direction * step.length * (
        step.force - resistance(train, step.speed) - pull_of(track, step.speed)
    )
    return step


cdef inline bint is_stuck(Step step, double w) noexcept nogil:
    """Very slow and not gaining. Calling that a stand bounds every loop over steps."""
    return step.w < STANDING_W and step.w - w <= LEAST_GAIN * step.length


cdef inline Py_ssize_t cell_of(const double* edges, Py_ssize_t cells, double x) noexcept nogil:
    """The last of `cells` cells that starts at or before `x`, or else the first."""
    cdef Py_ssize_t low = 0, high = cells, middle
    while high - low > 1:
        middle = (low + high) // 2
        if edges[middle] <= x:
            low = middle
        else:
            high = middle
    return low
