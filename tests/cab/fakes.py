"""A small line with a plan made by hand, and a run that shows whatever moment it is given."""

import time
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import KMH, KWH
from advisor.model.line import Line, Restriction, Stop
from advisor.model.posts import Posts
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.model.timetable import Call, Timetable, Window
from advisor.model.train import Brakes, Resistance, Train, Vehicle
from advisor.onboard.advice import Advice, Instruction, Sample, Status
from advisor.predict.result import Phase, Plan, Profile
from advisor.run.controls import Controls
from advisor.run.state import Moment, Outcome
from advisor.training.debrief import Debrief, debrief_of
from advisor.training.header import Header
from advisor.training.log import RunLog
from advisor.training.mode import Mode

POSTS = Posts(10_000.0)
_PHASES = (
    (Regime.POWER, 0, 700, 0, 100),
    (Regime.HOLD, 700, 1100, 100, 100),
    (Regime.COAST, 1100, 1900, 100, 88),
    (Regime.BRAKE, 1900, 2400, 88, 30),
    (Regime.HOLD, 2400, 2770, 30, 30),
    (Regime.POWER, 2770, 3200, 30, 75),
    (Regime.COAST, 3200, 3700, 75, 68),
    (Regime.BRAKE, 3700, 4000, 68, 0),
)


def scenario(
    stop: str = "Castelo", train: str = "UTE 2240", service: str = "R 4415", posts: Posts = POSTS
) -> Scenario:
    line = Line(
        "test",
        6000.0,
        gradient=Steps.of([0, 500, 1400, 2600, 3500], [0, 0.012, -0.008, 0.004, 0]),
        curvature=Steps.constant(0.0),
        limit=Steps.of([0, 3000], [120 * KMH, 90 * KMH]),
        stops=(Stop("Ribeira", 0.0), Stop(stop, 4000.0), Stop("Foz", 6000.0)),
        posts=posts,
    )
    calls = (
        Call("Ribeira", posts.post(0), departure=Window(38_400, 38_400)),
        Call(stop, posts.post(4000)),
    )
    unit = Vehicle(train, 140e3, 70.0, Resistance(2000, 20, 5))
    return Scenario(
        "test",
        line,
        Train(train, (unit,), 120 * KMH, Brakes(0.8, 1.1), 0.85),
        Timetable(calls, service),
        (Restriction(posts.post(2400), posts.post(2700), 30 * KMH),),
    )


def plan() -> Plan:
    phases = tuple(Phase(r, a, b, 0.0, 0.0, u * KMH, v * KMH) for r, a, b, u, v in _PHASES)
    position = np.array([0.0, *(phase.end for phase in phases)])
    speed = np.array([0.0, *(phase.end_speed for phase in phases)])
    return Plan(phases, Profile(position, speed, position / 15, position * 3e4), 240.0)


def instruction(regime: Regime, target_kmh: float, reason: str = "") -> Instruction:
    return Instruction(regime, target_kmh * KMH, reason)


def moment(
    position: float = 1260.0, kmh: float = 97.0, on: Scenario | None = None, **changes: Any
) -> Moment:
    """Coasting towards the restriction, unless `changes` to the advice say otherwise."""
    on = on or scenario()
    advice = Advice(
        now=instruction(Regime.COAST, 88, "30 km/h restriction at km 12.4"),
        next=instruction(Regime.BRAKE, 30),
        distance=640.0,
        countdown=24.0,
        status=Status.NORMAL,
        permitted=112 * KMH,
        limit=120 * KMH,
        stop=on.timetable.calls[-1],
        arrival=300.0,
        delay=-4.0,
        plan_energy=40.1 * KWH,
        handle=0.0,
    )
    sample = Sample(137.0, position, kmh * KMH)
    return Moment(sample, advice._replace(**changes), plan(), on, 0.0, 41.2 * KWH, sample)


@dataclass
class FakeRun:
    moment: Moment | None = field(default_factory=moment)
    scenario: Scenario = field(default_factory=scenario)
    controls: Controls = field(default_factory=lambda: Controls(handle=0.0))
    mode: Mode = Mode.GUIDED
    shows_advice: bool = True
    hides_route: bool = False
    booked_legs: tuple = ()
    notice: str = ""
    owns_time: bool = True
    finished: bool = False
    link_state: str = "link ok"
    scripted_handle: float | None = None
    error: Exception | None = None
    steps: int = 0

    def step(self) -> Moment | None:
        self.steps += 1
        if not self.owns_time:
            time.sleep(0.005)
        if self.error:
            raise self.error
        if (shown := self.moment) is None:
            return None
        return shown._replace(
            sample=shown.sample._replace(time=shown.sample.time + self.steps / 10 * self.owns_time),
            handle=self.controls.handle if self.scripted_handle is None else self.scripted_handle,
        )

    @property
    def debrief(self) -> Debrief:
        header = Header(self.scenario, "Ana", self.mode, datetime(2030, 1, 1), 0.0)
        outcome = Outcome(True, 3.2 * KMH, 1.4, 12.0, 41.2 * KWH, 312.0, 2)
        return replace(debrief_of(header, RunLog([]), outcome), stops_reached=1, calls_timed=1)
