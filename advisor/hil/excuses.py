"""What no advisor could have known or prevented, worked out from the faults that a case injects.

docs/search.md states each of these limits, and where the advisor's own output bears on an excuse.
"""

import math
from collections import deque
from dataclasses import dataclass, replace

from advisor.base.units import KMH
from advisor.model.kinds import kind_of
from advisor.onboard.advice import Status
from advisor.onboard.margins import UNDER_LIMIT
from advisor.onboard.thresholds import DEAD_RECKONING, POSITION_ERROR, REACQUIRING, TRUSTED_ERROR
from advisor.predict.braking import brake_from
from advisor.predict.problems import Target, lower_limits, miss
from advisor.predict.route import Route
from advisor.run.state import Moment
from advisor.training.surprises import SLOW_FEED, meets_slope_unseen
from advisor.words.reasons import NO_REASON
from firmware_sim.board.rig import Rig
from firmware_sim.faults import Fault, active
from firmware_sim.firmware import Equipment, Firmware

SLOWEST_ANSWER = 4.0
"""Seconds: the slowest scripted driver's reaction, and a glance."""
FIRST_SECONDS = 10.0
"""A position that is wrong from these first seconds of a feed has no past to be wrong against."""
SMALLEST_JUMP = 20.0
"""Metres. A jump within this, and within what the train could have run unseen, passes for noise."""
SHARE_OF_BRAKE = 0.85
"""A target that needs more of the real service brake than this is beyond a driver's judgement."""
WARNED_SHARE, WARNED_LEAD = 0.5, 6.0
"""A warning is false if that share of the brake, these seconds from now, would still do."""
DERIVED_SPEED_LAG = 3.0
"""Seconds by which a speed that is worked out from positions lags."""
_BLINDING = ("freeze", "jump", "reboot", "restart", "unplug")
_SPEEDLESS = {"nospeed", "flip", "noise"}
"""They can take the speed out of a receiver's fix."""
_RECOVERY = REACQUIRING + DEAD_RECKONING
"""Seconds that positioning may take to settle after a fault."""


@dataclass
class _Spell:
    """It stays open until a time, and is then looked at again."""

    is_open: bool = False
    until: float = -math.inf

    def open_until(self, time: float) -> None:
        self.is_open, self.until = True, max(self.until, time)

    def is_due(self, time: float) -> bool:
        return self.is_open and time > self.until


