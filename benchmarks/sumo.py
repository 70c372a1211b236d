"""What following the advice saves on Eclipse SUMO's train, beside the same runs on our plant.

python -m benchmarks.sumo [--seeds N] [--hands] [--hz {2,10}] [LINE ...]

It needs `.[sumo]`. Seeds count from 0, and every run is in the figures. Named lines replace the
usual ones.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from itertools import product
from statistics import mean
from typing import NamedTuple, cast

from advisor.base.errors import InputError
from advisor.base.units import KMH, KWH
from advisor.drivers.scripted import scripted_driver
from advisor.drivers.styles import STYLES
from advisor.files import load_line
from advisor.model.line import NOWHERE, Line
from advisor.model.scenario import Scenario
from advisor.model.timetable import Timetable, Window
from advisor.model.train import Train
from advisor.onboard.advisor import Advisor
from advisor.onboard.journey.itinerary import Itinerary
from advisor.onboard.margins import leg_with_margins
from advisor.predict.leg import Leg
from advisor.predict.refinement import DRIVABLE
from advisor.predict.schedule import USUAL_DWELL
from advisor.predict.trace import State
from advisor.run.controls import Controls
from advisor.run.headless import run_to_end
from advisor.run.session import TIME_TO_SETTLE, Session
from advisor.run.state import Outcome
from benchmarks.saving import table
from firmware_sim.firmware import Equipment, Firmware, Pipe
from firmware_sim.plant import Plant

LINES = ("regional", "mountain-diesel", "single-track")
TRAIN_TYPES = ("RB425", "RB628")
"""An electric unit, and a weak diesel one."""
SUMO, OURS = PLANTS = ("SUMO", "Ours")
BASELINES = ("experienced", "steady")
DRIVERS = ("follow", *BASELINES)
MARGIN = 0.10
"""On each leg, over the fastest run that a driver can make, as in the built-in timetables."""
PRICE_SPAN = 5.0
"""Seconds either side of a leg's time, over which its price of time is taken."""


class Run(NamedTuple):
    line: str
    train_type: str
    plant: str
    driver: str
    seed: int


class Result(NamedTuple):
    outcome: Outcome
    delays: Sequence[float]
    """Of each arrival that was made."""
    prices: Sequence[float]
    """The joules that one second more would save this driver, on each leg."""

    @property
    def punctual_energy(self) -> float:
        """As if every arrival were on time. Only for a run that arrived."""
        legs = zip(self.delays, self.prices, strict=True)
        return self.outcome.energy + sum(delay * price for delay, price in legs)


def _legs(scenario: Scenario) -> Iterator[tuple[Leg, State, float]]:
    """Each as a driver may use it, with its start and the seconds that it is given."""
    itinerary = Itinerary(scenario, None)
    if itinerary.problems:
        raise InputError(f"{scenario.train.name}: {itinerary.problems[0].message}")
    for booked in itinerary.booked_legs:
        leg, start = leg_with_margins(itinerary.route, booked, None), State(booked.start)
        yield leg, start, round((1 + MARGIN) * leg.march(start).trace.end.time)


def timed_scenario(line: Line, train: Train) -> Scenario:
    """Calling everywhere, with only what both plants are given: gradients, limits and stops."""
    straight = Line(line.name, line.length, line.gradient, NOWHERE, line.limit, line.stops)
    scenario = Scenario.calling_everywhere(straight, train)
    first, *later = scenario.timetable.calls
    calls, leaves = [first], 0.0
    for call, (_, _, seconds) in zip(later, _legs(scenario), strict=True):
        due = leaves + seconds
        leaves = due + USUAL_DWELL
        calls.append(replace(call, arrival=Window(due, due), departure=Window(leaves)))
    return replace(scenario, timetable=Timetable(tuple(calls)))


def prices_of_time(scenario: Scenario, driver: str) -> list[float]:
    """From his own plans for a little less time and a little more."""
    prices = []
    for leg, start, seconds in _legs(scenario):
        fast, slow = (
            STYLES[driver].run(leg, start, seconds + more, (), DRIVABLE).trace
            for more in (-PRICE_SPAN, PRICE_SPAN)
        )
        saved = (fast.energy - slow.energy) * scenario.train.inertia
        prices.append(saved / (slow.end.time - fast.end.time))
    return prices


