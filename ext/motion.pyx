"""The forward pass of a running-time calculation: a train obeys an order under its speed envelope.

An order asks for one of the regimes of an energy-optimal run: power, holding a speed, coasting or
braking. Only a loss table makes part power pay. See A. Albrecht, P. Howlett, P. Pudney, X. Vu and
P. Zhou, "The key principles of optimal train control", Transportation Research B 94, 2016. The
envelope overrules the order where the train meets it. Steps are those of `dynamics.advance`, cut
short where the train meets its aim or the envelope, so that each switching point is found and not
rounded to a step.
"""

from libc.math cimport INFINITY, fabs

from .dynamics cimport (
    COASTING,
    FULL_BRAKE,
    FULL_TRACTION,
    LEAST_ELECTRIC,
    PARTIAL_BRAKE,
    Action,
    Dynamics,
    Step,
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
from .envelope cimport Cell, SpeedEnvelope, cell_at

# Two values of w, or two positions, closer than this are the same.
cdef double SAME = 1e-7
# Seconds. A shorter step is a sliver between two events, and changes no regime.
cdef double SLIVER_STEP = 1e-4
# Metres. A train that comes to rest this near the end has arrived.
cdef double ARRIVED = 0.01
# The floor of the envelope is met within this much w, in steps of at most this many metres.
cdef double ON_THE_FLOOR = 1e-3, FLOOR_STEP = 20
# The electric brake works alone if the force is within this factor of it: a step's own error.
cdef double ELECTRIC_TOLERANCE = 1.03

ctypedef struct Move:
    Step step
    Regime regime
    bint is_forced


cdef Outcome obey(
    SpeedEnvelope envelope,
    Order order,
    double until,
    State* state,
    Tally* tally,
    Change* change,
    Recorder* recorder,
) noexcept nogil:
    """Runs on to `until`, or to a stall, or to one step past a change of regime."""
    cdef Cell* cell = cell_at(envelope, state.cell)
    cdef double v = speed_of(state.w), end_v, end, seconds, energy, gap = 0, end_gap
    cdef bint stalls, has_changed = False
    cdef Move move
    while state.x < until and not has_changed:
        while state.x >= cell.end:
            state.cell += 1
            cell = cell_at(envelope, state.cell)
        end = least(cell.end, until)
        if state.x >= envelope.floor_start:
            gap = state.w - envelope.floor_at(state.x)
            state.is_flat_out |= gap <= ON_THE_FLOOR
            end = least(end, state.x + FLOOR_STEP)
        else:
            end = least(end, envelope.floor_start)
        if state.is_flat_out:
            order.manner, order.aim, order.load = CRUISE, INFINITY, 1

        move = _choose(envelope.train, cell, order, state, v, end - state.x)
        if state.x >= envelope.floor_start and not state.is_flat_out:
            end_gap = move.step.w - envelope.floor_at(state.x + move.step.length)
            _cut(&move.step, state.w, gap, end_gap)
        stalls = not move.is_forced and move.regime != HOLD and is_stuck(move.step, state.w)
        stalls = stalls and state.x + move.step.length < envelope.end - ARRIVED
        if stalls and (move.step.length <= 0 or state.w <= 0):
            return STALLED
        if move.step.w < 0:
            move.step.w = 0
        if move.step.length < 1e-9:
            move.step.length = least(1e-9 if v > 0 else ARRIVED, end - state.x)

        end_v = v if move.step.w == state.w else speed_of(move.step.w)
        seconds = 2 * move.step.length / (v + end_v) if v + end_v > 0 else 0
        energy = move.step.length * supply(
            envelope.train, move.step.force, move.step.speed, cell.track
        )
        if seconds > SLIVER_STEP:
            if move.regime != state.regime or (move.regime == POWER and order.load != state.load):
                change[0] = Change(
                    state.x, state.w, tally.time, state.regime, move.regime, state.is_forced,
                    move.is_forced,
                )
                state.regime, state.load, has_changed = move.regime, order.load, True
            state.is_forced = move.is_forced or (move.regime == COAST and not cell.track.live)
        state.x = end if move.step.length > end - state.x - SAME else state.x + move.step.length
        state.w, v = move.step.w, end_v
        tally.time += seconds
        tally.energy += energy
        if recorder != NULL:
            _record(recorder, envelope.train, state, &move, seconds, energy, cell)
        if stalls:
            return STALLED
    return CHANGED if has_changed else REACHED


cdef inline Move _choose(
    Dynamics train, const Cell* cell, Order order, const State* state, double v, double room
) noexcept nogil:
    """The next step: the order's own, unless the speed envelope's top is in the way."""
    cdef double w = state.w, top = cell.top + cell.slope * (state.x - cell.start)
    cdef double pull = pull_of(cell.track, v), drag = resistance(train, v) + pull, floor = -1
    cdef bint holds = False
    cdef Action action
    cdef Move move
    move.is_forced = False

    if w > top + SAME:
        move.step = advance(train, FULL_BRAKE, 1, v, cell.track, room, 1)
        move.regime, move.is_forced = BRAKE, True
        _cut(&move.step, w, w - top, move.step.w - top - cell.slope * move.step.length)
        return move

    if order.manner == DRIFT:
        floor = least(order.aim, crawl_w())
        if w < floor - SAME or (w <= floor + SAME and drag > 0):
            order.manner, order.aim, order.load = CRUISE, floor, 1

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

    cdef double ease = 1 - order.load if action == FULL_TRACTION else 0
    if w >= top - SAME and cell.slope <= (
        0 if holds else force_of(train, action, ease, v, cell.track) - drag
    ):
        return _follow_top(train, cell, state, v, room)

    if holds:
        move.regime = HOLD
        move.step = Step(room, w, drag, v)
    else:
        move.regime = POWER if action == FULL_TRACTION else COAST if action == COASTING else BRAKE
        move.step = advance(train, action, ease, v, cell.track, room, 1)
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
    move.regime, move.is_forced = BRAKE if cell.is_curve else HOLD, True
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


cdef inline void _record(
    Recorder* recorder,
    Dynamics train,
    const State* state,
    const Move* move,
    double seconds,
    double energy,
    const Cell* cell,
) noexcept nogil:
    cdef double gentle = cell.track.live * electric(train, move.step.speed), load = 1
    cdef Point* last
    if state.regime == POWER:
        load = state.load
    elif state.regime == BRAKE and move.is_forced:
        load += least(cell.blend, 0)
    if recorder.count < recorder.capacity:
        last = &recorder.points[recorder.count - 1]
        recorder.points[recorder.count] = Point(
            state.x,
            state.w,
            last.time + seconds,
            last.energy + energy,
            last.climb + cell.track.grade * move.step.length,
            <int>(move.regime if state.regime == STAND else state.regime),
            gentle > LEAST_ELECTRIC and 0 < -move.step.force < ELECTRIC_TOLERANCE * gentle,
            load,
        )
    recorder.count += 1


cdef bint same_future(const State* a, const State* b) noexcept nogil:
    """Whether two trains at one place will run alike from here, given the same orders."""
    return fabs(a.w - b.w) < SAME and a.regime == b.regime and a.is_flat_out == b.is_flat_out and (
        a.regime != POWER or a.load == b.load
    )
