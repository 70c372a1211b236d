"""The planner's speed, as ratios to baselines measured in the same run.

python -m benchmarks.speed [solve] [losses] [accuracy] [march] [advice] [scaling] [start-up]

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
from advisor.model.train import Train
from advisor.onboard.advisor import Advisor
from advisor.predict.planner import plan
from tests.support.synthetic import intercity_with_losses, main_line

LEG_LENGTH, MARGIN, SEEDS = 36e3, 0.08, range(24)
FINE_STEP = 10.0


def fastest(
    work: Callable[[], object], repeats: int = 30, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The least time of several, which is the one least disturbed by other processes."""
    times = []
    for _ in range(repeats):
        started = clock()
        work()
        times.append(clock() - started)
    return min(times)


least_cpu = partial(fastest, clock=time.process_time)


def long_leg(seed: int, train: Train | None = None) -> Scenario:
    scenario = main_line(seed, LEG_LENGTH)
    return replace(scenario, margin=MARGIN, train=train or scenario.train)


def _repeated_call(seed: int, train: Train | None, ideal: bool) -> float:
    return least_cpu(partial(plan, long_leg(seed, train), ideal=ideal), 20)


def _first_call(seed: int, train: Train | None, ideal: bool) -> float:
    """On a line and a train of which nothing has been worked out yet."""

    def once() -> float:
        scenario = long_leg(seed, train)
        new = replace(scenario.train, name=f"intercity {time.time_ns()}")
        return least_cpu(partial(plan, replace(scenario, train=new), ideal=ideal), 1)

    return min(once() for _ in range(5))


CALLS = {
    "`plan()`, first call": (_first_call, False),
    "`plan()`, later calls": (_repeated_call, False),
    "`plan(ideal=True)`, first call": (_first_call, True),
    "`plan(ideal=True)`, later calls": (_repeated_call, True),
}


def solve(train: Train | None = None) -> None:
    """Every leg counts, and the difference in energy stands beside each ratio."""
    # Idle threads of the baseline's linear algebra would add to its processor time.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from benchmarks import baseline

    rows, excesses = [], []
    for seed in SEEDS:
        scenario = long_leg(seed, train)
        due = plan(scenario).min_time * (1 + MARGIN)
        model = baseline.model_of(replace(scenario, running_time=due))
        theirs = model()
        excesses.append([plan(scenario, ideal=i).energy / theirs - 1 for _, i in CALLS.values()])
        # In turns, so that both meet the same load on the machine.
        turns = [
            (least_cpu(model, 1), *(timed(seed, train, ideal) for timed, ideal in CALLS.values()))
            for _ in range(3)
        ]
        rows.append([min(times) for times in zip(*turns, strict=True)])
        print(f"leg {seed}:", ", ".join(f"{t * 1e3:.2f} ms" for t in rows[-1]), flush=True)
    ipopt, *ours = zip(*rows, strict=True)
    print(f"\nAll {len(SEEDS)} legs: median time | times faster | energy over IPOPT's")
    print(f"| IPOPT | {median(ipopt) * 1e3:.0f} ms | | |")
    for name, times, excess in zip(CALLS, ours, zip(*excesses, strict=True), strict=True):
        ratios = [slow / fast for slow, fast in zip(ipopt, times, strict=True)]
        print(
            f"| {name} | {median(times) * 1e3:.2f} ms "
            f"| {median(ratios):.0f} ({min(ratios):.0f} to {max(ratios):.0f}) "
            f"| {mean(excess):+.2%} ({min(excess):+.2%} to {max(excess):+.2%}) |"
        )


def accuracy() -> None:
    from benchmarks import baseline

    gaps = []
    for seed in SEEDS:
        ours = plan(long_leg(seed), ideal=True)
        timed = replace(long_leg(seed), running_time=ours.min_time * (1 + MARGIN))
        fine, lean = (baseline.model_of(timed, step)() for step in (FINE_STEP, baseline.STEP))
        gaps.append((ours.energy / fine - 1, lean / fine - 1))
    for name, each in zip(("ours", "the lean model"), zip(*gaps, strict=True), strict=True):
        print(
            f"energy against IPOPT in steps of {FINE_STEP:g} m, {name}: mean {mean(each):+.3%}, "
            f"{min(each):+.3%} to {max(each):+.3%}"
        )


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
    scenario = long_leg(1)
    session = simulated_session(Advisor(scenario), scripted_driver("follow", scenario, 0, None), 0)
    samples = []
    while not session.finished and (moment := session.step()):
        samples.append(moment.sample)
    advisor, times = Advisor(scenario), []
    for sample in samples:
        started = time.perf_counter()
        advisor.advise(sample)
        times.append(time.perf_counter() - started)
    usual, whole = median(times), fastest(partial(plan, scenario, ideal=True), 100)
    print(
        f"advice for one sample: median {usual * 1e6:.1f} us = 1/{whole / usual:.0f} of an ideal "
        f"plan; mean with replans {mean(times) * 1e6:.1f} us"
    )


def scaling() -> None:
    def cost(length: float, ideal: bool) -> tuple[float, int]:
        seconds, peak = 0.0, 0
        for seed in range(5):
            work = partial(plan, main_line(seed, length), ideal=ideal)
            seconds += least_cpu(work, 7)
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
    "losses": lambda: solve(intercity_with_losses()),
    "accuracy": accuracy,
    "march": march,
    "advice": advice,
    "scaling": scaling,
    "start-up": start_up,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or [name for name in BENCHMARKS if name != "march"]:
        BENCHMARKS[name]()
