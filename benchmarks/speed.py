"""The planner's speed, as ratios to baselines measured in the same run.

python -m benchmarks.speed [solve] [accuracy] [march] [advice] [scaling] [start-up]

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
from advisor.predict.planner import plan
from tests.support.synthetic import main_line

LEG_LENGTH, MARGIN, SEEDS = 36e3, 0.08, range(24)
FINE_STEP = 10.0
MATCHED = 3e-4
"""Two energies within this share are equal. Only then does a leg count in a ratio."""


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


def long_leg(seed: int) -> Scenario:
    return replace(main_line(seed, LEG_LENGTH), margin=MARGIN)


def solve() -> None:
    # Idle threads of the baseline's linear algebra would add to its processor time.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from benchmarks import baseline

    def first_call(seed: int) -> float:
        """On a line and a train of which nothing has been worked out yet."""
        scenario = long_leg(seed)
        train = replace(scenario.train, name=f"intercity {time.time_ns()}")
        return least_cpu(partial(plan, replace(scenario, train=train), ideal=True), 1)

    rows = []
    for seed in SEEDS:
        scenario = long_leg(seed)
        ours = plan(scenario, ideal=True)
        model = baseline.model_of(replace(scenario, running_time=ours.min_time * (1 + MARGIN)))
        if abs(gap := ours.energy / model() - 1) > MATCHED:
            print(f"leg {seed}: our energy is {gap:+.3%} from IPOPT's, so it is not counted")
            continue
        # In turns, so that both meet the same load on the machine.
        turns = [
            (
                least_cpu(model, 1),
                least_cpu(partial(plan, scenario, ideal=True)),
                min(first_call(seed) for _ in range(10)),
                least_cpu(partial(plan, scenario), 10),
            )
            for _ in range(5)
        ]
        rows.append([min(times) for times in zip(*turns, strict=True)])
        print(f"leg {seed}: {gap:+.3%};", ", ".join(f"{t * 1e3:.2f} ms" for t in rows[-1]))
    print(f"{len(rows)} of {len(SEEDS)} legs match")
    names = ("IPOPT", "plan(ideal=True)", "its first call on a new line and train", "plan()")
    for column, name in enumerate(names):
        ratios, times = [row[0] / row[column] for row in rows], [row[column] for row in rows]
        print(
            f"{name}: median {median(times) * 1e3:.2f} ms, {median(ratios):.0f}x "
            f"({min(ratios):.0f} to {max(ratios):.0f})"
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
    "accuracy": accuracy,
    "march": march,
    "advice": advice,
    "scaling": scaling,
    "start-up": start_up,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or [name for name in BENCHMARKS if name != "march"]:
        BENCHMARKS[name]()
