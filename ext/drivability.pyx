"""The phases that a driver sees in a run, and the penalty for a run that is hard to drive.

A phase is a stretch in one regime, at one load. A braking phase starts where the handle must move,
which is one build-up time before the brake acts. A few seconds off a hold, on a hump or in a dip,
count as part of the hold. `phases` lists a finished run by these rules, and `weigh` applies them to
each change of regime in a trial run of the search.

The rules are this project's own. The weights are assumptions, and their effect is measured by
benchmarks/drivability.py.
"""

import numpy as np

from libc.math cimport NAN, fabs, isnan

from .dynamics cimport least, most, speed_of
from .motion cimport BRAKE, HOLD, POWER, STAND, Change, Point

# Seconds. A shorter phase is hard to drive, and one under TOUCH counts double.
cdef double SHORT_PHASE = 10, TOUCH = 3
SHORTEST_PHASE = SHORT_PHASE
# Seconds. A shorter phase is an accident of where two curves cross, and is not listed.
cdef double SLIVER = 0.1
# Seconds of power that are no more than taking up the hold that follows.
cdef double TAKING_UP = 1
# A hold goes on if it is resumed within this much of its speed in m/s, or of its w.
cdef double SAME_HOLD = 1e-3

# What a phase is worth avoiding, as a share of the energy of a run.
cdef double ANY_PHASE = 0.001
cdef double SHORT_BY_LIMIT = 0.0015  # braking for one, or powering away from one
cdef double SHORT_ALONG_LIMIT = 0.004  # holding one, or meeting it
cdef double SHORT_BY_CHOICE = 0.02
UNFORCED_WEIGHT = SHORT_BY_CHOICE

ctypedef struct Instant:
    double x, time, v

ctypedef struct Phase:
    double regime
    Instant start, end
    double electric_until  # where the electric brake stops working alone; NaN if it does not
    double load


cdef void weigh(
    History* history, const Change* change, double build_up, Penalty* penalty
) noexcept nogil:
    """Adds the phase that ends with this change to the penalty."""
    cdef double lead = build_up if change.after == BRAKE else 0, seconds = history.age - lead
    cdef double weight
    if seconds < SHORT_PHASE and change.after == HOLD and change.before != BRAKE and (
        fabs(change.w - history.held_w) < SAME_HOLD
    ):
        history.age += history.held_age
    else:
        penalty.total += ANY_PHASE
        if seconds < SHORT_PHASE:
            weight = _short_weight(history, change) * (2 if seconds < TOUCH else 1)
            add_penalty(penalty, Penalty(weight, weight, history.since, change.x))
        history.since, history.held_age = change.x, history.age
        history.is_freed = change.was_forced and (change.after == POWER or change.before == BRAKE)
        # A start from rest is as short as its cruising speed makes it.
        history.age = SHORT_PHASE + build_up if change.before == STAND else lead
    history.held_w = change.w if change.before == HOLD else -1


cdef inline double _short_weight(const History* history, const Change* change) noexcept nogil:
    if change.before == HOLD:
        return SHORT_ALONG_LIMIT if change.was_forced else SHORT_BY_CHOICE
    if change.was_forced or (history.is_freed and (change.before == POWER or change.is_forced)):
        return SHORT_BY_LIMIT
    return SHORT_ALONG_LIMIT if change.is_forced and change.after == HOLD else SHORT_BY_CHOICE


cdef bint same_history(const History* a, const History* b) noexcept nogil:
    """Whether two phases will be weighed alike. No build-up makes an old one short."""
    return fabs(a.age - b.age) < 1e-6 or least(a.age, b.age) > 3 * SHORT_PHASE


cdef inline Instant _instant(const Point* point) noexcept nogil:
    return Instant(point.x, point.time, speed_of(point.w))


cdef inline double _duration(const Phase* phase) noexcept nogil:
    return phase.end.time - phase.start.time


cdef Instant _at_time(const Point* trace, Py_ssize_t row, double time) noexcept nogil:
    """Where the train was at a time before that of `row`, or else where it started."""
    while row > 0 and trace[row].time > time:
        row -= 1
    cdef Instant before = _instant(&trace[row]), after = _instant(&trace[row + 1])
    cdef double seconds = most(time - before.time, 0)
    cdef double part = seconds / most(after.time - before.time, 1e-12)
    cdef double v = before.v + part * (after.v - before.v)
    return Instant(
        least(before.x + 0.5 * (before.v + v) * seconds, after.x), before.time + seconds, v
    )


cdef Py_ssize_t _make_room(Phase* phases, Py_ssize_t count, Instant* start) noexcept nogil:
    """Cuts the phases short at `start`, which moves back over a sliver. Returns their number."""
    while count and phases[count - 1].start.time > start.time - SLIVER:
        count -= 1
        if phases[count].start.time < start.time:
            start[0] = phases[count].start
    if count:
        phases[count - 1].end = start[0]
    return count


cdef Py_ssize_t _append(Phase* phases, Py_ssize_t count, Phase phase) noexcept nogil:
    """Adds a phase, or joins it to the one before. Returns their number."""
    cdef Phase* last
    if count > 1 and phase.regime == <int>HOLD:
        last = &phases[count - 1]
        if (
            phases[count - 2].regime == <int>HOLD
            and last.regime != <int>BRAKE
            and _duration(last) < SHORT_PHASE
            and fabs(last.start.v - last.end.v) < SAME_HOLD
        ) or (last.regime == <int>POWER and _duration(last) < TAKING_UP):
            count -= 1
            phases[count - 1].end = last.end
    last = &phases[count - 1] if count else NULL
    if last and (
        (last.regime == phase.regime and last.load == phase.load) or _duration(&phase) < SLIVER
    ):
        phases[count - 1].end = phase.end
        return count
    phases[count] = phase
    return count + 1


cdef _made(const Phase* phase, tuple regimes, kind):
    return kind(
        regimes[<int>phase.regime],
        phase.start.x, phase.end.x,
        phase.start.time, phase.end.time,
        phase.start.v, phase.end.v,
        "",
        None if isnan(phase.electric_until) else phase.electric_until,
        phase.load,
    )


def phases(const double[:, ::1] points, double build_up, tuple regimes, kind):
    """From rows of motion.Point, each phase as a `kind` like `predict.result.Phase`, with no reason
    yet. `regimes` are the values that stand for those of motion.Regime."""
    if not points.shape[0] or points.shape[1] != sizeof(Point) // 8:
        raise ValueError("these are not the rows of a trace")
    cdef double[:, ::1] out = np.empty((points.shape[0], sizeof(Phase) // 8))
    cdef const Point* trace = <const Point*>&points[0, 0]
    cdef Phase* found = <Phase*>&out[0, 0]
    cdef Py_ssize_t first = 0, last, row, count = 0
    cdef Phase phase
    with nogil:
        for last in range(1, points.shape[0]):
            if last + 1 < points.shape[0] and trace[last + 1].regime == trace[last].regime and (
                trace[last + 1].load == trace[last].load
            ):
                continue
            phase = Phase(
                trace[last].regime, _instant(&trace[first]), _instant(&trace[last]), NAN,
                trace[last].load,
            )
            if phase.regime == <int>BRAKE:
                for row in range(first + 1, last + 1):
                    if not trace[row].is_electric:
                        break
                    phase.electric_until = trace[row].x
                if build_up and (not first or trace[first].regime != <int>BRAKE):
                    phase.start = _at_time(trace, first, phase.start.time - build_up)
                    count = _make_room(found, count, &phase.start)
            count, first = _append(found, count, phase), last
    return [_made(&found[row], regimes, kind) for row in range(count)]
