"""What must hold in every run of the simulated train, checked against its true state."""

import math
from collections import deque
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from advisor.base.units import KMH
from advisor.hil.excuses import Excuses
from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.onboard.thresholds import TRUSTED_ERROR, UNKNOWN_ERROR
from advisor.predict.route import Route
from advisor.run.state import Moment
from advisor.training.debrief import Debrief
from advisor.training.driven import Driven
from advisor.training.faults import WEIGHTS, DrivingFault, Part, faults_of
from advisor.training.log import RunLog
from firmware_sim.board.rig import Rig
from firmware_sim.firmware import Firmware

LONGEST_RUN, LONGEST_LEG, SLOWEST_RUN = 3600.0, 600.0, 5 * KMH
"""A run must end within the first, with the second for each call and its length at the third."""
LARGEST_REPORT = 1000
"""Bytes that a record may take for each report."""
LOST_SINCE = 60.0
"""Seconds for which a roll-back is put down to a position that was lost."""
AT_REST = 0.02
"""In m/s. The front of a long train still swings on its couplers when the train has stopped."""
ROUNDING = 0.5
"""Metres by which the truth may lie outside an interval."""
SPEEDING = 1 * KMH
"""As in the score, a smaller overspeed does not count."""
LEAST_OVERRUN, OVERRUN_SHARE = 10.0, 0.01
"""An overrun is over these metres, and this share of the train's length, past the mark."""


class Invariant(IntEnum):
    ENDS = 1
    EMERGENCY = 2
    POSITION = 3
    OBEDIENCE = 4
    RECORD = 5
    TIME_ZERO = 6


class Breach(NamedTuple):
    invariant: Invariant
    text: str

    def __str__(self) -> str:
        return f"{self.invariant.name.lower().replace('_', ' ')}: {self.text}"


