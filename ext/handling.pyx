"""Chooses a long train's notch, dynamic brake and pipe reduction for the next second.

The levers should follow the timetable's guide, and must keep the train under the braking envelope.
The method is rollout of a base policy, as in D. P. Bertsekas, "Dynamic Programming and Optimal
Control", volume 1. The base policy is the fallback that drivers are taught: step down to the full
dynamic brake, and then make the one reduction that the line needs. A lever is allowed as long as a
forecast of that fallback stays under the envelope.

The constants are assumptions, chosen on the sweep of benchmarks/hills.py.
"""

from advisor.model import levers

from libc.math cimport INFINITY, fabs

from .dynamics cimport least, most, speed_of
from .braking_envelope cimport (
    CELL,
    FORECAST,
    LEAST_OVERLAP,
    TOLERATED,
    TRIM_SHARE,
    TRIMMING,
    Cell,
    BrakingEnvelope,
    advance,
    cell_at,
    index_at,
    pull,
    top_at,
)
from .lever_forces cimport (
    FULL_PSI,
    HOLD,
    NOTCHES,
    POWER,
    LEVER_LAG,
    RunState,
    LeverForces,
    effort,
    least_psi,
    order,
    psi_for,
)
from .permitted cimport over_permitted

# Seconds by which the air is set ahead of the need for it: the reaction and the brake's delay.
PREVIEW = 14
# In m/s under the envelope, 5 km/h: a smaller loss of speed is not worth a release.
SAG = 1.4
# Metres short of a stop within which a stand is an arrival.
AT_THE_MARK = 12

cdef double STEP_UP = levers.STEP_UP, STEP_DOWN = levers.STEP_DOWN
cdef int PARKED_PSI = levers.PARKED.reduction_psi
# Seconds by which a step may come early, since a train's reports do not fall on whole seconds.
cdef double OFF_BEAT = 0.45
# Seconds for which a move of the air stands before the next, so that the pipe can show it.
cdef double PIPE_ANSWER = 6
# Seconds by which the slowest driver sets the air later than most. The air is called that early.
cdef double SLOW_HAND = 1.5
# The time constant, in seconds, of reaching a speed under power. A shorter one hunts.
cdef double POWER_SETTLING = 50
# Time constants of the reservoirs after which they count as recharged: they have 78% back.
cdef double RECHARGED = 1.5
# In m/s over the envelope: what asks for a notch less. It is the noise of the filtered speed.
cdef double V_TOLERANCE = 0.1
# In m/s: the least running speed, and the speed under which the slack's swing hides all motion.
cdef double LEAST_RUNNING = 2.5, SLACK_SWING = 0.5
# Metres short of the mark within which a creeping train is stopped, to save it a minute.
cdef double NEAR_ENOUGH = 4
# In m/s²: an acceleration that gets a train going. Short of it, the short-time rating is used.
cdef double ENOUGH = 0.012
# The share of the guide's speed at which coasting is given up, so that it cannot end in a stall.
cdef double COASTING_FLOOR = 0.75
# In psi, taken off a reduction before it is rounded up: too little can be added to.
cdef double UNDERSHOOT = 0.7
# In psi: reservoirs that were no further than this from charged give all that the envelope needs.
cdef double NEARLY_CHARGED = 1
# A run-out is followed in steps of these seconds, for ten minutes at the most.
cdef double RUN_OUT_STEP = 10
cdef int RUN_OUT_STEPS = 60
# The share that is counted on of what a pipe's spent reservoirs should give: about 1 psi less.
cdef double SURE_OF_SPENT_AIR = 0.92
# The share of the way to the next notch at which the handle moves to it, so that it does not hunt.
cdef double CLEARLY_NEARER = 0.8


