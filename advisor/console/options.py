"""The command-line options that choose a run's files and say how to read them."""

import functools
import inspect
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias

import click
from click.core import ParameterSource

from advisor.base.errors import InputError, warn
from advisor.base.units import KMH
from advisor.files.assembly import assemble
from advisor.files.core import hints as choices
from advisor.files.core import limits
from advisor.files.core.hints import Hints
from advisor.files.core.limits import SPEED_LIMIT
from advisor.model.rail import RAILS

Callback: TypeAlias = Callable[..., None]
Decorator: TypeAlias = Callable[[Callback], Callback]


class _Post(click.ParamType):  # type: ignore[type-arg]  # generic only in the newest click
    """In metres."""

    name = "post"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from advisor.files.core.posts import post_in

        if (post := post_in(str(value))) is None or not limits.POST.admits(post):
            self.fail(f"'{value}' is not a post such as 12.4, 12.4#2 or '7m 56ch'.", param, ctx)
        return post


POST_TYPE = _Post()
DATE_TYPE = click.DateTime(["%Y-%m-%d"])
train_option = click.option("--train", metavar="NAME|FILE", help="A built-in train or a file.")
empty_option = click.option("--empty", is_flag=True, help="Run the wagons without their load.")
rail_option = click.option(
    "--rail", type=click.Choice(list(RAILS), case_sensitive=False), help="The rail's condition."
)
from_option = click.option(
    "--from", "first", metavar="STOP", help="Start here. Unnamed stops are 0, 1, ..."
)
to_option = click.option(
    "--to", "last", metavar="STOP", help="End here; before --from, run backwards."
)
restrictions_option = click.option(
    "--restrictions", metavar="FILE", help="A table of temporary restrictions."
)
_RUN_OPTIONS: tuple[Decorator, ...] = (
    click.argument("scenario", required=False),
    click.option("--line", metavar="NAME|FILE", help="A built-in line or a file."),
    train_option,
    empty_option,
    from_option,
    to_option,
    restrictions_option,
    click.option("--timetable", metavar="FILE", help="A table of calls and times."),
    rail_option,
)
_HINT_OPTIONS: tuple[Decorator, ...] = (
    click.option("--date", type=DATE_TYPE, help="The day, for dated restrictions."),
    click.option("--limit", type=float, metavar="KMH", help="For a line table with no limits."),
    click.option(
        "--post-unit", type=click.Choice(choices.POST_UNITS), help="If a table does not say."
    ),
    click.option("--gradient-unit", type=click.Choice(choices.GRADIENT_UNITS), help="Likewise."),
    click.option("--decimal-mark", type=click.Choice(choices.DECIMAL_MARKS), help="Likewise."),
    click.option("--date-order", type=click.Choice(choices.DATE_ORDERS), help="Likewise."),
    click.option(
        "--pick", multiple=True, metavar="NAME", help="A sheet, path, train or line of several."
    ),
    click.option("--ignore-column", multiple=True, metavar="HEADING", help="Leave it unread."),
    click.option(
        "--segments",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        metavar="FOLDER",
        help="Where a SFERA journey's segment files are.",
    ),
)


def with_options(command: Callback, options: Sequence[Decorator]) -> Callback:
    for option in reversed(options):
        command = option(command)
    return command


def hint_options(callback: Callback) -> Callback:
    """Hands the command one `hints` in place of these options."""

    @functools.wraps(callback)
    def with_hints(date: datetime | None, limit: float | None, **options: Any) -> None:
        if limit is not None and not SPEED_LIMIT.admits(limit := limit * KMH):
            raise InputError(f"--limit: {SPEED_LIMIT.complaint(limit)}")
        given = {name: options.pop(name) for name in Hints._fields if name in options}
        callback(hints=Hints(date=date.date() if date else None, limit=limit, **given), **options)

    return with_options(with_hints, _HINT_OPTIONS)


def run_options(callback: Callback) -> Callback:
    """Hands the command one `scenario` in place of the options that make it up."""
    parts = inspect.signature(assemble).parameters

    @functools.wraps(callback)
    def with_scenario(**options: Any) -> None:
        scenario = assemble(**{name: options.pop(name) for name in parts})
        callback(scenario=scenario, **options)

    return with_options(hint_options(with_scenario), _RUN_OPTIONS)


def given_options() -> dict[str, str]:
    """How the user wrote each parameter that is on the command line, by its name."""
    context = click.get_current_context()
    return {
        each.name: each.opts[0] if isinstance(each, click.Option) else each.human_readable_name
        for each in context.command.params
        if each.name and context.get_parameter_source(each.name) is ParameterSource.COMMANDLINE
    }


def refuse_unused(message: str, *names: str) -> None:
    """Refuses any of these options that the user gave. `{}` in the message stands for it."""
    for name, option in given_options().items():
        if name in names:
            raise InputError(message.format(option))


def warn_of_unused(why: str, *names: str) -> None:
    """For options that a release accepted where they do nothing, so that scripts keep working."""
    for name, option in given_options().items():
        if name in names:
            warn(f"{option} {why}, and is ignored.")
