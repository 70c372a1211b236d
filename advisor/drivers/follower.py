"""A scripted driver, who knows only what a real one would: the advice, the dials and the road."""

import math
from collections import deque

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import KMH
from advisor.link.messages import AdviceFrame
from advisor.model.forces import drag, track_pull
from advisor.model.kinds import kind_of
from advisor.model.levers import Levers
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.tunnels import tunnel_factors
from advisor.onboard.guidance.handle import MORE_BRAKE, is_faltering
from advisor.onboard.thresholds import DEAD_BAND
from advisor.predict.route import Route

REACTION_TIMES = (1.0, 3.0)
"""Seconds, the quickest and the slowest."""
UNDER_LIMIT = 2 * KMH
"""How far under the permitted speed the driver keeps."""
FIRST_APPLICATION = 0.5
"""The share of the service brake that he starts with."""
BLIND_RUN = 15.0
"""Seconds that he coasts on with no advice, before he stops the train."""
URGENCY = 0.5
"""Per second: the acceleration asked for each m/s off the speed to hold. It is less for a
speedometer that changes less often than once a second, or he would hunt."""


class Follower:
    """Acts on each piece of advice `reaction` seconds late, without anticipating the countdown.

    Once told, he works the handle by the speedometer and by the distance to the mark.
    """

    def __init__(self, scenario: Scenario, reaction: float) -> None:
        self._train, self._reaction = scenario.train, reaction
        train = scenario.train
        self._length, self._inertia = train.length, train.inertia
        self._grade = scenario.line.grade.lookup
        self._air = tunnel_factors(scenario.line, train).lookup
        self._heard: deque[tuple[float, float, float, AdviceFrame]] = deque()
        self._is_braking, self._advised_at, self._period = False, -math.inf, 1.0
        self._route: Route | None = None
        self.notice(Route.of(scenario))

    def notice(self, route: Route) -> None:
        """He knows what his handle does on the rail as it is now."""
        if route is self._route:
            return
        train, rail, self._route = self._train, route.rail, route
        speeds = np.arange(0.0, 1.5 * train.top_speed, 0.25)
        self._traction = Steps(speeds, train.traction(speeds, rail)).lookup
        self._brake_limit = Steps(speeds, train.brake_force_limit(speeds, rail)).lookup
        self._brake_rate = route.train.brakes.service * rail.brake_factor

    def handle(self, time: float, position: float, speed: float, advice: AdviceFrame) -> float:
        """From -1 to 1. Takes every piece of advice as it is given."""
        until = time - self._reaction
        told_at, told_where, told_speed, advice = self._hear(time, position, speed, advice)
        if advice.regime is Regime.NONE:
            is_bridging = speed > 0 and time < self._advised_at + BLIND_RUN and not self._is_braking
            return 0.0 if is_bridging else self._holding_brake(position)
        self._advised_at, regime = time, advice.regime
        if told_at > until and speed > 0:
            return 0.0
        if told_at <= until and advice.notch is not None:
            self._is_braking = bool(advice.reduction_psi)
            return Levers(advice.notch, advice.reduction_psi or 0).handle
        if told_at > until or regime is Regime.STAND:
            return self._holding_brake(position)
        distance, permitted = advice.next_distance, advice.permitted
        # Rolling back brings no more room to stop in.
        to_go = distance - max(position - told_where, 0.0)
        most = max(permitted - UNDER_LIMIT, 0.8 * permitted)
        if regime is Regime.BRAKE:
            handle = self._braking(position, speed, advice.target_speed, to_go)
            if told_speed > permitted + DEAD_BAND and speed > advice.target_speed:
                return max(min(handle, 0.0) - MORE_BRAKE, -1.0)
            if self._is_braking or speed < most:
                return handle
            # While he lets the train run on, a descent must not take it over the limit.
            return min(handle, self._for_acceleration(0.0, position, speed, position))
        self._is_braking = False
        return self._running(position, speed, advice, to_go, most)

    def _running(
        self, position: float, speed: float, advice: AdviceFrame, to_go: float, most: float
    ) -> float:
        regime = advice.regime
        # Power may pass its target on the way, to take a run at a climb.
        if regime is Regime.HOLD or (regime is Regime.POWER and to_go < 3 * speed):
            most = min(most, advice.target_speed)
        handle = self._towards(most, position, speed)
        if is_faltering(regime, speed, most) and advice.handle is not None:
            # A train that will not get up to walking pace makes him look at the advised handle.
            return max(handle, advice.handle)
        if regime is Regime.POWER and self._train.losses and advice.handle is not None:
            # The advised handle gives him the part load that the cab names.
            return min(handle, advice.handle)
        return min(handle, 0.0) if regime is Regime.COAST else handle

    def _hear(
        self, time: float, position: float, speed: float, advice: AdviceFrame
    ) -> tuple[float, float, float, AdviceFrame]:
        """Returns the newest of these that he has had time to take in."""
        heard = self._heard
        if heard and time < heard[-1][0]:
            heard.clear()
        self._period = max(time - heard[-1][0], 1.0) if heard else 1.0
        heard.append((time, position, speed, advice))
        while len(heard) > 1 and heard[1][0] <= time - self._reaction:
            heard.popleft()
        return heard[0]

    def _braking(self, position: float, speed: float, target: float, to_go: float) -> float:
        if target == 0 and (to_go < 0.3 or speed < 0.2):
            return min(self._holding_brake(position), -speed)
        aim = max(target - UNDER_LIMIT, 0.8 * target)
        if speed < aim + KMH and target:
            return self._towards(aim, position, speed)
        # Past the mark, he gives himself one second more, or until the next report.
        to_go = max(to_go, target * self._period, 0.3)
        is_last_chance = not target and to_go < 1.5 * speed * self._period
        if not self._is_braking:
            # On a slow feed, his next chance to begin is some way on, and may come late.
            to_go = max(to_go - 2 * speed * (self._period - 1), to_go / 3)
        needed = (aim * aim - speed * speed) / (2 * to_go)
        handle = self._for_acceleration(needed, position, speed, position + to_go)
        # Told early, he lets the train run on until it needs a proper application.
        self._is_braking |= handle < -FIRST_APPLICATION or is_last_chance
        return handle if self._is_braking or handle > 0 else 0.0

    def _towards(self, aim: float, position: float, speed: float) -> float:
        wanted = URGENCY / self._period * (aim - speed)
        return self._for_acceleration(wanted, position, speed, position)

    def _holding_brake(self, position: float) -> float:
        if (kind := kind_of(self._train)).has_levers:
            return kind.parked_handle
        grade = self._grade.mean_under(self._length, position, 0.0)
        pull = abs(track_pull(self._train, grade)) / self._inertia
        return -min(0.4 + pull / self._brake_rate, 1.0)

    def _for_acceleration(
        self, wanted: float, position: float, speed: float, until: float
    ) -> float:
        train = self._train
        air = self._air.mean(position - self._length, until)
        grade = self._grade.mean_under(self._length, position, until - position)
        against = drag(train, speed, grade, air)
        force = self._inertia * wanted + against
        if force >= 0:
            return min(force / max(self._traction.value_at(speed), 1.0), 1.0)
        helping = against if train.brakes.regulated else drag(train, speed, 0.0)
        whole = self._inertia * self._brake_rate - helping
        return max(force / max(min(whole, self._brake_limit.value_at(speed)), 1.0), -1.0)
