"""What following the advice saves against each scripted driver, with each kind of hands.

python -m benchmarks.saving [--seeds N] [SCENARIO ...]

Seeds count from 0, and every run is in the figures. Named scenarios replace the usual ones.
"""

import argparse
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from statistics import mean
from typing import NamedTuple

from advisor.base.units import KMH, KN, KWH
from advisor.cli.wiring import DRIVERS
from advisor.drivers.styles import STYLES
from advisor.files import load_scenario, load_train
from advisor.model.scenario import Scenario
from advisor.run.state import Outcome
from tests.support.closed_loop import drive

BASELINES = [name for name in DRIVERS if name != "follow"]
PUNCTUAL = [name for name in BASELINES if STYLES[name].keeps_time]
HANDS = {False: "A script's", True: "A person's"}


class Case(NamedTuple):
    name: str
    margin: float | None = None
    """In place of the scenario's timetable."""
    train: str = ""

    def __str__(self) -> str:
        name = f"`{self.name}`" + (f" by `{self.train}`" if self.train else "")
        return name + (f" at a margin of {self.margin:.0%}" if self.margin else "")

    def scenario(self) -> Scenario:
        scenario = load_scenario(self.name)
        scenario = replace(scenario, train=load_train(self.train)) if self.train else scenario
        return replace(scenario.untimed(), margin=self.margin) if self.margin else scenario


class Run(NamedTuple):
    case: Case
    by_hand: bool
    driver: str
    seed: int


COMPARED = [*(Case("regional", m) for m in (None, 0.03, 0.06, 0.12)), Case("mountain-diesel")]
COMPARED += [Case("regional", m, t) for t in ("emu160", "emu160-losses") for m in (0.06, 0.12)]
CONTRASTED = [Case("single-track"), Case("heavy-haul")]


def _outcome(run: Run) -> Outcome:
    return drive(run.case.scenario(), run.driver, run.seed, run.by_hand)


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    for row in (heads, ["---"] * len(heads), *rows):
        yield f"| {' | '.join(map(str, row))} |"
    yield ""


def comparison(outcomes: Mapping[Run, Outcome]) -> Iterator[str]:
    """The savings, their range, and how well each driver kept the rules while he made them."""
    energies: dict[tuple[Case, bool], dict[str, list[float]]] = {}
    for run, outcome in outcomes.items():
        energies.setdefault(run[:2], {}).setdefault(run.driver, []).append(outcome.energy)
    rows, savings = [], []
    for (case, by_hand), used in energies.items():
        advised = mean(used["follow"])
        savings.append({name: 1 - advised / mean(used[name]) for name in BASELINES})
        shares = (f"{share:.1%}" for share in savings[-1].values())
        rows.append([case, HANDS[by_hand], f"{advised / KWH:.1f}", *shares])

    def span(*names: str) -> str:
        shares = [saving[name] for saving in savings for name in names]
        return f"{min(shares):.1%} to {max(shares):.1%}"

    heads = ["Run", "Hands", "`follow`, kWh", *(f"Saved against `{name}`" for name in BASELINES)]
    yield from table(heads, [*rows, ["Range", "", "", *map(span, BASELINES)]])
    yield f"In simulation the advice saves {span(*PUNCTUAL)} against drivers who keep time.\n"
    yield from table(
        ["Driver", "Runs that arrived", "Last arrival", "Worst overspeed", "Interventions"],
        (
            [f"`{name}`", *_conduct([o for run, o in outcomes.items() if run.driver == name])]
            for name in DRIVERS
        ),
    )


def _conduct(outcomes: Sequence[Outcome]) -> list[str]:
    lateness = [outcome.lateness for outcome in outcomes]
    return [
        f"{sum(outcome.arrived for outcome in outcomes)} of {len(outcomes)}",
        f"{min(lateness):+.0f} to {max(lateness):+.0f} s",
        f"{max(outcome.overspeed for outcome in outcomes) / KMH:.1f} km/h",
        str(sum(outcome.interventions for outcome in outcomes)),
    ]


def contrast(outcomes: Mapping[Run, Outcome]) -> Iterator[str]:
    """Single runs, where signals and couplers matter as much as fuel."""
    rows: dict[tuple[Case, str], list[str]] = {}
    for run, outcome in outcomes.items():
        parts = [f"{outcome.fuel_l:.1f} l", f"{outcome.time:.0f} s"]
        parts += [f"peak {outcome.max_coupler / KN:.0f} kN"] if outcome.max_coupler else []
        parts += [f"signal stops: {outcome.signal_stops}"] if outcome.signal_stops else []
        parts += [f"{outcome.overspeed / KMH:.1f} km/h over"] if outcome.overspeed else []
        parts += [] if outcome.arrived else ["did not arrive"]
        rows.setdefault((run.case, HANDS[run.by_hand]), []).append(", ".join(parts))
    heads = ["Seed 0", "Hands", *(f"`{name}`" for name in DRIVERS)]
    yield from table(heads, ([*key, *cells] for key, cells in rows.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=Case)
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:

        def driven(cases: Sequence[Case], seeds: int) -> dict[Run, Outcome]:
            runs = [Run(*each) for each in product(cases, HANDS, DRIVERS, range(seeds))]
            return dict(zip(runs, pool.map(_outcome, runs), strict=True))

        print(f"`saving`: simulated runs, with seeds 0 to {options.seeds - 1}. In each row every")
        print("driver has the same hands. A negative time is early.\n")
        compared = driven(options.scenarios or COMPARED, options.seeds)
        print(*comparison(compared), sep="\n", flush=True)
        if not options.scenarios:
            print(*contrast(driven(CONTRASTED, 1)), sep="\n")


if __name__ == "__main__":
    main()
