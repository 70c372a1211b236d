"""What following the advice saves, against a steady driver who keeps the same times.

python -m benchmarks.saving
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np

from advisor.cli.wiring import DRIVERS, scripted_driver, simulated_session
from advisor.files import load_scenario
from advisor.model.scenario import Scenario
from advisor.model.units import KN, KWH
from advisor.onboard.advisor import Advisor
from advisor.run.headless import run_to_end
from advisor.run.state import Outcome

SEEDS = range(3)


def drive(scenario: Scenario, driver: str, seed: int = 0) -> Outcome:
    hands = scripted_driver(driver, scenario, seed, None)
    session = simulated_session(Advisor(scenario), hands, seed)
    run_to_end(session)
    return session.outcome()


def compare(name: str, margin: float | None) -> str:
    scenario = load_scenario(name)
    if margin is not None:
        scenario = replace(scenario.untimed(), margin=margin)
    energy, off_time = {}, {}
    for driver in ("follow", "steady", "flat-out"):
        outcomes = [drive(scenario, driver, seed) for seed in SEEDS]
        energy[driver] = np.mean([outcome.energy for outcome in outcomes]) / KWH
        off_time[driver] = max(abs(outcome.lateness) for outcome in outcomes)
    others = (
        f"{driver} {energy[driver]:.1f} kWh, within {off_time[driver]:.0f} s: "
        f"saves {1 - energy['follow'] / energy[driver]:.1%}"
        for driver in ("steady", "flat-out")
    )
    return (
        f"{name}, {'its timetable' if margin is None else f'{margin:.0%} margin'}: "
        f"follow {energy['follow']:.1f} kWh, within {off_time['follow']:.0f} s; {'; '.join(others)}"
    )


def contrast(name: str, driver: str) -> str:
    outcome = drive(load_scenario(name), driver)
    coupler = f", peak {outcome.max_coupler / KN:.0f} kN" if outcome.max_coupler else ""
    return (
        f"{name}, {driver}: {outcome.time:.0f} s, {outcome.fuel_l:.1f} l, "
        f"{outcome.signal_stops} signal stops{coupler}"
    )


def main() -> None:
    cases = [("regional", m) for m in (None, 0.03, 0.06, 0.12)] + [("mountain-diesel", None)]
    with ProcessPoolExecutor() as pool:
        print(*pool.map(compare, *zip(*cases, strict=True)), sep="\n")
        runs = product(("single-track", "heavy-haul"), DRIVERS)
        print(*pool.map(contrast, *zip(*runs, strict=True)), sep="\n")


if __name__ == "__main__":
    main()