def drive(run: Run, scenario: Scenario, by_hand: bool = False, hz: int = 2) -> Result:
    equipment = Equipment(period_ms=1000 // hz)
    advisor, firmware = Advisor(scenario), Firmware(scenario, run.seed, equipment=equipment)
    driver = scripted_driver(run.driver, scenario, run.seed, None, by_hand=by_hand)
    with ExitStack() as stack:
        if run.plant == SUMO:
            from benchmarks.sumo_train import SumoPlant

            # The odometer and the frames stay, so that the runs differ in their physics alone.
            start = firmware.plant.position
            plant = SumoPlant.on(scenario.line, run.train_type, start, firmware.period)
            firmware.plant = cast(Plant, stack.enter_context(plant))
        session = Session(advisor, Pipe(firmware), Controls(driver), -TIME_TO_SETTLE)
        run_to_end(session)
    delays = [visit.delay for visit in advisor.visits]
    return Result(session.outcome(), delays, prices_of_time(scenario, run.driver))


def _saving(advised: Sequence[Result], baseline: Sequence[Result]) -> str:
    """Both are in the order of their seeds."""
    pairs = list(zip(advised, baseline, strict=True))
    if not all(result.outcome.arrived for pair in pairs for result in pair):
        return "A run did not arrive"
    punctual = [1 - one.punctual_energy / other.punctual_energy for one, other in pairs]
    metered = [1 - one.outcome.energy / other.outcome.energy for one, other in pairs]
    return f"{mean(punctual):.1%} ({min(punctual):.1%}; {mean(metered):.1%})"


def _arrivals(results: Sequence[Result]) -> str:
    delays = [delay for result in results for delay in result.delays]
    return f"{mean(delays):+.1f} ({max(delays, key=abs):+.1f})" if delays else "None"


def comparison(results: Mapping[Run, Result]) -> Iterator[str]:
    """The savings with the arrivals beside them, and how well the rules were kept meanwhile."""
    cases: dict[tuple[str, str, str], dict[str, list[Result]]] = {}
    for run, result in sorted(results.items(), key=lambda each: each[0].seed):
        cases.setdefault(run[:3], {}).setdefault(run.driver, []).append(result)
    heads = ["Line", "Train", "Plant", "`follow`, kWh"]
    heads += [f"Against `{name}`" for name in BASELINES]
    heads += [f"`{name}`, s late" for name in DRIVERS]
    rows = (
        [
            f"`{line}`",
            train_type,
            plant,
            f"{mean(result.outcome.energy for result in by['follow']) / KWH:.1f}",
            *(_saving(by["follow"], by[name]) for name in BASELINES),
            *(_arrivals(by[name]) for name in DRIVERS),
        ]
        for (line, train_type, plant), by in cases.items()
    )
    yield from table(heads, rows)
    yield from table(
        ["Plant", "Runs that arrived", "Worst stop", "Worst overspeed", "Interventions"],
        (
            [plant, *_conduct([r.outcome for run, r in results.items() if run.plant == plant])]
            for plant in dict.fromkeys(run.plant for run in results)
        ),
    )


def _conduct(outcomes: Sequence[Outcome]) -> list[str]:
    return [
        f"{sum(outcome.arrived for outcome in outcomes)} of {len(outcomes)}",
        f"{max(outcome.stop_error for outcome in outcomes):.1f} m",
        f"{max(outcome.overspeed for outcome in outcomes) / KMH:.1f} km/h",
        str(sum(outcome.interventions for outcome in outcomes)),
    ]


def planned(scenarios: Mapping[tuple[str, str], Scenario]) -> Iterator[str]:
    """The savings if each driver kept to his first plan. The rest is in how he mends his errors."""
    rows = []
    for (line, train_type), scenario in scenarios.items():
        legs = list(_legs(scenario))
        advised, *others = (
            sum(STYLES[name].run(*leg, (), DRIVABLE).trace.energy for leg in legs)
            for name in DRIVERS
        )
        rows.append([f"`{line}`", train_type, *(f"{1 - advised / his:.1%}" for his in others)])
    return table(["Plans alone", "Train", *(f"Against `{name}`" for name in BASELINES)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lines", nargs="*", default=LINES)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--hands", action="store_true", help="drive with a person's hands")
    parser.add_argument("--hz", type=int, choices=(2, 10), default=2, help="reports a second")
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error(f"--seeds must be 1 or more, not {options.seeds}")
    if not (find_spec("libsumo") and find_spec("sumo")):
        parser.error("SUMO is not installed. Run: pip install -e '.[sumo]'")
    from benchmarks.sumo_train import matching_train, version

    trains = [matching_train(train_type) for train_type in TRAIN_TYPES]
    try:
        scenarios = {
            (line, train.name): timed_scenario(load_line(line), train)
            for line, train in product(options.lines, trains)
        }
    except InputError as error:
        parser.error(str(error))
    cases = product(scenarios, PLANTS, DRIVERS, range(options.seeds))
    runs = [Run(line, train, plant, driver, seed) for (line, train), plant, driver, seed in cases]
    results: dict[Run, Result] = {}
    with ProcessPoolExecutor() as pool:
        one = partial(drive, by_hand=options.hands, hz=options.hz)
        driven = pool.map(one, runs, (scenarios[run[:2]] for run in runs))
        for run, result in zip(runs, driven, strict=True):
            results[run] = result
            if sys.stderr.isatty():
                print(f"{len(results)} of {len(runs)} runs", end="\r", file=sys.stderr)
    print(
        f"`sumo`: {version()} and our plant at {options.hz} Hz, with seeds 0 to "
        f"{options.seeds - 1} and a {'person' if options.hands else 'script'}'s hands.\n"
        "Energy is the work of traction at the wheel. A saving is the mean with every arrival\n"
        "corrected to its time (the worst seed; the mean as metered). An arrival is the mean\n"
        "(the worst), and a negative one is early.\n"
    )
    print(*comparison(results), *planned(scenarios), sep="\n")


if __name__ == "__main__":
    main()