class Excuses:
    def __init__(self, train: Firmware | Rig, equipment: Equipment) -> None:
        self._train, self._faults, period = train, equipment.faults, train.period
        self._is_fix, self._is_taken_over = equipment.sensor == "gnss", False
        late = [f.amount if f.kind == "delay" else period for f in self._faults if _delays(f)]
        self.lag = sum(late) + period * (bool(late) + 0.01)
        """Seconds by which a report may be older than the train's present state."""
        self.is_reordered = any(fault.kind == "reorder" for fault in self._faults)
        has_wheel = equipment.sensor in ("wheel", "tachometer")
        self.under_reading = max(-equipment.wear, 0.0) * has_wheel
        """The share by which the speed reads low. Nothing but a beacon could show it."""
        self._heard_since, self._unproven_until = 0.0, -math.inf
        self._speeds: deque[tuple[float, float]] = deque()
        self._before: dict[Fault, float] = {}
        """The last position that was read before each."""
        self._hidden: dict[Fault, float] = {}
        self._sound_at = self._heard_at = self._error = 0.0
        self._unsettled, self._forced = _Spell(), _Spell()
        self._loading = train.loading
        self.is_own_doing = False
        """The driver has taken the handle, and may be blamed until its effects have passed."""
        self._is_misled = False
        """The position is false, so it will be news when it is put right."""
        self._was_upset = False
        """The sensor or the wire has failed at some time, so the position may be lost for good."""

    def note_takeover(self) -> None:
        """The driver holds the handle against the advice, until the next moment."""
        self._is_taken_over = self.is_own_doing = True

    def hidden_error(self) -> float:
        """The metres by which the position may be false with nothing to show it."""
        train, time, total = self._train, self._train.time, 0.0
        if self._is_frozen_unseen():
            return math.inf
        for fault in self._faults:
            if time < fault.start:
                self._before[fault] = train.reading.position
            elif fault not in self._hidden or (fault.kind == "jump" and time < fault.end):
                self._hidden[fault] = max(self._hidden.get(fault, 0.0), self._hidden_part(fault))
            # An odometer never gets back what it has once miscounted.
            is_kept = any(
                f.kind == "restart" and fault.start <= f.end and f.start < fault.end + train.period
                for f in self._faults
            )
            lasts = math.inf if is_kept else _RECOVERY + 3 * train.period
            if fault.start <= time < fault.end + lasts:
                total += self._hidden[fault]
        return total

    def _is_frozen_unseen(self) -> bool:
        """A sensor can be seen to freeze only if it was heard to work just before."""
        train, time = self._train, self._train.time
        if not train.has_fix or time > self._heard_at + 1.5 * train.period:
            self._heard_since = time
        is_new = time < self._heard_since + 2.5 * train.period
        if train.is_frozen and (is_new or time <= self._unproven_until):
            self._unproven_until = time + _RECOVERY + 3 * train.period
        return time <= self._unproven_until

    def _hidden_part(self, fault: Fault) -> float:
        kind, size, train = fault.kind, abs(fault.amount), self._train
        speed, unseen = abs(train.plant.speed), train.time - self._sound_at + train.period
        if kind == "jump":
            # Nothing tells how long a device that restarts was off.
            boots = (f for f in self._faults if f.kind in ("reboot", "restart"))
            if any(f.start <= train.time and fault.start < f.end + 3 * train.period for f in boots):
                return size
            reach = SMALLEST_JUMP + speed * (1.5 * unseen + 0.3) + 2 * unseen**2 + self._error
            # A receiver's time may be rounded to the second, and its error is three deviations.
            reach += (1.2 * speed + 3 * self._error) * self._is_fix
            return math.inf if fault.start < FIRST_SECONDS else size * (size < reach)
        if kind == "restart":
            # A new count that has already caught up with the old one passes for it.
            read, reach = train.reading.position, SMALLEST_JUMP + 3 * speed * train.period
            is_hidden = fault.start < FIRST_SECONDS or read + reach > self._before.get(fault, 0.0)
            return abs(train.plant.position - read) + reach if is_hidden else 0.0
        creep = size * (fault.end - fault.start) / 2
        return {"steps": size, "scatter": 4 * size, "creep": creep}.get(kind, 0.0)

    def observe(self, moment: Moment, last: Moment | None) -> None:
        """At every moment, after `hidden_error`."""
        train, time = self._train, self._train.time
        if (recovery := self._surprise(moment, last)) is not None:
            stock = moment.scenario.train
            braking = kind_of(stock).settling_time + 2 * stock.brakes.build_up
            answered = time + SLOWEST_ANSWER + 2 * train.period + self.lag + braking
            self._was_upset |= recovery > 0
            self._forced.open_until(answered)
            self._unsettled.open_until(answered + recovery)
        if due := [spell for spell in (self._forced, self._unsettled) if spell.is_due(time)]:
            is_warned = moment.advice.status >= Status.WARNING
            is_pressed = not self._can_be_saved(moment, is_warned=is_warned)
            for spell in due:
                spell.is_open, spell.until = is_pressed, time + 1
        self.is_own_doing &= self._unsettled.is_open or self._forced.is_open
        self._heard_at, self._loading = time, train.loading
        if train.is_sensor_sound:
            self._sound_at = time
            if not any(f.kind == "jump" and f.start <= time < f.end for f in self._faults):
                self._error = min(moment.sample.error, TRUSTED_ERROR)

    @property
    def is_forced(self) -> bool:
        """A driver cannot help a fault from a surprise until he has had time to answer it, and
        then for as long as the train cannot be saved."""
        return self._forced.is_open

    @property
    def may_be_forced(self) -> bool:
        """The same, with time for positioning to settle as well."""
        return self._unsettled.is_open

    def _surprise(self, moment: Moment, last: Moment | None) -> float | None:
        """The seconds that positioning needs to get over one that is under way now, if any is."""
        train, time, then = self._train, self._train.time, self._heard_at
        is_taken_over, self._is_taken_over = self._is_taken_over, False
        if not train.is_sensor_sound or time > then + train.period + 1:
            return _RECOVERY
        for kind, _amount, start, end in self._faults:
            is_blinding = kind in _BLINDING and start <= time and then < end
            if is_blinding or then < start <= time or then < end <= time:
                return _RECOVERY
        off = abs(train.plant.position - moment.sample.position)
        was_misled, self._is_misled = self._is_misled, off > moment.sample.error + POSITION_ERROR
        is_news = (
            self._has_gained_unseen()
            or meets_slope_unseen(moment)
            or (train.plant.speed > 0 if last is None else moment.scenario is not last.scenario)
            or (last and moment.dangers.keys() - last.dangers)
            or train.loading != self._loading
            or is_taken_over
            or (was_misled and not self._is_misled)
            or (self._was_upset and off > TRUSTED_ERROR - POSITION_ERROR)
        )
        return 0.0 if is_news else None

    def _has_gained_unseen(self) -> bool:
        """Whether the train has gained more than the reserve under a limit while its speedometer
        could not show that: between the reports of a slow feed, or with no speed in the feed. A
        speed that comes from spoilt positions may be anything."""
        train, speeds = self._train, self._speeds
        kinds = active(self._faults, train.time).keys()
        is_derived = self._is_fix and bool(kinds & _SPEEDLESS)
        if is_derived and kinds & {"steps", "scatter"}:
            return True
        blind = train.period + self.lag + DERIVED_SPEED_LAG * is_derived
        speeds.append((train.time, train.plant.speed))
        while len(speeds) > 1 and speeds[1][0] <= train.time - blind + 0.1:
            speeds.popleft()
        return blind > SLOW_FEED and train.plant.speed > speeds[0][1] + UNDER_LIMIT

    def _can_be_saved(self, moment: Moment, *, is_warned: bool) -> bool:
        """Whether the real train, braked now, would keep every limit, signal and its stop. One
        that `is_warned` must do so with all the reserves that supervision may rightly keep."""
        scenario, plant, stop = moment.scenario, self._train.plant, moment.advice.stop
        route = Route.of(replace(scenario, train=self._loading.of(scenario.train)))
        position, speed = plant.position, max(plant.speed, 0.0)
        share, reaction, error = SHARE_OF_BRAKE, 1 + self._train.period, 0.0
        if is_warned:
            share, reaction = WARNED_SHARE, reaction + WARNED_LEAD + route.train.brakes.build_up
            error = POSITION_ERROR + moment.sample.error + abs(moment.sample.position - position)
            error, speed = min(error, 2 * TRUSTED_ERROR), max(speed, moment.sample.speed)
        if speed > route.limits.lookup.least(position - error, position + error) - 0.5 * KMH:
            return False
        dynamics, position = route.dynamics(share, reaction=reaction), position + error
        course = route.course(position - 1, max(position, scenario.line.length) + 5000)
        reach = brake_from(dynamics, course, position, speed).position
        stops = [x for x in moment.dangers if x > plant.position - TRUSTED_ERROR]
        stops += [scenario.position(stop)] * stop.stops
        targets = [*lower_limits(route, position, reach), *(Target(x, 0, NO_REASON) for x in stops)]
        return not (speed and any(miss(dynamics, course, x, position, speed) for x in targets))


def _delays(fault: Fault) -> bool:
    return fault.kind in ("delay", "split", "reorder")
