"""`advisor brake --etcs`: the curves to the last stop."""

import math
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.base.units import KMH, figure
from advisor.cli.output import fail, print_json, print_table, write_plot
from advisor.model.scenario import Scenario
from advisor.predict.etcs import etcs_curves
from advisor.predict.etcs_rates import shortfalls
from advisor.predict.route import Route
from advisor.study.braking.etcs_table import CURVE_NAMES, CurveRow, distances
from advisor.words.posts import posts_json

ROW_KMH = 5


def show_curves(
    scenario: Scenario, kmh: float, to_kmh: float, plot: Path | None, as_json: bool
) -> None:
    train, posts = scenario.train, scenario.line.posts
    curves = etcs_curves(scenario, speed=to_kmh * KMH)
    if not to_kmh < kmh <= figure(train.top_speed / KMH):
        raise InputError(
            f"--speed {kmh:g} must be above {to_kmh:g} and no more than the top speed of "
            f"{train.name}, {train.top_speed / KMH:g} km/h"
        )
    lower = (each for each in range(0, math.ceil(kmh), ROW_KMH) if each > to_kmh)
    rows = distances(curves, (each * KMH for each in (*lower, kmh)))
    for shortfall in shortfalls(Route.of(scenario)):
        click.echo(f"Warning: {shortfall}", err=True)
    if plot:
        from advisor.report.braking_curves import etcs_figure

        write_plot(plot, etcs_figure(scenario, curves, kmh * KMH))
    place = curves.target.position
    if as_json:
        print_json(
            {
                **posts_json(km=posts.post(place)),
                "target_kmh": figure(to_kmh),
                "curves": [_row_json(row) for row in rows],
            }
        )
    else:
        target = f"a limit of {to_kmh:g} km/h" if to_kmh else "the stop"
        click.echo(
            f"{train.name}, {scenario.rail.name} rail: metres before {target} at "
            f"{posts.label(place)}\n"
        )
        cells = [
            (f"{speed / KMH:g}", *("-" if each is None else f"{each:z.0f}" for each in metres))
            for speed, *metres in reversed(rows)
        ]
        print_table(("km/h", *CURVE_NAMES), cells, ">" * len(CurveRow._fields))
    if lost := [row.speed for row in rows if row.sbi is None]:
        fail(
            [
                f"ETCS cannot count on slowing {train.name} from {lost[0] / KMH:g} km/h: the "
                f"descent to {posts.label(place)} is too steep for its rates"
            ]
        )


def _row_json(row: CurveRow) -> dict[str, float | None]:
    metres = zip(CurveRow._fields[1:], row[1:], strict=True)
    return {
        "speed_kmh": figure(row.speed / KMH),
        **{f"{name}_m": None if each is None else figure(each) for name, each in metres},
    }
