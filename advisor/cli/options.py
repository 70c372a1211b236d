"""The options that several commands share."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

import click

from advisor.files import assemble
from advisor.model.rail import RAILS

Callback: TypeAlias = Callable[..., None]


class Number(click.FloatRange):
    """A range that also refuses NaN, which passes every comparison that click makes."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


SPEED = Number(0, 600)
SHARE = Number(0.05, 1)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
train_option = click.option("--train", metavar="NAME|FILE", help="A built-in train or a file.")
rail_option = click.option(
    "--rail", type=click.Choice(list(RAILS), case_sensitive=False), help="The rail's condition."
)

_SCENARIO_OPTIONS = (
    click.argument("scenario", required=False),
    click.option("--line", metavar="NAME|FILE", help="A built-in line or a file."),
    train_option,
    click.option("--from", "first", metavar="STOP", help="Start here. Unnamed stops are 0, 1, ..."),
    click.option("--to", "last", metavar="STOP", help="End here; before --from, run backwards."),
    click.option(
        "--time",
        type=Number(0, 1e7, min_open=True),
        metavar="SECONDS",
        help="The running time of the whole run, in place of the timetable.",
    ),
    click.option(
        "--margin",
        type=Number(0, 1e4),
        metavar="PERCENT",
        help="Time added to the fastest run, in place of the timetable. With neither: 6.",
    ),
    click.option("--restrictions", metavar="FILE", help="A table of temporary restrictions."),
    rail_option,
)


def scenario_options(callback: Callback) -> Callback:
    """Adds the options that describe a run, and hands the command one `scenario` in their place."""

    @functools.wraps(callback)
    def with_scenario(time: float | None, margin: float | None, **options: Any) -> None:
        if time is not None and margin is not None:
            raise click.UsageError("Give --time or --margin, not both.")
        parts = ("scenario", "line", "train", "first", "last", "restrictions", "rail")
        scenario = assemble(**{name: options.pop(name) for name in parts})
        if time is not None:
            scenario = replace(scenario.untimed(), running_time=time)
        elif margin is not None:
            scenario = replace(scenario.untimed(), margin=margin / 100)
        callback(scenario=scenario, **options)

    command: Callback = with_scenario
    for option in reversed(_SCENARIO_OPTIONS):
        command = option(command)
    return command
