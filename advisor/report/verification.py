"""The proof of the braking curves, as JSON and as tables."""

import math

from advisor.base.units import KMH, figure
from advisor.model.scenario import Scenario
from advisor.report.table import Page, TextTable
from advisor.study.braking.verification import Margin, Verification
from advisor.words.posts import posts_json


def verification_json(scenario: Scenario, found: Verification) -> dict[str, object]:
    return {
        "kind": "etcs" if scenario.train.etcs else "simple",
        "passed": found.passed,
        "least": found.least and _margin_json(scenario, found.least),
        "targets": [_margin_json(scenario, margin) for margin in found.margins],
        "properties": [
            {"name": each.name, "cases": each.cases, "failures": each.failures}
            for each in found.properties.values()
        ],
    }


def _margin_json(scenario: Scenario, margin: Margin) -> dict[str, object]:
    target, run = margin
    return {
        "target": str(target.reason),
        **posts_json(km=scenario.line.posts.post(target.position)),
        "target_kmh": figure(target.speed / KMH),
        "margin_m": figure(run.margin) if math.isfinite(run.margin) else None,
        "from_kmh": figure(run.speed / KMH),
        "brake": "emergency" if run.emergency else "service",
    }


def verification_text(scenario: Scenario, found: Verification) -> Page:
    kind = "ETCS" if scenario.train.etcs else "simple"
    yield (f"{scenario.train.name}, {scenario.rail.name} rail, {kind} curves\n")
    rows = [
        (
            str(target.reason),
            run.trouble or f"{run.margin:z.1f}",
            f"{run.speed / KMH:.0f}",
            "emergency" if run.emergency else "service",
        )
        for target, run in found.margins
    ]
    yield TextTable("", ("target", "least margin m", "from km/h", "brake"), rows, "<>><")
    yield ""
    tested = found.properties.values()
    counts = [(each.name, str(each.cases), str(len(each.failures))) for each in tested]
    yield TextTable("", ("property", "cases", "failed"), counts, "<>>")
    if found.least is None:
        yield ("\nThe run has no lower limit and no stop.")
    else:
        target, run = found.least
        amount = f"none, as {run.trouble}" if run.trouble else f"{run.margin:z.1f} m"
        yield (f"\nLeast margin: {amount}, at the {target.reason}.")
