"""Runs that look for faults: any train on any line, and the traps of running-time calculators."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from advisor.base.errors import InputWarning
from advisor.base.steps import Steps
from advisor.base.units import KMH, PER_MILLE, Floats
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import assemble, built_in_names, load_train
from advisor.files.core.hints import Hints
from advisor.model.line import Line, Restriction, Stop
from advisor.model.posts import Direction, Posts
from advisor.model.rail import RAILS
from advisor.model.scenario import Scenario
from advisor.model.timetable import OPEN, Timetable, Window
from advisor.onboard.advisor import Advisor
from advisor.predict.planner import plan
from advisor.run.headless import run_to_end
from firmware_sim.firmware import Equipment
from tests.support.plan_faults import fault_of, has_fallen_back
from tests.support.synthetic import intercity

FAULT = "FAULT"
LACKING = Hints(limit=80 * KMH, gradient_unit="percent")
"""For the tables that give no limit, or no unit of gradient."""
SLOW_DEVICE = Equipment(period_ms=400)
"""A quarter of the usual samples, which is quicker to run and harder to advise."""
STOCK = [*map(load_train, built_in_names("train")), intercity()]


def crossed(case: tuple[str, str, bool, str]) -> str:
    line, train, is_backwards, rail = case
    warnings.simplefilter("ignore", InputWarning)
    run = assemble(line=line, train=train, rail=rail, hints=LACKING)
    if is_backwards:
        run = run.between(run.line.stops[-1].name, run.line.stops[0].name)
    if fault := fault_of(run, plan(run)):
        return f"{FAULT}: {fault}"
    advisor = Advisor(run)
    if advisor.problems:
        return f"refused: {advisor.problems[0].kind}"
    driver = scripted_driver("follow", run, 0, None)
    session = simulated_session(advisor, driver, 0, equipment=SLOW_DEVICE)
    trouble, outcome = run_to_end(session), session.outcome()
    if "will stall" in trouble:
        return "driven: told of a stall"
    if trouble or not outcome.arrived or outcome.overspeed or outcome.interventions:
        return f"{FAULT}: {trouble} {outcome}"
    return "driven"


def trap(seed: int) -> tuple[Scenario, dict[str, Any]]:
    """Steep and tiny sections, falling posts, margins of nothing and of much, and flying starts."""
    rng = np.random.default_rng(seed)
    length = float(rng.choice([30, 400, 3e3, 12e3, 40e3]) * rng.uniform(0.5, 1.5))

    def starts(longest: float) -> Floats:
        pieces = np.where(rng.random(400) < 0.1, 1.0, rng.uniform(1, longest, 400))
        edges = np.append(0.0, np.cumsum(pieces))
        return edges[edges < length]

    hills, bends, zones = starts(rng.choice([60, 800, 4000])), starts(900), starts(5000)
    slopes = rng.uniform(-1, 1, len(hills)) + rng.choice([0, 0, -0.8, 0.5])
    places = np.unique(np.round([0, *rng.uniform(5, length - 5, rng.choice([0, 0, 1, 3]))]))
    line = Line(
        "trap",
        length,
        Steps.of(hills, slopes * rng.choice([0, 5, 12, 25, 70]) * PER_MILLE),
        Steps.of(bends, (rng.random(len(bends)) < 0.3) / rng.uniform(150, 2000, len(bends))),
        Steps.of(zones, rng.choice([10, 30, 45, 60, 80, 100, 120, 160], len(zones)) * KMH),
        tuple(Stop(str(n), float(x)) for n, x in enumerate([*places, length])),
        Posts(50e3, Direction(rng.choice([1, -1]))),
    )
    restrictions = tuple(
        Restriction(post, post + rng.choice([0, 1, 200]), rng.choice([5, 30, 60]) * KMH)
        for post in map(line.posts.post, rng.uniform(0, length, rng.integers(3)))
    )
    train = STOCK[rng.integers(len(STOCK))]
    scenario = replace(
        Scenario.calling_everywhere(line, train),
        restrictions=restrictions,
        rail=list(RAILS.values())[rng.integers(3)],
        margin=rng.choice([0, 1e-5, 0.002, 0.03, 0.06, 0.06, 0.15, 0.5, 2, 10])
        * rng.uniform(0.5, 1.5),
    )
    if rng.random() < 0.2:
        scenario = _timed(scenario, rng)
    speed = float(rng.uniform(0, train.top_speed)) * (rng.random() < 0.2)
    share = rng.choice([1, 1, 0.6])
    return scenario, {"ideal": rng.random() < 0.4, "start_speed": speed, "brake_share": share}


def _timed(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """With times at some calls, that may be far too tight or too slack, and some calls passed."""
    first, *later = scenario.timetable.calls
    pace, calls = rng.choice([0.02, 0.08, 0.15, 0.4]), [first]
    for call in later:
        time = scenario.position(call) * pace + 60 * len(calls)
        window = Window(time - rng.choice([0, 30]), time) if rng.random() < 0.7 else OPEN
        calls.append(replace(call, arrival=window, stops=call is later[-1] or rng.random() < 0.6))
    return replace(scenario, timetable=Timetable(tuple(calls)))


def planned(seed: int) -> str:
    scenario, options = trap(seed)
    result = plan(scenario, **options)
    if fault := fault_of(scenario, result):
        return f"{FAULT}: {fault}"
    if has_fallen_back(result):
        return "fell back"
    return f"reason: {result.problems[-1].kind}" if result.problems else "planned"
