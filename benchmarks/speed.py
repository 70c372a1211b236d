"""The planner's speed, as ratios to baselines measured in the same run.

python -m benchmarks.speed [solve] [march] [advice] [scaling] [start-up]

With no name it runs all but `march`, whose baseline pins its own version of numpy.
"""

import os
import shutil
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import mean, median

from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.predict.leg import Leg
from advisor.predict.planner import plan
from advisor.predict.refinement import DRIVABLE, IDEAL, Style
from advisor.predict.route import Route
from advisor.predict.trace import State
from benchmarks.synthetic import main_line

LEGS = [(seed, 30e3 + 10e3 * (seed % 3)) for seed in range(9)]
"""Seeds and lengths."""
MESHES = (125, 175, 250, 350, 500, 700, 1000, 1400, 2000)


def fastest(work: Callable[[], object], repeats: int = 30) -> float:
    """The least time of several, which is the one least disturbed by other processes."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def solver(scenario: Scenario, style: Style) -> Callable[[], object]:
    """A cold solve: only the problem's data are made beforehand, as for the baseline."""
    route, start = Route.of(scenario), State(0.0, 1.0)
    dynamics, course = route.dynamics(), route.course(0.0, scenario.line.length)
    due = Leg(dynamics, course, 1.0).march(start).trace.end.time * 1.08
    return lambda: Leg(dynamics, course, 1.0).least_energy(start, due, (), style)


def solve() -> None:
    from benchmarks import baseline

    def measure(seed: int, length: float) -> tuple[float, ...]:
        scenario = main_line(seed, length)
        whole = partial(plan, ideal=True, start_speed=1.0, end_speed=1.0)
        scenario = replace(scenario, running_time=whole(scenario).min_time * 1.08)
        energy = whole(scenario).energy
        steps = next(
            (n for n in MESHES if baseline.solve(scenario, n).energy <= energy), MESHES[-1]
        )
        equal, fixed = (
            min(baseline.solve(scenario, n).seconds for _ in "ab") for n in (steps, 1000)
        )
        ideal, drivable = (fastest(solver(scenario, style), 100) for style in (IDEAL, DRIVABLE))
        print(
            f"{length / 1000:.0f} km: IPOPT {equal * 1e3:.0f} ms at {steps} steps, "
            f"ideal {ideal * 1e3:.2f} ms, drivable {drivable * 1e3:.2f} ms"
        )
        with_words = fastest(partial(whole, scenario))
        return equal / ideal, equal / drivable, equal / with_words, fixed / ideal, fixed / drivable

    names = (
        "ideal solve, at equal energy",
        "drivable solve, at equal energy",
        "whole ideal plan() with set-up and reasons, at equal energy",
        "ideal solve, against 1000 steps",
        "drivable solve, against 1000 steps",
    )
    for name, ratios in zip(names, zip(*(measure(*leg) for leg in LEGS), strict=True), strict=True):
        print(f"{name}: median {median(ratios):.0f}x, {min(ratios):.0f} to {max(ratios):.0f}")


def march() -> None:
    from benchmarks import altrios_demo

    for save_interval, kind in ((1, "keeping each step, as its demo does"), (None, "keeping none")):
        walks = [altrios_demo.walk(save_interval) for _ in range(3)]
        theirs, scenario = min(w.seconds for w in walks), altrios_demo.as_scenario(walks[0].state)
        run, ours = plan(scenario), fastest(partial(plan, scenario))
        assert not run.problems
        km = run.distance / 1000
        print(
            f"type march over {km:.0f} km: altrios {theirs / km * 1e3:.2f} ms/km {kind}; "
            f"plan() {ours / km * 1e3:.4f} ms/km = {theirs / ours:.0f}x"
        )


def advice() -> None:
    scenario = main_line(*LEGS[1])
    session = simulated_session(Advisor(scenario), scripted_driver("follow", scenario, 0, None), 0)
    samples = []
    while not session.finished and (moment := session.step()):
        samples.append(moment.sample)
    advisor, times = Advisor(scenario), []
    for sample in samples:
        started = time.perf_counter()
        advisor.advise(sample)
        times.append(time.perf_counter() - started)
    usual, whole = median(times), fastest(solver(scenario, IDEAL), 100)
    print(
        f"advice for one sample: median {usual * 1e6:.1f} us = 1/{whole / usual:.0f} of an ideal "
        f"solve; mean with replans {mean(times) * 1e6:.1f} us"
    )


def scaling() -> None:
    def cost(length: float, ideal: bool) -> tuple[float, int]:
        seconds, peak = 0.0, 0
        for seed in range(5):
            work = partial(plan, main_line(seed, length), ideal=ideal)
            seconds += fastest(work, 7)
            tracemalloc.start()
            work()
            peak += tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return seconds, peak

    for ideal in (True, False):
        (t0, m0), (t1, m1) = cost(50e3, ideal), cost(500e3, ideal)
        kind = "ideal" if ideal else "drivable"
        print(f"{kind} plan, 500 km against 50: {t1 / t0:.1f}x the time, {m1 / m0:.1f}x the memory")


def start_up() -> None:
    # An installed package has its bytecode, so the first run is allowed to write it.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    run = partial(subprocess.run, check=True, capture_output=True, env=environment)
    command = shutil.which("advisor", path=Path(sys.executable).parent) or "advisor"
    floor = fastest(partial(run, [sys.executable, "-c", "import numpy, click"]), 15)
    ours = fastest(partial(run, [command, "plan", "--json"]), 15)
    print(
        f"advisor plan --json: {ours * 1e3:.0f} ms = {ours / floor:.2f}x importing numpy and click"
    )


BENCHMARKS = {
    "solve": solve,
    "march": march,
    "advice": advice,
    "scaling": scaling,
    "start-up": start_up,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or [name for name in BENCHMARKS if name != "march"]:
        BENCHMARKS[name]()
