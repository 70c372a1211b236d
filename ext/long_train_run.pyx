"""Runs a long train to the end of a leg by its levers, and names what they do at each second.

A plan is the same choice that live advice makes, `handling.choose`, repeated on a forecast of the
train. This is closed-loop simulation of a policy, as in D. P. Bertsekas, "Dynamic Programming and
Optimal Control", volume 1. So a plan cannot count on anything that its advice would not do.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from .dynamics cimport least, most, speed_of
from .handling cimport AT_THE_MARK, PREVIEW, SAG, Choice, choose, is_out_of_air, park
from .braking_envelope cimport (
    FORECAST, LEAST_OVERLAP, TRIMMING, BrakingEnvelope, Cell, advance, cell_at, falls, index_at,
    top_at,
)
from .lever_forces cimport BRAKE, COAST, FULL_PSI, HOLD, POWER, STAND, LongState, RunState, warm

# The columns of a row. The first seven are those of `Point` in motion.pxd.
cdef enum:
    X, W, TIME, ENERGY, CLIMB, REGIME, IS_ELECTRIC, AIM, NOTCH, PSI, HEAT, COLUMNS

cdef enum:
    ROW_EVERY = 4  # seconds, and at each change of kind
    ROWS_A_CELL = 4  # room for the whole leg at 2 km/h
    SPARE_ROWS = 1000  # for stands
    STUCK = 90  # seconds at a stand after which a plan gives up: any brake has released by then

# In m/s: a train no faster than this is getting nowhere.
cdef double NO_PROGRESS = 0.2
# A plan heats the motors this much faster, so that a slower climb still has some rating left.
cdef double HEAT_RESERVE = 1.25
# What a run may have over its plan: one psi more, set later and so from fuller reservoirs.
cdef double EXTRA_PSI = 1.5

ctypedef struct Ending:
    Py_ssize_t rows
    bint arrives
    bint is_tight  # a little more air would stop it short
    double over, worst  # the most speed over a limit, and where


@cython.final
cdef class LongTrainRun:
    cdef readonly BrakingEnvelope envelope
    cdef bint spares

    def __init__(self, BrakingEnvelope envelope, bint spares):
        """If it `spares` the couplers, it pulls gently where that is enough."""
        self.envelope, self.spares = envelope, spares

    def decide(self, LongState state):
        _decide(self, &state.run)

    def park(self, LongState state):
        park(self.envelope, &state.run)
        state.run.regime = STAND

    def drive(self, LongState state, bint is_decided):
        """Runs to the end, from levers that are yet to be chosen unless `is_decided`. Returns the
        rows, whether the train arrives, whether it is left on a descent with the air on, whether
        a little more air would stop it short, and the most that it is over a limit with the place
        of that.

        A row is one of `Trace`, and then the speed aimed at, the notch and the reduction in the
        step that ends there, and the motors' heat.
        """
        cdef RunState run = state.run
        cdef Ending ending
        rows = np.zeros((ROWS_A_CELL * self.envelope.last + SPARE_ROWS, COLUMNS))
        cdef double[:, ::1] out = rows
        with nogil:
            ending = _drive(self, &run, is_decided, out)
        is_held = run.air.psi > 0 and cell_at(self.envelope, run.x).grade < 0
        rows = rows[:ending.rows].copy()
        return rows, ending.arrives, is_held, ending.is_tight, ending.over, ending.worst


cdef Ending _drive(
    LongTrainRun runner, RunState* run, bint is_decided, double[:, ::1] out
) noexcept nogil:
    cdef Ending ending = Ending(0, False, False, -INFINITY, run.x)
    cdef Py_ssize_t last = 1, steps = 0, stood = 0, _second
    cdef double energy = 0, shortfall = 0, start = run.time, x, force
    cdef const double* air = &runner.envelope.forces.air_forces[0]
    cdef double extra = EXTRA_PSI * (air[FULL_PSI] - air[FULL_PSI - 1])
    cdef Cell* cell
    out[0, X], out[0, W], out[0, TIME] = run.x, 0.5 * run.v * run.v, run.time
    while last + 1 < out.shape[0] and stood < STUCK and not ending.arrives:
        if steps or not is_decided:
            _decide(runner, run)
        if steps and (steps % ROW_EVERY == 0 or _is_another_kind(&out[last, 0], run)):
            last += 1
        x, force = run.x, advance(runner.envelope, run, 1)
        warm(runner.envelope.forces, run, HEAT_RESERVE)
        energy += most(force, 0) * (run.x - x) * runner.envelope.forces.train.traction_cost
        if run.air.psi and run.air.since > start:
            # The loss of v²/2 to extra air. The dynamic brake makes it good by easing, and once
            # that is in idle nothing can, until the air is released.
            shortfall = most(shortfall + (extra + least(force, 0)) * (run.x - x), 0)
        else:
            shortfall = 0
        ending.is_tight |= (
            shortfall > 0.5 * run.v * run.v and run.x < runner.envelope.end - AT_THE_MARK
        )
        cell, steps = cell_at(runner.envelope, run.x), steps + 1
        stood = 0 if run.v > NO_PROGRESS else stood + 1
        if run.v - speed_of(cell.limit) > ending.over:
            ending.over, ending.worst = run.v - speed_of(cell.limit), run.x
        if is_out_of_air(runner.envelope, run) and run.v > ending.over:
            # A train that could not stop has no speed that is safe.
            ending.over, ending.worst = run.v, run.x
        ending.arrives = run.x >= runner.envelope.end or (
            runner.envelope.stops and run.v == 0 and run.x > runner.envelope.end - AT_THE_MARK
        )
        _record(&out[last, 0], run, cell, energy)
    if ending.arrives and runner.envelope.stops:
        # The last metres are the driver's own, but the train must be able to stop in the overlap.
        for _second in range(STUCK):
            if run.v <= NO_PROGRESS or run.x >= runner.envelope.end + LEAST_OVERLAP:
                break
            _decide(runner, run)
            advance(runner.envelope, run, 1)
        if run.v > NO_PROGRESS:
            ending.over, ending.worst = most(ending.over, run.v), runner.envelope.end
        out[last, W], out[last, TIME] = 0, run.time
    if ending.arrives:
        out[last, X] = most(runner.envelope.end, out[last - 1, X])
    ending.rows = last + 1
    return ending


cdef inline bint _is_another_kind(const double* row, RunState* run) noexcept nogil:
    """A row has one regime, one reduction, and either power, idle or the dynamic brake."""
    return (
        run.regime != row[REGIME]
        or run.air.psi != row[PSI]
        or (run.notch != row[NOTCH] and run.notch * row[NOTCH] <= 0)
    )


cdef inline void _record(double* row, RunState* run, Cell* cell, double energy) noexcept nogil:
    row[X], row[W], row[TIME], row[ENERGY] = run.x, 0.5 * run.v * run.v, run.time, energy
    row[REGIME], row[NOTCH], row[PSI] = run.regime, run.notch, run.air.psi
    row[AIM], row[HEAT] = speed_of(cell.top), run.heat
    if cell.manner == HOLD and run.notch >= 0 and not run.air.psi:
        row[AIM] = least(row[AIM], cell.aim)


cdef inline void _decide(LongTrainRun runner, RunState* run) noexcept nogil:
    cdef Choice choice = choose(runner.envelope, run, runner.spares)
    run.regime = _regime(runner.envelope, run, choice)


cdef int _regime(BrakingEnvelope envelope, RunState* run, Choice choice) noexcept nogil:
    """Names what the levers are doing. POWER never has a brake on, BRAKE never has power, and COAST
    has neither. A name is kept while it fits, so that passing a notch does not change it."""
    cdef int last = run.regime, manner = cell_at(envelope, run.x + 0.5 * PREVIEW * run.v).manner
    cdef double v = run.v, top = speed_of(top_at(envelope, run.x))
    cdef double ahead = run.x + (TRIMMING + PREVIEW) * v
    cdef bint is_braked = run.notch < 0 or run.air.psi > 0
    cdef bint must_slow = speed_of(top_at(envelope, ahead)) < v - SAG / 2 or (
        envelope.stops and ahead + AT_THE_MARK > envelope.end
    )
    cdef bint is_falling = falls(envelope, index_at(envelope, run.x))
    if v == 0 and run.air.psi:
        return BRAKE
    if last == BRAKE and run.notch <= 0 and v > 0:
        if must_slow or (is_falling and (is_braked or v > top - SAG)):
            return BRAKE
    if is_braked:
        is_falling &= falls(envelope, index_at(envelope, ahead)) and (
            v > top - SAG / 2 or speed_of(top_at(envelope, run.x + FORECAST * v)) < v - SAG
        )
        return BRAKE if must_slow or is_falling else HOLD
    if run.notch == choice.highest == 0:
        return COAST
    if last == HOLD and v > top - 2 * SAG and (choice.wanted or choice.is_bound or v > top - SAG):
        return COAST if run.notch == 0 and manner == COAST and v < top - SAG else HOLD
    if run.notch == 0:
        if choice.wanted == 0 and not choice.is_bound:
            return HOLD if manner == HOLD and last != COAST else COAST
        return last if last != STAND and last != BRAKE else POWER
    if last == POWER:
        return HOLD if not must_slow and (manner == HOLD or v > top - SAG / 2) else POWER
    return POWER if manner == POWER or last == STAND else HOLD
