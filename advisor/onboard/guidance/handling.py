"""Turns the advice into a long train's notch, dynamic brake and pipe reduction.

The notch follows the plan, one step at a time. A forecast then guards every limit and the stop: the
handle must be able to step down to the full dynamic brake, and add a moderate reduction, in time.
The air goes on only at the last moment for that, since it cannot be eased afterwards.
"""

import math
from bisect import bisect_left

import numpy as np

from advisor.kernels import forecast
from advisor.model import freight
from advisor.model.air_brake import FULL_REDUCTION_PSI, LEAST_REDUCTION_PSI
from advisor.model.forces import drag
from advisor.model.levers import HANDOVER_SPEED, NOTCHES, PARKED, Levers
from advisor.model.reasons import NO_REASON
from advisor.model.regime import Regime
from advisor.model.units import KMH, Floats
from advisor.onboard.guidance.air import Air, AirModel
from advisor.onboard.guidance.cue import Cue
from advisor.onboard.guidance.guided_leg import GuidedLeg
from advisor.onboard.guidance.script import Script
from advisor.onboard.guidance.slack import SlackWatch
from advisor.onboard.margins import LONG_DECELERATION, LONG_SHARE, REACTION
from advisor.onboard.positioning.report import Estimate
from advisor.predict.route import SPEED_STEP

STEP_UP, STEP_DOWN = 3.0, 2.0
"""Seconds in each notch, on the way to power and to the dynamic brake."""
DECIDING = 0.5
"""Seconds between decisions."""
RECHARGE = 60.0
"""A release must leave this many seconds before the next application."""
URGENT_PSI = 18
FULL_APPLICATION = 30.0
"""Seconds that the whole brake is allowed to come on in."""
OVER, PAST = 0.6 * KMH, 2.0
"""What a forecast may exceed the plan's limit by, which is under the real one, and the mark."""
BRAKE_FORCE_BIAS = 1.06
"""The air is forecast this much too strong. Too little can be added to, and too much not eased."""
SETTLING, STEADYING = 50.0, 4.0
"""Time constants, in seconds: of reaching a speed, and of the filter on the slack's swing."""
WALKING = 6 * KMH
PREVIEW, LOOK_AHEAD = 8.0, 40.0
HORIZON = 900.0


