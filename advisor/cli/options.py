"""The options that several commands share."""

import functools
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from advisor.console.options import Callback, run_options, with_options
from advisor.model.in_force import with_hours_applied
from advisor.model.scenario import Scenario
from advisor.words.measures import Units, use_units


class Finite(click.FloatRange):
    """A range that also refuses NaN, which passes every comparison that click makes."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


OUTPUT = click.Path(dir_okay=False, path_type=Path)
SPEED_TYPE = Finite(0, 600)
MARGIN_TYPE = Finite(0, 1000)
SHARE_TYPE = Finite(0.05, 1)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
plot_option = click.option("--plot", type=OUTPUT, help="Draw it, as .png or .svg.")
prices_option = click.option("--prices", metavar="FILE", help="Default: Portuguese ones of 2009.")
units_option = click.option(
    "--units",
    type=click.Choice([units.value for units in Units]),
    help="Imperial speaks mph and miles. Default: the run's own, or metric.",
)
_TIME_OPTIONS = (
    click.option(
        "--time",
        type=Finite(0, 1e7, min_open=True),
        metavar="SECONDS",
        help="The running time of the whole run, in place of the timetable.",
    ),
    click.option(
        "--margin",
        type=MARGIN_TYPE,
        metavar="PERCENT",
        help="Time added to the fastest run, in place of the timetable. With neither: 6.",
    ),
)


def speak(units: str | None, default: Units) -> Units:
    """Takes up the units of the command's own option, or of the one before the command's name."""
    chosen = Units(units or click.get_current_context().find_root().params["units"] or default)
    use_units(chosen)
    return chosen


def scenario_options(callback: Callback) -> Callback:
    """Adds the options that describe a run, and hands the command one `scenario` in their place."""

    @functools.wraps(callback)
    def with_time(
        scenario: Scenario,
        time: float | None,
        margin: float | None,
        units: str | None,
        **options: Any,
    ) -> None:
        if time is not None and margin is not None:
            raise click.UsageError("Give --time or --margin, not both.")
        if time is not None:
            scenario = replace(scenario.untimed(), running_time=time)
        elif margin is not None:
            scenario = replace(scenario.untimed(), margin=margin / 100)
        scenario = replace(scenario, units=speak(units, scenario.units))
        callback(scenario=with_hours_applied(scenario), **options)

    return run_options(with_options(with_time, (*_TIME_OPTIONS, units_option)))
