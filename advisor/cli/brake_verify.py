"""`advisor brake --verify`: the curves' properties, against the simulated train."""

import math

import click

from advisor.cli.output import fail, print_json, print_table, progress
from advisor.model.scenario import Scenario
from advisor.model.units import KM, KMH, figure
from advisor.study.verification import Margin, Property, Verification, verify
from firmware_sim.long_plant import LongPlant
from firmware_sim.plant import Plant


def show_verification(scenario: Scenario, as_json: bool) -> None:
    with progress("Braking at every target") as advance:
        found = verify(scenario, LongPlant if scenario.train.couplers else Plant, advance)
    if as_json:
        print_json(
            {
                "kind": "etcs" if scenario.train.etcs else "simple",
                "passed": found.passed,
                "least": found.least and _margin_json(scenario, found.least),
                "targets": [_margin_json(scenario, margin) for margin in found.margins],
                "properties": [
                    {"name": each.name, "cases": each.cases, "failures": each.failures}
                    for each in found.properties.values()
                ],
            }
        )
    else:
        _print_tables(scenario, found)
    fail(_complaint(each) for each in found.properties.values() if each.failures)


def _complaint(tested: Property) -> str:
    more = len(tested.failures) - 1
    return tested.failures[0] + (f" (and {more} more; --json lists them)" if more else "")


def _margin_json(scenario: Scenario, margin: Margin) -> dict[str, object]:
    target, run = margin
    return {
        "target": str(target.reason),
        "km": figure(scenario.line.posts.post(target.position) / KM),
        "target_kmh": figure(target.speed / KMH),
        "margin_m": figure(run.margin) if math.isfinite(run.margin) else None,
        "from_kmh": figure(run.speed / KMH),
        "brake": "emergency" if run.emergency else "service",
    }


def _print_tables(scenario: Scenario, found: Verification) -> None:
    kind = "ETCS" if scenario.train.etcs else "simple"
    click.echo(f"{scenario.train.name}, {scenario.rail.name} rail, {kind} curves\n")
    rows = [
        (
            str(target.reason),
            run.trouble or f"{run.margin:z.1f}",
            f"{run.speed / KMH:.0f}",
            "emergency" if run.emergency else "service",
        )
        for target, run in found.margins
    ]
    print_table(("target", "least margin m", "from km/h", "brake"), rows, "<>><")
    click.echo()
    tested = found.properties.values()
    counts = [(each.name, str(each.cases), str(len(each.failures))) for each in tested]
    print_table(("property", "cases", "failed"), counts, "<>>")
    if found.least is None:
        click.echo("\nThe run has no lower limit and no stop.")
    else:
        target, run = found.least
        amount = f"none, as {run.trouble}" if run.trouble else f"{run.margin:z.1f} m"
        click.echo(f"\nLeast margin: {amount}, at the {target.reason}.")