class Witness:
    """A listener for a session's moments, in a run whose train is in memory. It keeps the first
    breach of each invariant."""

    def __init__(self, train: Firmware | Rig, excuses: Excuses, *, obeys: bool) -> None:
        self._train, self.excuses, self._obeys = train, excuses, obeys
        self._found: dict[Invariant, Breach] = {}
        self._trail: deque[tuple[float, float]] = deque()
        self._last: Moment | None = None
        self._was_emergency, self._wire_time, self._lost_at = False, 0.0, -math.inf
        self._forced: list[tuple[float, float]] = []
        """By the timetable's clock, the spells in which the driver could not help a fault."""

    @property
    def breaches(self) -> list[Breach]:
        return sorted(self._found.values())

    def note(self, invariant: Invariant, text: str) -> None:
        self._found.setdefault(invariant, Breach(invariant, text))

    def read(self, timeout: float) -> bytes:
        """It is also the wire to the train, so that it sees every tick, answered or not."""
        data, train = self._train.tick(), self._train
        # What is on the wire when a device falls silent arrives when it speaks again, and a report
        # that is overtaken waits for the next one that is not lost.
        is_sent = b"ODO" in data or b"$" in data if self.excuses.is_reordered else bool(data)
        self._wire_time += train.period * is_sent
        self._trail.append((self._wire_time, train.plant.position))
        while self._trail[0][0] < self._wire_time - self.excuses.lag:
            self._trail.popleft()
        return data

    def write(self, data: bytes) -> None:
        train = self._train
        train.receive(data)
        # A board's relay closes between two reports, and the train may have started since.
        speed = train.release_speed if isinstance(train, Rig) else abs(train.plant.speed)
        if self._was_emergency and not train.is_emergency and speed > AT_REST:
            self._at_once(Invariant.EMERGENCY, "the emergency brake came off")
        self._was_emergency = train.is_emergency

    def close(self) -> None:
        """There is nothing to release."""

    def observe(self, moment: Moment) -> None:
        last, self._last = self._last, moment
        if last is None or moment.scenario is not last.scenario:
            self._limits = Route.of(moment.scenario).limits.lookup
        sample, places = moment.sample, [position for _time, position in self._trail]
        if sample.error == UNKNOWN_ERROR:
            self._lost_at = self._train.time
        hidden = self.excuses.hidden_error()
        off = max(min(places) - sample.position, sample.position - max(places))
        if sample.error <= TRUSTED_ERROR and off > sample.error + hidden + ROUNDING:
            text = f"the position was {off:.1f} m off, with a stated error of {sample.error:.1f} m"
            self._at_once(Invariant.POSITION, text)
        self.excuses.observe(moment, last)
        if not self._obeys:
            return
        if self.excuses.is_forced and not self.excuses.is_own_doing:
            if last is None or not self._forced or self._forced[-1][1] < last.sample.time:
                self._forced.append((sample.time, sample.time))
            self._forced[-1] = self._forced[-1][0], sample.time
        is_free = not self.excuses.may_be_forced and hidden < math.inf
        if is_free and (fault := self._fault(moment, last, hidden)):
            self._at_once(Invariant.OBEDIENCE, fault)

    def _fault(self, moment: Moment, last: Moment | None, hidden: float) -> str:
        """`hidden` is the metres by which the sensor may mislead with nothing to show it."""
        advice, plant, scenario = moment.advice, self._train.plant, moment.scenario
        position, speed, error = plant.position, plant.speed, moment.sample.error
        if advice.status >= Status.INTERVENTION > (last.advice.status if last else Status.NORMAL):
            return "supervision braked a driver who obeyed"
        over = speed * (1 - self.excuses.under_reading) - SPEEDING
        if over > max(self._limits.value_at(position + x) for x in (-hidden, 0.0, hidden)):
            return f"a driver who obeyed was over a limit of {advice.limit / KMH:.0f} km/h"
        allowed = LEAST_OVERRUN + OVERRUN_SHARE * scenario.train.length + error + hidden
        if speed > 0 and advice.stop.stops and position > scenario.position(advice.stop) + allowed:
            return f"a driver who obeyed overran {advice.stop.name} by over {allowed:.0f} m"
        if last and any(last.truth.position <= x < position - hidden for x in moment.dangers):
            return "a driver who obeyed passed a signal at danger"
        return ""

    def judge_ending(self, trouble: str, *, is_finished: bool, size: int) -> None:
        """A run that gives up must say why, and not merely leave the train told to wait or lost."""
        train, last = self._train, self._last
        if not (is_finished or trouble):
            self._at_once(Invariant.ENDS, "the run had still not ended")
        elif trouble and last and last.sample.error == UNKNOWN_ERROR:
            if train.has_fix and 0 <= train.plant.position <= last.scenario.line.length:
                self._at_once(Invariant.ENDS, f"{trouble}, though its sensor is sound")
        elif trouble and last and not (last.advice.alert or last.sample.error > TRUSTED_ERROR):
            is_trying = last.advice.now.regime in (Regime.POWER, Regime.NONE)
            # A train that loses its fix on a climb which its brake cannot hold is told just that.
            if not (
                is_trying or (last.is_rolling_back and train.time < self._lost_at + LOST_SINCE)
            ):
                self._at_once(Invariant.ENDS, f"{trouble}, under {last.advice.now.regime}")
        if size > LARGEST_REPORT * (train.time / train.period + 1):
            self.note(Invariant.ENDS, f"the record has {size} bytes for {train.time:.0f} s")

    def judge_debrief(self, debrief: Debrief, log: RunLog) -> None:
        for fault in _grave_faults(debrief, log):
            if any(start <= fault.time <= end for start, end in self._forced):
                text = f"the driver was blamed for what he could not help: {fault.phrase}"
                self.note(Invariant.OBEDIENCE, text)
        if text := _wrong_sum(debrief):
            self.note(Invariant.RECORD, f"the debrief does not add up: {text}")

    def _at_once(self, invariant: Invariant, text: str) -> None:
        if invariant not in self._found:
            train, last = self._train, self._last
            place = last.scenario.line.posts.label(train.plant.position) if last else "the start"
            when = f"{train.time:.1f} s, {place}, {train.plant.speed / KMH:.1f} km/h"
            self.note(invariant, f"{text} ({when})")


def _grave_faults(debrief: Debrief, log: RunLog) -> Iterator[DrivingFault]:
    """The overspeeds, interventions and overruns that the driver is blamed for."""
    overspeeds = debrief.outcome.overspeeds
    for leg in map(Driven, log.legs):
        times = {each.time for each in overspeeds}
        times |= {leg.time[row] for row in leg.interventions}
        for fault in faults_of(leg, overspeeds):
            is_overrun = (
                fault.part is Part.STOPPING
                and leg.position[-1] - leg.error[-1] > fault.position + LEAST_OVERRUN
            )
            if is_overrun or (fault.part is Part.SAFETY and fault.time in times):
                yield fault


def _wrong_sum(debrief: Debrief) -> str:
    excess = max(sum(leg.energy - leg.optimum for leg in debrief.legs), 0.0)
    if not all(0 <= debrief.parts[part] <= most + 1e-6 for part, most in WEIGHTS.items()):
        return f"its parts are {[round(points, 1) for points in debrief.parts.values()]}"
    if sum(remark.points for remark in debrief.moments) > 100.1 - debrief.score:
        return "its remarks cost more points than were lost"
    if min(debrief.causes.values()) < 0 or not math.isclose(debrief.excess, excess, abs_tol=1e3):
        return f"its causes come to {debrief.excess:.0f} J of an excess of {excess:.0f} J"
    return ""