cdef Choice choose(BrakingEnvelope envelope, RunState* run, bint spares) noexcept nogil:
    """Moves the levers. If it `spares` the couplers, it pulls gently where that is enough."""
    cdef Choice choice = Choice(0, _highest_notch(envelope, run, spares), False)
    if run.v == 0 and effort(envelope.forces, choice.highest, 0) <= _load(envelope, run):
        park(envelope, run)
        return choice
    choice.wanted = _wanted_notch(envelope, run, choice.highest)
    if run.air.psi and _is_answered(run) and _should_release(envelope, run):
        order(envelope.forces, run, 0, LEVER_LAG)
        if run.v == 0 and not _needs_air(envelope, run):
            # At rest the handle's brake is the independent one, which comes off in one move.
            run.notch = 0
    if envelope.stops and not run.air.psi and run.x > envelope.end - AT_THE_MARK:
        _set_air_for_a_climb(envelope, run)
    if run.air.psi:
        choice.wanted = 0
    elif run.v > SLACK_SWING and run.time < run.air.settles:
        # Power against a tail that is still braked would part the train. On a climb it may have
        # what the gradient takes.
        choice.wanted = min(
            choice.wanted, _nearest_notch(envelope, run, _load(envelope, run), NOTCHES)
        )
    if envelope.stops and run.v < SLACK_SWING and run.x > envelope.end - NEAR_ENOUGH:
        choice.wanted = -NOTCHES
    if not run.air.psi or _is_answered(run):
        choice.is_bound = _step(envelope, run, choice.wanted)
    return choice


