"""Forecasts by how much a long train would be over supervision's permitted curves.

Supervision counts on the air alone, and draws its curves again as the air is set and spent. A
forecast of the levers passes through thousands of such states, so it cannot draw each one's curves.
It estimates them here instead, a little to the safe side.
"""

from advisor.model import air_brake, brake_pipe, freight

from libc.math cimport INFINITY

from .braking_envelope cimport CELL, TOLERATED, BrakingEnvelope, Cell, cell_at, pull, whole_air
from .dynamics cimport between, least, most, speed_of
from .lever_forces cimport FULL_PSI, RunState, air_force, whole_psi

# Seconds by which supervision's permitted curve leads its intervention, and two for a slow driver.
cdef double SUPERVISED_LEAD = 6
# Supervision's targets that are looked at, from the nearest.
cdef int TARGETS = 4
# Supervision takes a pipe's delay to be this much longer, and rounds the air that is spent up, and
# the share that is on down, by as much as this. It never counts on less than its weakest service.
cdef double PIPE_ALLOWANCE = freight.PIPE_ALLOWANCE, ROUNDED_PSI = 0.6, ROUNDED_SHARE = 0.05
cdef double WEAKEST = air_brake.WEAKEST_SERVICE
cdef double DEAD_SHARE = brake_pipe.DEAD_SHARE, LONGEST_DEAD = brake_pipe.LONGEST_DEAD


cdef double over_permitted(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """In m/s. It is below 0 for a train that is under every curve."""
    if envelope.forces.has_pipe:
        return _over_a_slow_brake(envelope, run)
    return _over_a_quick_brake(envelope, run)


cdef inline double _over_a_quick_brake(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Its curves bind only on a descent, by the speed that is gained while the part of the air that
    is not yet on builds up."""
    cdef Cell* cell = cell_at(envelope, run.x)
    cdef double gaining = pull(envelope, cell, run.v)
    if gaining <= 0 or run.v <= cell.target:
        return -INFINITY
    cdef double seconds = SUPERVISED_LEAD + envelope.forces.train.build_up
    seconds *= most(1 - air_force(&run.air, run.time) / whole_air(envelope), 0)
    # The limits stand earlier than the real ones, by these seconds at their own speed.
    cdef double curve = cell_at(envelope, run.x + seconds * (run.v - cell.target)).supervised
    curve = least(curve, cell.supervised) - gaining * seconds
    return run.v - most(curve, cell.target)


cdef double _over_a_slow_brake(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Its curves bind anywhere, and move with the air that is on and the air that is spent. So the
    braking to each target ahead is worked out, on the mean grade of the way there."""
    cdef Cell* cell = cell_at(envelope, run.x)
    cdef Py_ssize_t index = cell.next_target
    if not index or run.v == 0:
        return -INFINITY
    cdef const double* forces = &envelope.forces.air_forces[0]
    cdef double psi = most(whole_psi(run) - ROUNDED_PSI, 0), v = run.v, over = -INFINITY
    cdef double charged = envelope.forces.train.rate
    cdef double rate = charged * between(forces + <Py_ssize_t>psi, psi) / forces[FULL_PSI]
    cdef double on = least(air_force(&run.air, run.time), run.air.force) - ROUNDED_SHARE * charged
    on = most(on, 0)
    psi *= most(1 - on / most(rate, WEAKEST * charged), 0)
    cdef double delay = PIPE_ALLOWANCE * between(&envelope.forces.air_delays[<Py_ssize_t>psi], psi)
    cdef double aim, beyond, room, falling, whole
    cdef Cell* target
    cdef int _count
    for _count in range(TARGETS):
        target = envelope.cells + index
        if envelope.stops and index == envelope.last:
            aim, beyond = 0, envelope.overlap
        else:
            # The limits stand earlier than the real ones, by these seconds at their own speed.
            aim = speed_of(target.limit)
            beyond = aim * (SUPERVISED_LEAD + envelope.forces.trimming_delay)
        if v > aim:
            room = most(envelope.origin + index * CELL + beyond - run.x, CELL)
            falling = (cell.fall - target.fall - target.grade * beyond) / room
            whole = most(rate, WEAKEST * charged + (1 - WEAKEST) * most(falling, 0))
            over = most(
                over, least(_over_curve(v, aim, room, falling - on, whole - on, delay), v - aim)
            )
        index = target.next_target
        if not index:
            break
    return over


cdef inline double _over_curve(
    double v, double aim, double room, double gaining, double coming, double delay
) noexcept nogil:
    """The speed by which a train is too fast to get down to `aim` within `room`. It is `gaining`
    speed, until a brake that is `coming` with this mean delay has risen along its parabola."""
    if coming <= gaining:
        return INFINITY
    cdef double dead = least(DEAD_SHARE * delay, LONGEST_DEAD), rise = 3 * (delay - dead)
    cdef double metres = (SUPERVISED_LEAD + dead) * v + 0.5 * gaining * dead * dead
    cdef double net = coming - gaining, lost = coming * rise / 3, left = 0
    v += gaining * dead
    cdef double seconds = most(v - aim + lost, 0) / net
    cdef int _round
    if seconds < rise:
        # The speed is concave in time, so Newton's method closes on the instant from beyond it.
        for _round in range(3):
            left = 1 - seconds / rise
            seconds += (v - aim - net * seconds + lost * (1 - left * left * left)) / most(
                net - coming * left * left, 1e-3
            )
            seconds = least(most(seconds, 0), rise)
        left = 1 - seconds / rise
    left *= left
    metres += seconds * (v + lost - 0.5 * net * seconds) - lost * rise / 4 * (1 - left * left)
    # Each m/s more adds its own run, and the time to take it off at the speed aimed at.
    return (metres - room) / (SUPERVISED_LEAD + dead + seconds + aim / net) + TOLERATED