class Handling:
    def __init__(self, guided: GuidedLeg, speed: float, *, spares_couplers: bool) -> None:
        """If it spares the couplers, it keeps to the continuous effort where that is enough."""
        self._spares_couplers = spares_couplers
        self._take(guided)
        self.reset(speed)

    def _take(self, guided: GuidedLeg) -> None:
        self._guided, route, train = guided, guided.route, guided.route.train
        speeds = route.table_speeds
        efforts = freight.train_efforts(train, speeds, route.rail)
        independent = sum(vehicle.independent_brake for vehicle in train.vehicles)
        handover = (
            independent * route.rail.brake_factor * np.maximum(1 - speeds / HANDOVER_SPEED, 0)
        )
        efforts[:NOTCHES] += np.outer(np.arange(-NOTCHES, 0) / NOTCHES, handover)
        self._efforts: Floats = efforts / train.inertia
        self._model, self._slack = AirModel(route), SlackWatch(route)
        self._continuous = freight.continuous_effort(train) / train.inertia
        self._reduction_forces = [self._model.force(psi) for psi in range(FULL_REDUCTION_PSI)]

    def reset(self, speed: float) -> None:
        psi = 0 if speed else PARKED.reduction_psi
        self._notch, self._air = 0 if speed else -NOTCHES, Air(psi, self._model.force(psi))
        self._speed, self._position, self._time = speed, 0.0, -math.inf
        self._stepped = self._ordered = -math.inf
        self._usual_psi = PARKED.reduction_psi
        self.warning, self._reported_psi = NO_REASON, 0
        self.applied = 0.0
        """The share of the air brake that the train's own reports show to have come on."""

    @property
    def levers(self) -> Levers:
        return Levers(self._notch, self._air.reduction_psi)

    def _row(self, speed: float) -> int:
        return min(round(speed / SPEED_STEP), int(self._efforts.shape[1]) - 1)

    def note_reduction(self, psi: int) -> None:
        """The train's own report. A driver who has gone further than advised cannot go back."""
        psi = self._reported_psi = min(psi, FULL_REDUCTION_PSI)
        if psi > self._air.reduction_psi and self._time > self._ordered + 3 * REACTION:
            self._notch, self._air = -NOTCHES, self._model.ordered(self._air, self._time, psi)

    def update(
        self, guided: GuidedLeg, estimate: Estimate, cue: Cue, script: Script, *, is_over: bool
    ) -> Levers:
        """`is_over` is supervision's call to brake."""
        if guided is not self._guided:
            self._take(guided)
        if self._time <= estimate.time < self._time + DECIDING - 0.01:
            return self.levers
        self._observe(estimate)
        if cue.now.regime is Regime.STAND:
            self._order(max(self._usual_psi, PARKED.reduction_psi))
        elif is_over and self._time > self._ordered + 2 * REACTION:
            self._order(self._next_psi(self._air, 0.0))
        elif self._air.reduction_psi and self._may_release():
            self._order(0)
        elif self._notch == -NOTCHES and (psi := self._needed_psi()):
            self._order(psi)
        elif not self._air.reduction_psi:
            self._step(self._wanted_notch(cue, script))
        effort = float(self._efforts[self._notch + NOTCHES, self._row(self._speed)])
        self.warning = self._slack.warning(self._time, self._position, self._speed, effort)
        return self.levers

    def _observe(self, estimate: Estimate) -> None:
        seconds, speed = estimate.time - self._time, estimate.speed
        reported = self._model.force(self._reported_psi, self._air.spent_psi)
        rising = self.applied + min(max(seconds, 0.0), 1.0) / FULL_APPLICATION
        self.applied = min(rising, reported / self._model.force(FULL_REDUCTION_PSI))
        if estimate.is_rolling_back or (
            speed < WALKING and estimate.position < self._position - 0.05
        ):
            speed = 0.0
        elif speed > 1 and 0 < seconds < STEADYING:
            expected = self._run(self._notch, self._air, math.inf, seconds)[3]
            speed = expected + (speed - expected) * seconds / STEADYING
        self._time, self._position, self._speed = estimate.time, estimate.position, speed
        rate = self._guided.leg.dynamics.rate
        wanted = max(LONG_SHARE * rate, LONG_DECELERATION - self._drag(LOOK_AHEAD))
        lacking = wanted + self._efforts[0, self._row(speed)]
        self._usual_psi = max(bisect_left(self._reduction_forces, lacking), LEAST_REDUCTION_PSI)

    def _drag(self, seconds: float) -> float:
        """Resistance and grade over the next seconds, per unit of inertia."""
        train, run = self._guided.route.train, seconds * self._speed
        tail = self._position - train.length
        grade = self._guided.route.line.grade.mean(tail + run / 4, self._position + 3 * run / 4)
        return drag(train, self._speed, grade) / train.inertia

    def _order(self, psi: int) -> None:
        self._notch, self._ordered = -NOTCHES, self._time
        self._air = self._model.ordered(self._air, self._time + REACTION, psi)

    def _run(self, notch: int, air: Air, wait: float, horizon: float) -> tuple[float, ...]:
        leg, ramps = self._guided.leg, air.ramps(self._time)
        ramps[:, 2] *= BRAKE_FORCE_BIAS
        state = (self._position, self._speed, notch, wait + REACTION, STEP_DOWN, horizon)
        return forecast.run(leg.dynamics, leg.course, self._efforts, ramps, *state)

    def _excess(self, notch: int, air: Air, wait: float, psi: int) -> tuple[float, float]:
        """Speed over a limit and metres past the mark, if after `wait` seconds the handle steps
        down and then makes this reduction."""
        applied = self._time + wait + REACTION + (notch + NOTCHES) * STEP_DOWN
        over, _top, end, _speed = self._run(
            notch, self._model.ordered(air, applied, psi), wait, HORIZON
        )
        leg = self._guided.leg
        return over, end - leg.course.end if leg.end_speed == 0 else -math.inf

    def _next_psi(self, air: Air, wait: float) -> int:
        usual = self._usual_psi + round(self._model.spent_psi(air, self._time + wait))
        return min(max(usual, air.reduction_psi + 1), FULL_REDUCTION_PSI)

    def _is_safe(self, notch: int, air: Air, wait: float) -> bool:
        """A brake that is recharging may do better by waiting for that."""
        charged = 0.0 if air.reduction_psi else air.since + RECHARGE - self._time
        for seconds in (wait, charged) if charged > wait else (wait,):
            over, past = self._excess(notch, air, seconds, self._next_psi(air, seconds))
            if over <= OVER and past <= 0:
                return True
        return False

    def _may_release(self) -> bool:
        if self._speed == 0:
            return self._position < self._guided.booked.end - 5 * PAST
        released = self._model.ordered(self._air, self._time + REACTION, 0)
        return self._time > self._ordered + 10 and self._is_safe(-NOTCHES, released, RECHARGE + 5)

    def _needed_psi(self) -> int:
        """The least further reduction that will do, or 0 if none is due yet."""
        air = self._air
        if self._is_safe(-NOTCHES, air, DECIDING):
            return 0
        # What even the whole brake cannot save is no reason to use it.
        over, past = self._excess(-NOTCHES, air, 0.0, FULL_REDUCTION_PSI)
        over, past = max(over + OVER / 2, OVER), max(past, 0.0) + PAST
        for psi in (air.reduction_psi, *range(self._next_psi(air, 0.0), FULL_REDUCTION_PSI)):
            speed, metres = self._excess(-NOTCHES, air, 0.0, psi)
            if speed <= over and metres <= past:
                return psi if psi > air.reduction_psi else 0
        return FULL_REDUCTION_PSI if air.reduction_psi < FULL_REDUCTION_PSI else 0

    def _step(self, wanted: int) -> None:
        notch, waited = self._notch, self._time - self._stepped
        if self._speed == 0 and wanted > 0:
            notch = max(notch, 0)
        if wanted > notch and waited >= STEP_UP and self._is_safe(notch + 1, self._air, STEP_UP):
            notch += 1
        elif not self._is_safe(notch, self._air, STEP_DOWN):
            if self._is_urgent():
                self._order(self._needed_psi())
                return
            notch -= waited >= STEP_DOWN
        elif wanted < notch and waited >= STEP_DOWN:
            notch -= 1
        if notch != self._notch:
            self._notch, self._stepped = max(notch, -NOTCHES), self._time

    def _is_urgent(self) -> bool:
        """There is no time left to step down."""
        over, past = self._excess(self._notch, self._air, 0.0, URGENT_PSI)
        return self._speed > 1 and (over > 3 * OVER or past > 5 * PAST)

    def _wanted_notch(self, cue: Cue, script: Script) -> int:
        instruction, speed = cue.now, self._speed
        # Half of the steps to the next regime are taken before it starts.
        if cue.countdown < PREVIEW and cue.next.regime in (Regime.POWER, Regime.HOLD, Regime.COAST):
            instruction = cue.next
        if instruction.regime is Regime.COAST and speed > WALKING / 2:
            return 0
        load = self._drag(2 * PREVIEW)
        efforts = self._efforts[:, self._row(speed)]
        if instruction.regime is Regime.BRAKE:
            far = max(min(2 * PREVIEW * speed, cue.distance), PAST)
            planned = script.speed_and_time(self._position + far - PAST / 2)[0]
            notch = self._nearest(efforts, load + (planned**2 - speed**2) / (2 * far))
            return min(notch, 0) if speed > WALKING else notch
        envelope = self._guided.leg.envelope
        aim = envelope.speed_at(min(self._position, envelope.end)) - OVER / 2
        if instruction.regime is Regime.HOLD:
            wanted = load + (min(aim, instruction.target_speed) - speed) / SETTLING
        else:
            wanted = max(load + (aim - speed) / (2 * PREVIEW), 0.0)
        notch = self._nearest(efforts, wanted)
        while self._spares_couplers and notch > 1 and efforts[notch + NOTCHES] > self._continuous:
            if efforts[notch + NOTCHES - 1] < load + 0.005:
                break
            notch -= 1
        return notch

    def _nearest(self, efforts: Floats, wanted: float) -> int:
        """The notch for an effort. The one in use is kept unless another is clearly nearer."""
        misses = np.abs(efforts - wanted)
        best = int(misses.argmin())
        if not efforts[best]:
            return 0 if self._speed else self._notch
        is_between = abs(best - NOTCHES - self._notch) == 1 and efforts[0] < wanted < efforts[-1]
        if is_between and misses[self._notch + NOTCHES] < 4 * misses[best]:
            return self._notch
        return best - NOTCHES