cdef void park(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """The air that holds a standing train, with the independent brake."""
    cdef double needed = fabs(cell_at(envelope, run.x).grade) + effort(envelope.forces, -NOTCHES, 0)
    run.notch = -NOTCHES
    order(envelope.forces, run, max(psi_for(envelope.forces, run, needed), PARKED_PSI), LEVER_LAG)


cdef bint is_out_of_air(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Whether all that a pipe's spent reservoirs can give may fail to hold the train at rest."""
    if not envelope.forces.has_pipe or run.air.psi < FULL_PSI or run.air.spent <= NEARLY_CHARGED:
        return False
    cdef double needed = pull(envelope, cell_at(envelope, run.x), 0)
    return needed + effort(envelope.forces, -NOTCHES, 0) > SURE_OF_SPENT_AIR * run.air.force


cdef bint _step(BrakingEnvelope envelope, RunState* run, int wanted) noexcept nogil:
    """One notch towards `wanted`, or else down, or more air. Returns whether the envelope binds."""
    cdef int notch = run.notch
    cdef double waited = run.time - run.stepped + OFF_BEAT, kept
    cdef bint is_bound = False
    cdef RunState trial
    if not _is_safe(envelope, run, 1 if notch == -NOTCHES else STEP_DOWN, V_TOLERANCE):
        is_bound = True
        if notch > -NOTCHES and run.v > speed_of(cell_at(envelope, run.x).envelope) + SAG:
            # As after a new restriction, there is no time to take the notches one by one.
            notch = notch - 1 if notch > 0 else -NOTCHES
        elif notch > -NOTCHES:
            notch -= waited >= STEP_DOWN
        elif _is_answered(run) and waited >= STEP_DOWN:
            _apply(envelope, run)
    elif notch > -NOTCHES and _over_in(envelope, run[0], notch) > V_TOLERANCE / 2:
        is_bound = True
        notch -= waited >= STEP_DOWN
    elif wanted < notch:
        notch -= waited >= STEP_DOWN
    elif wanted > notch and waited >= _step_up_time(envelope, run):
        trial = run[0]
        trial.notch += 1
        # The dynamic brake is not let off only to be taken up again for the air.
        kept = PREVIEW if notch < 0 and not run.air.psi else STEP_UP + STEP_DOWN
        is_bound = (
            _over_in(envelope, trial, notch + 1) > -V_TOLERANCE / 2
            or not _is_safe(envelope, &trial, kept, 0)
        )
        notch += not is_bound
    if notch != run.notch:
        run.notch, run.stepped = notch, run.time
    return is_bound


# Power.

cdef inline double _step_up_time(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Power that only holds the train against a climb must come before the air has gone."""
    cdef bint is_holding = (
        run.v < SLACK_SWING and effort(envelope.forces, run.notch, 0) < _load(envelope, run)
    )
    return STEP_DOWN if run.notch < 0 or is_holding else STEP_UP


cdef inline double _load(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """The effort that would keep the speed, a little ahead."""
    cdef double load = -pull(envelope, cell_at(envelope, run.x + 0.5 * PREVIEW * run.v), run.v)
    return load + envelope.forces.starting * (run.v == 0)


cdef inline bint _needs_air(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Whether the dynamic brake cannot hold the train here."""
    return _load(envelope, run) < effort(envelope.forces, -NOTCHES, most(run.v, LEAST_RUNNING))


cdef int _highest_notch(BrakingEnvelope envelope, RunState* run, bint spares) noexcept nogil:
    cdef Cell* cell = cell_at(envelope, run.x)
    cdef double needed = _load(envelope, run) + ENOUGH, force, less, seconds
    cdef int notch = NOTCHES
    if run.x < cell.dead_until:
        # The handle steps down in time for a neutral section, whose sudden cut would be a run-in.
        # It is given the slower pace of stepping up, since a driver must not be late for it.
        seconds = (cell.dead_from - run.x) / most(run.v, V_TOLERANCE) - LEVER_LAG
        notch = <int>least(most(seconds / STEP_UP, 0), NOTCHES)
    while notch > 1:
        force = effort(envelope.forces, notch, run.v)
        less = effort(envelope.forces, notch - 1, run.v)
        if not (
            force > envelope.forces.strongest
            or (force > envelope.forces.continuous and run.heat >= 1)
            or (force > envelope.forces.gentle and spares and less >= needed)
        ):
            break
        notch -= 1
    return notch


cdef int _wanted_notch(BrakingEnvelope envelope, RunState* run, int highest) noexcept nogil:
    # Half of the steps to the next regime are taken before it starts.
    cdef Cell* cell = cell_at(envelope, run.x + 0.5 * PREVIEW * run.v)
    cdef double v = run.v, load = _load(envelope, run), left = envelope.end - run.x
    cdef double wanted = load + (cell.aim - v) / POWER_SETTLING
    if _needs_air(envelope, run) and _recharging(envelope.forces, run) > 0:
        # Power on a descent that needs the air would only cut its time to recharge.
        return 0
    if cell.manner == POWER or v == 0:
        return highest
    if cell.manner != HOLD:
        wanted = load + (COASTING_FLOOR * cell.aim - v) / PREVIEW
    if envelope.stops and left < 2 * TRIMMING * v + LEAST_OVERLAP:
        # A climb must not stop the train short of its mark.
        wanted = most(wanted, load - 0.5 * v * v / most(left, 1) + ENOUGH * (v < 1 < left / CELL))
    elif v < LEAST_RUNNING:
        wanted = most(wanted, load + ENOUGH)
    return _nearest_notch(envelope, run, wanted, highest)


cdef int _nearest_notch(
    BrakingEnvelope envelope, RunState* run, double force, int highest
) noexcept nogil:
    """From idle up. At a crawl it is the next above, for fear of a stall."""
    cdef int notch = 0
    while notch < highest and effort(envelope.forces, notch + 1, run.v) <= force:
        notch += 1
    if notch == highest or force <= 0:
        return notch
    cdef double below = effort(envelope.forces, notch, run.v)
    cdef double above = effort(envelope.forces, notch + 1, run.v)
    cdef double part = (force - below) / most(above - below, 1e-9)
    cdef double needed = 1 - CLEARLY_NEARER if run.notch > notch else CLEARLY_NEARER
    return notch + (run.v < LEAST_RUNNING or part > needed)


# Forecasts.

cdef inline double _over(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Near enough, the speed over the envelope, or over what supervision permits."""
    cdef double over = (0.5 * run.v * run.v - top_at(envelope, run.x)) / most(run.v, 1)
    return most(over, over_permitted(envelope, run))


cdef double _trimmed(
    BrakingEnvelope envelope, RunState* run, int notch, double seconds
) noexcept nogil:
    """Moves `run` on in one notch. Returns the most that it is over the envelope."""
    cdef double over = -INFINITY
    cdef int _count
    run.notch = notch
    for _count in range(<int>(seconds / STEP_DOWN)):
        advance(envelope, run, STEP_DOWN)
        over = most(over, _over(envelope, run))
    return over


cdef inline double _over_in(BrakingEnvelope envelope, RunState run, int notch) noexcept nogil:
    return _trimmed(envelope, &run, notch, TRIMMING)


cdef double _fallback(
    BrakingEnvelope envelope, RunState run, double wait, double air_wait
) noexcept nogil:
    """The most that the train is over the envelope if after `wait` seconds the handle steps down,
    and then, but not within `air_wait` seconds, the air is set as the line needs."""
    cdef double start = run.time, over = -INFINITY, needed
    cdef double gain = run.air_gain
    if wait:
        advance(envelope, &run, wait)
    while run.time < start + FORECAST + 2 * envelope.forces.slowness + air_wait:
        if run.notch > -NOTCHES:
            run.notch -= 1
        elif run.time >= start + air_wait and _is_answered(&run):
            needed = _air_needed(envelope, &run)
            if needed > run.air.force and run.air.psi < FULL_PSI:
                order(
                    envelope.forces, &run, psi_for(envelope.forces, &run, needed),
                    LEVER_LAG + SLOW_HAND,
                )
        if envelope.forces.has_pipe and run.air.psi == FULL_PSI and run.air.spent > NEARLY_CHARGED:
            # Nothing can be added to this, so it must do even if it is weaker than forecast.
            run.air_gain = gain * SURE_OF_SPENT_AIR
        advance(envelope, &run, STEP_DOWN)
        over = most(over, _over(envelope, &run))
        if run.v == 0 and run.time > run.air.settles and run.air.psi:
            break
    if run.air.psi and run.air.spent > NEARLY_CHARGED:
        run.air_gain = gain * SURE_OF_SPENT_AIR if envelope.forces.has_pipe else gain
        return most(over, _run_out(envelope, &run))
    return over


cdef double _run_out(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """The most that the train is over the envelope with every brake on. The envelope counts on
    charged reservoirs, and air set from spent ones stays weaker for as long as it is on."""
    cdef double over = -INFINITY
    cdef int _count
    order(envelope.forces, run, FULL_PSI, LEVER_LAG)
    for _count in range(RUN_OUT_STEPS):
        if run.v == 0 or run.x >= envelope.end:
            return over
        advance(envelope, run, RUN_OUT_STEP)
        over = most(over, _over(envelope, run))
    # Still rolling, it would roll past its stop too: a pipe leaves no time to release and recharge.
    return most(over, run.v) if envelope.forces.has_pipe else over


cdef double _over_later(BrakingEnvelope envelope, RunState run) noexcept nogil:
    """The fallback's excess once the air that is now set has had time to tell."""
    _trimmed(envelope, &run, -NOTCHES, 2 * TRIMMING)
    return _fallback(envelope, run, 0, 0)


cdef bint _is_safe(
    BrakingEnvelope envelope, RunState* run, double wait, double tolerance
) noexcept nogil:
    """A brake that is recharging may do better by waiting for a part of that, or all of it."""
    cdef double left = _recharging(envelope.forces, run)
    cdef int third
    for third in range(4 if left > wait else 1):
        if _fallback(envelope, run[0], wait, most(left, 0) * third / 3) <= tolerance:
            return True
    return False


# The air.

cdef inline bint _is_answered(RunState* run) noexcept nogil:
    return run.time >= run.ordered + PIPE_ANSWER


cdef inline double _recharge(LeverForces forces, RunState* released) noexcept nogil:
    """Seconds from a release to recharged reservoirs."""
    return RECHARGED * released.air.recharge_time + forces.release_delay


cdef inline double _recharging(LeverForces forces, RunState* run) noexcept nogil:
    """The seconds of that which are left."""
    return 0 if run.air.psi else run.air.since + _recharge(forces, run) - run.time


cdef inline double _air_needed(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """To run along the envelope a little ahead. 0 if the dynamic brake will do."""
    cdef Py_ssize_t ahead = index_at(envelope, run.x + (PREVIEW + envelope.forces.slowness) * run.v)
    cdef Cell* cell = envelope.cells + min(ahead, envelope.last - 1)
    cdef double v = least(run.v, speed_of(cell.top))
    cdef double dynamic = -most(
        effort(envelope.forces, -NOTCHES, v), effort(envelope.forces, -NOTCHES, run.v)
    )
    cdef double needed = pull(envelope, cell, v) + most(cell.top - cell[1].top, 0) / CELL
    if needed <= dynamic:
        return 0
    cdef double full = envelope.forces.air_forces[FULL_PSI]
    return (needed - TRIM_SHARE * dynamic) / run.air_gain - UNDERSHOOT * full / FULL_PSI


cdef bint _gains_by_waiting(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Air set too soon after a release is weak for good. So it waits while that is safe, and where
    nothing is safe, while that is the lesser harm."""
    if _is_safe(envelope, run, 1, TOLERATED):
        return True
    cdef double left = _recharging(envelope.forces, run), now = _fallback(envelope, run[0], 0, 0)
    cdef int sixth
    for sixth in range(1, 7):
        if _fallback(envelope, run[0], 1, left * sixth / 6) < now - V_TOLERANCE:
            return True
    return False


cdef void _apply(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """The reduction that the line needs, or the least beyond it that will do."""
    if _recharging(envelope.forces, run) > 0 and _gains_by_waiting(envelope, run):
        return
    cdef RunState trial = run[0]
    cdef double needed = _air_needed(envelope, run)
    cdef int psi = psi_for(envelope.forces, run, needed) if needed > run.air.force else run.air.psi
    order(envelope.forces, &trial, FULL_PSI, LEVER_LAG)
    # What even the whole brake cannot save is no reason to use it.
    cdef double allowed = most(_fallback(envelope, trial, 0, 0) + 2 * V_TOLERANCE, TOLERATED)
    # A train that is well over the envelope must also get back under it.
    cdef double later = most(_over_later(envelope, trial), TOLERATED) if allowed > SAG else INFINITY
    while psi < FULL_PSI:
        trial = run[0]
        order(envelope.forces, &trial, psi, LEVER_LAG)
        if _fallback(envelope, trial, 0, 0) <= allowed and (
            allowed <= SAG or _over_later(envelope, trial) <= later
        ):
            break
        psi = max(psi + 1, least_psi(envelope.forces, run))
    order(envelope.forces, run, psi, LEVER_LAG)


cdef void _set_air_for_a_climb(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """A stop on a climb needs no brake, but the air must be on by then, or the train rolls back. It
    is set as soon as the train would still reach its mark."""
    if _load(envelope, run) + effort(envelope.forces, -NOTCHES, 0) <= 0:
        return
    cdef RunState trial = run[0]
    park(envelope, &trial)
    _trimmed(envelope, &trial, -NOTCHES, TRIMMING)
    if trial.x > envelope.end - NEAR_ENOUGH / 2:
        park(envelope, run)


cdef bint _should_release(BrakingEnvelope envelope, RunState* run) noexcept nogil:
    """Once the air alone would slow the train too much, and only with time to recharge. That time
    is cut short, by twelfths, only to save the train from a stand."""
    cdef RunState held = run[0], released = run[0]
    if envelope.stops and run.x > envelope.end - AT_THE_MARK:
        return False
    # Longer than a notch is judged over, since a release takes longer to tell. A train that stands
    # in idle is held, whatever the forecast says of its air.
    if (run.v > 0 or run.notch < 0) and (
        _trimmed(envelope, &held, 0, 1.5 * TRIMMING) > 0
        or held.v > speed_of(top_at(envelope, held.x)) - SAG
    ):
        return False
    order(envelope.forces, &released, 0, LEVER_LAG)
    if run.v > SLACK_SWING and _stalls_in_release(envelope, released):
        return False
    cdef double recharge = _recharge(envelope.forces, &released)
    cdef int part
    for part in range(12, 2 if held.v < LEAST_RUNNING else 11, -1):
        if _fallback(envelope, released, 0, recharge * part / 12) <= (0 if run.v else TOLERATED):
            return True
    return False


cdef bint _stalls_in_release(BrakingEnvelope envelope, RunState run) noexcept nogil:
    """A tail that stops while the front runs free can part a train. It must stop first."""
    while run.time < run.air.settles and run.v > 0:
        run.notch = min(run.notch + 1, 0)
        advance(envelope, &run, STEP_DOWN)
    return run.v == 0
