"""The forward pass."""

from libc.math cimport INFINITY, fabs

from .envelope cimport Cell, SpeedEnvelope, cell_at
from .dynamics cimport (
    PARTIAL_BRAKE,
    FULL_TRACTION,
    COASTING,
    FULL_BRAKE,
    Action,
    Dynamics,
    Step,
    Track,
    advance,
    brake,
    electric,
    force_of,
    is_stuck,
    least,
    pull_of,
    resistance,
    speed_of,
    supply,
    traction,
)

# Two values of w, or two positions, closer than this are the same.
cdef double SAME = 1e-7

# A phase shorter than this is hard to drive.
cdef double SHORT_PHASE = 10
SHORTEST_PHASE = SHORT_PHASE

# What a phase is worth avoiding, as a share of the energy of a run.
cdef double ANY_PHASE = 0.001
cdef double SHORT_BY_LIMIT = 0.0015  # braking for one, or powering away from one
cdef double SHORT_ALONG_LIMIT = 0.004  # holding one, or meeting it
cdef double SHORT_BY_CHOICE = 0.02
UNFORCED_WEIGHT = SHORT_BY_CHOICE

ctypedef struct Move:
    Step step
    Regime regime
    bint is_bound


cdef bint obey(
    SpeedEnvelope envelope, Order order, double until, State* state, Tally* tally,
    Recorder* recorder,
) noexcept nogil:
    """Runs on to `until`. Returns False, with the state where it happened, if the train stalls."""
    cdef Cell* cell = cell_at(envelope, state.cell)
    cdef double v = speed_of(state.w), end_v, end, seconds, energy, gap = 0, end_gap
    cdef bint stalls
    cdef Move move
    while state.x < until:
        while state.x >= cell.end:
            state.cell += 1
            cell = cell_at(envelope, state.cell)
        end = least(cell.end, until)
        if state.x >= envelope.floor_start:
            gap = state.w - envelope.floor_at(state.x)
            state.is_surging |= gap <= 1e-3
            end = least(end, state.x + 20)
        else:
            end = least(end, envelope.floor_start)
        if state.is_surging:
            order.manner, order.aim = CRUISE, INFINITY

        move = _choose(envelope.train, cell, order, state, v, end - state.x)
        if state.x >= envelope.floor_start and not state.is_surging:
            end_gap = move.step.w - envelope.floor_at(state.x + move.step.length)
            _cut(&move.step, state.w, gap, end_gap)
        stalls = not move.is_bound and move.regime != HOLD and is_stuck(move.step, state.w)
        # Coming to rest on the mark is no stall.
        stalls = stalls and state.x + move.step.length < envelope.end - 0.01
        if stalls and (move.step.length <= 0 or state.w <= 0):
            return False
        if move.step.w < 0:
            move.step.w = 0
        if move.step.length < 1e-9:
            move.step.length = least(1e-9 if v > 0 else 0.01, end - state.x)

        end_v = v if move.step.w == state.w else speed_of(move.step.w)
        seconds = 2 * move.step.length / (v + end_v) if v + end_v > 0 else 0
        energy = move.step.length * supply(
            envelope.train, move.step.force, move.step.speed, cell.track
        )
        # A sliver between two events is no phase.
        if seconds > 1e-4:
            if move.regime != state.regime:
                _change_regime(state, &move, envelope.train.build_up, tally)
            state.is_bound = move.is_bound or (move.regime == COAST and not cell.track.live)
        state.x = end if move.step.length > end - state.x - SAME else state.x + move.step.length
        state.w, v = move.step.w, end_v
        state.age += seconds
        tally.time += seconds
        tally.energy += energy
        if recorder != NULL:
            _record(recorder, envelope.train, state, &move, seconds, energy, cell.track)
        if stalls:
            return False
    return True


