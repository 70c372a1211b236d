"""`advisor analyse`: its energy and its fit of the drive against the plant, and its speed.

python -m benchmarks.analysis accuracy [--runs N] [--seeds N]
python -m benchmarks.analysis meter [--seeds N]
python -m benchmarks.analysis speed [--ride FILE --line FILE --train FILE]
"""

import argparse
import gc
import itertools
import os
import tempfile
import time
import timeit
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from advisor.analysis.batch import analyse_files, judge_together
from advisor.analysis.ride import DrivenRide, analyse_ride, both_directions
from advisor.analysis.summary import summarise
from advisor.cli.wiring import DRIVERS
from advisor.files import assemble
from advisor.files.rides import load_ride
from advisor.model.scenario import Scenario
from advisor.predict.route import Route
from tests.support.phone import PHONES, START, Truth, as_gpx, record, simulate
from tests.support.trains import perturbed

MOST_ERROR, MOST_TIMES_GPXPY, MOST_GROWTH = 0.03, 3.0, 1.5
RIDE_SECONDS = 90 * 60


def accuracy(runs: int, seeds: int) -> bool:
    scenarios = (
        assemble(scenario="regional"),
        assemble(scenario="mountain-diesel"),
        assemble(line="regional", train="emu160"),
    )
    errors: dict[str, list[float]] = {name: [] for name in PHONES}
    covered: dict[str, list[bool]] = {name: [] for name in PHONES}
    numbers = itertools.count()
    for scenario, driver, run in itertools.product(scenarios, DRIVERS, range(runs)):
        truth, routes = simulate(scenario, driver, run), both_directions(Route.of(scenario))
        for (name, phone), _ in itertools.product(PHONES.items(), range(seeds)):
            ride = analyse_ride(record(truth, scenario.line, phone, next(numbers)), routes)
            errors[name].append(ride.figures.energy / truth.energy[-1] - 1)
            covered[name] += _covered(ride, truth)
    for name, found in errors.items():
        sizes = np.abs(found)
        print(
            f"{name:17} {len(found)} rides: mean {np.mean(found):+.1%}, 95% within "
            f"{np.percentile(sizes, 95):.1%}, worst {sizes.max():.1%}, "
            f"{(sizes > MOST_ERROR).sum()} over {MOST_ERROR:.0%}; "
            f"{np.mean(covered[name]):.0%} of legs within the sensor's ±"
        )
    return all(np.abs(found).max() <= MOST_ERROR for found in errors.values())


def _covered(ride: DrivenRide, truth: Truth) -> list[bool]:
    starts = [leg.departure - START + truth.time[0] - 20 for leg in ride.legs]
    used = np.diff(np.interp([*starts, truth.time[-1]], truth.time, truth.energy))
    return [
        abs(leg.figures.energy - true) <= 2 * leg.figures.sensor_error
        for leg, true in zip(ride.legs, used, strict=True)
    ]


def meter(seeds: int) -> bool:
    """The plant's drive is never the file's, and in turn its mass and resistance are not either."""
    scenario, is_covered = assemble(line="regional", train="emu160"), []
    route, true = Route.of(scenario), {"efficiency": 0.78, "regeneration": 0.6, "auxiliary_kw": 60}
    errors = "efficiency_uncertainty", "regeneration_uncertainty", "auxiliary_uncertainty_kw"
    drive = replace(scenario.train, efficiency=0.78, regeneration=0.6, auxiliary_power=60e3)
    for mass, resistance in ((1.0, 1.0), (1.04, 1.0), (1.0, 1.15)):
        truth = simulate(scenario, "experienced", 0, perturbed(drive, mass, resistance))
        for kind in ("power", "energy"):
            rows = []
            for phone, seed in itertools.product(PHONES.values(), range(seeds)):
                ride = record(truth, scenario.line, phone._replace(meter=kind), seed)
                judged = judge_together([analyse_ride(ride, both_directions(route))], route)
                fit = summarise(judged, route, fits=True)["fit"]["drive"]
                assert fit["can_tell"], fit["reason"]
                rows.append([[fit[key] - true[key] for key in true], [fit[key] for key in errors]])
            off, stated = np.abs(rows).transpose(1, 0, 2)
            is_covered += (off <= stated).ravel().tolist()
            figures = zip(true, off.mean(0), off.max(0), stated.mean(0), strict=True)
            print(
                f"mass {mass:.0%}, resistance {resistance:.0%}, {kind}, {len(rows)} rides:",
                "; ".join("{} off {:.3f}, worst {:.3f}, ± {:.3f}".format(*x) for x in figures),
            )
    print(f"{np.mean(is_covered):.0%} of the figures are within their ±")
    return bool(np.mean(is_covered) >= 0.9)


def _shuttle(scenario: Scenario) -> Truth:
    """Out and back for 90 minutes. It has no energy."""
    back = scenario.between(scenario.line.stops[-1].name, scenario.line.stops[0].name)
    out, home = simulate(scenario, "follow", 0), simulate(back, "follow", 0)
    home = home._replace(position=scenario.line.length - home.position)
    parts, now = [], 0.0
    for part in (out, home, out, home):
        parts.append(np.array(part._replace(time=part.time - part.time[0] + now)))
        now = parts[-1][0, -1] + 60
    rows = np.hstack(parts)
    return Truth(*rows[:, rows[0] < RIDE_SECONDS])


def speed(path: Path, route: Route) -> bool:
    import gpxpy

    def analyse(count: int) -> None:
        found = list(analyse_files([str(path)] * count, load_ride, route))
        rides = [ride for ride in found if isinstance(ride, DrivenRide)]
        assert len(rides) == count, found[0]
        summarise(judge_together(rides, route), route, fits=True)

    theirs, ours = (
        min(timeit.repeat(work, gc.enable, time.process_time, repeat=7, number=1))
        for work in (lambda: gpxpy.parse(path.read_text("utf-8")), lambda: analyse(1))
    )
    print(f"one ride, read and analysed: {ours:.3f} s, {ours / theirs:.2f} times gpxpy's parsing")
    each = {}
    for count in (25, 100):
        # Processor time, the workers' included, is what other load on the machine leaves alone.
        before = np.array(os.times())
        analyse(count)
        *used, elapsed = np.array(os.times()) - before
        each[count] = sum(used) / count
        print(
            f"{count} rides: {elapsed:.1f} s with {sum(used) / elapsed:.1f} of {os.cpu_count()} "
            f"cores busy, {each[count]:.3f} s of processor time each"
        )
    return ours < MOST_TIMES_GPXPY * theirs and each[100] < MOST_GROWTH * each[25]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("accuracy", "meter", "speed"))
    parser.add_argument("--runs", type=int, default=2, help="for each train and driver")
    parser.add_argument("--seeds", type=int, default=10, help="recordings of a run by each phone")
    parser.add_argument("--ride", type=Path)
    parser.add_argument("--line", default="regional")
    parser.add_argument("--train", default="ute2240")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if options.what == "accuracy":
        raise SystemExit(not accuracy(options.runs, options.seeds))
    if options.what == "meter":
        raise SystemExit(not meter(options.seeds))
    scenario = assemble(line=options.line, train=options.train)
    with tempfile.TemporaryDirectory() as folder:
        path = options.ride or Path(folder, "synthetic.gpx")
        if not options.ride:
            path.write_text(as_gpx(record(_shuttle(scenario), scenario.line, PHONES["faulty"], 0)))
        raise SystemExit(not speed(path, Route.of(scenario)))


if __name__ == "__main__":
    main()