cdef inline Move _choose(
    Dynamics train, const Cell* cell, Order order, const State* state, double v, double room
) noexcept nogil:
    """The next step: the order's own, unless the speed envelope's top is in the way."""
    cdef double w = state.w, top = cell.top + cell.slope * (state.x - cell.start)
    cdef double pull = pull_of(cell.track, v), drag = resistance(train, v) + pull, floor = -1
    cdef bint holds = False
    cdef Action action
    cdef Move move
    move.is_bound = False

    if w > top + SAME:
        move.step = advance(train, FULL_BRAKE, 1, v, cell.track, room, 1)
        move.regime, move.is_bound = BRAKE, True
        _cut(&move.step, w, w - top, move.step.w - top - cell.slope * move.step.length)
        return move

    if order.manner == DRIFT:
        floor = least(order.aim, crawl_w())
        if w < floor - SAME or (w <= floor + SAME and drag > 0):
            order.manner, order.aim = CRUISE, floor

    if w < order.aim - SAME:
        action = COASTING if order.manner == DRIFT else FULL_TRACTION
    elif w > order.aim + SAME:
        action = COASTING if order.manner == CRUISE or order.manner == GLIDE else PARTIAL_BRAKE
    elif drag > 0:
        action = COASTING if order.manner == DRIFT else FULL_TRACTION
        holds = order.manner != DRIFT and drag <= traction(train, v)
    elif order.manner == GLIDE:
        action = COASTING
    else:
        action = PARTIAL_BRAKE
        holds = -drag <= brake(train, v, pull, train.share)
    if action == FULL_TRACTION and not cell.track.live:
        action, holds = COASTING, False

    if w >= top - SAME and cell.slope <= (
        0 if holds else force_of(train, action, 0, v, cell.track) - drag
    ):
        return _follow_top(train, cell, state, v, room)

    if holds:
        move.regime = HOLD
        move.step = Step(room, w, drag, v)
    else:
        move.regime = POWER if action == FULL_TRACTION else COAST if action == COASTING else BRAKE
        move.step = advance(train, action, 0, v, cell.track, room, 1)
        if fabs(w - order.aim) > SAME and (w < order.aim) == (move.step.w > order.aim):
            _cut(&move.step, w, fabs(w - order.aim), -fabs(move.step.w - order.aim))
            move.step.w = order.aim
        if action == COASTING and move.step.w < floor < w - SAME:
            _cut(&move.step, w, w - floor, move.step.w - floor)
    if w < top - SAME:
        _cut(&move.step, w, top - w, top + cell.slope * move.step.length - move.step.w)
    else:
        move.step.w = least(move.step.w, top + cell.slope * move.step.length)
    return move


cdef inline Move _follow_top(
    Dynamics train, const Cell* cell, const State* state, double v, double room
) noexcept nogil:
    cdef Move move
    move.regime, move.is_bound = BRAKE if cell.is_curve else HOLD, True
    move.step.length = room
    move.step.w = cell.top + cell.slope * (state.x + room - cell.start)
    move.step.speed = speed_of(0.5 * (state.w + move.step.w)) if cell.is_curve else v
    move.step.force = cell.slope + resistance(train, move.step.speed) + pull_of(
        cell.track, move.step.speed
    )
    return move


cdef inline void _cut(Step* step, double w, double gap, double end_gap) noexcept nogil:
    """Ends the step where a gap that starts positive closes, if it does."""
    cdef double part
    if end_gap < 0:
        part = gap / (gap - end_gap)
        step.length *= part
        step.w = w + part * (step.w - w)


cdef inline void _change_regime(
    State* state, const Move* move, double build_up, Tally* tally
) noexcept nogil:
    """Weighs the phase that ends, by the rules that advisor.predict.phases reads a trace with."""
    cdef double lead = build_up if move.regime == BRAKE else 0
    cdef bint is_short = state.age - lead < SHORT_PHASE, meets_limit
    cdef double weight
    if is_short and move.regime == HOLD and state.regime != BRAKE and (
        fabs(state.w - state.held_w) < 1e-3
    ):
        # A brief sag is part of the hold around it.
        state.age += state.held_age
    else:
        tally.penalty += ANY_PHASE
        if is_short:
            meets_limit = move.is_bound and move.regime == HOLD
            if state.regime == HOLD:
                weight = SHORT_ALONG_LIMIT if state.is_bound else SHORT_BY_CHOICE
            elif state.is_bound or (state.is_freed and (state.regime == POWER or move.is_bound)):
                weight = SHORT_BY_LIMIT
            else:
                weight = SHORT_ALONG_LIMIT if meets_limit else SHORT_BY_CHOICE
            # A touch of the handle is worse than a phase that is nearly long enough.
            weight *= 2 if state.age - lead < 0.3 * SHORT_PHASE else 1
            tally.penalty += weight
            if weight > tally.worst:
                tally.worst, tally.worst_start, tally.worst_end = weight, state.since, state.x
        state.since = state.x
        state.is_freed = state.is_bound and (move.regime == POWER or state.regime == BRAKE)
        state.held_age = state.age
        # A start from rest is as short as its cruising speed makes it.
        state.age = SHORT_PHASE + build_up if state.regime == STAND else lead
    state.held_w = state.w if state.regime == HOLD else -1
    state.regime = move.regime


cdef inline void _record(
    Recorder* recorder,
    Dynamics train,
    const State* state,
    const Move* move,
    double seconds,
    double energy,
    Track track,
) noexcept nogil:
    cdef double gentle = track.live * electric(train, move.step.speed)
    cdef Point* last
    if recorder.count < recorder.capacity:
        last = &recorder.points[recorder.count - 1]
        recorder.points[recorder.count] = Point(
            state.x,
            state.w,
            last.time + seconds,
            last.energy + energy,
            last.climb + track.grade * move.step.length,
            <int>(move.regime if state.regime == STAND else state.regime),
            gentle > 0.05 and 0 < -move.step.force < 1.03 * gentle,
        )
    recorder.count += 1


cdef bint same_future(const State* a, const State* b) noexcept nogil:
    """Whether two trains at one place will run alike from here, given the same orders."""
    return (
        fabs(a.w - b.w) < SAME
        and a.regime == b.regime
        and a.is_surging == b.is_surging
        and (fabs(a.age - b.age) < 1e-6 or least(a.age, b.age) > 3 * SHORT_PHASE)
    )
