"""The `advisor` command."""

import importlib

import click

from advisor.base.errors import suggest
from advisor.console.encoding import write_lookalikes
from advisor.console.messages import plain_messages
from advisor.words.language import LANGUAGES
from advisor.words.measures import Units, use_units

COMMANDS = (
    *("drive", "class", "plan", "brake", "debrief", "replay", "history", "hil", "monitor"),
    *("dynamics", "compare", "restrictions", "capacity", "import", "analyse", "check"),
    *("new", "list"),
)


class _Commands(click.Group):
    """Imports a command's module only when it is asked for, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"advisor.cli.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"there is no command '{args[0]}'. {suggest(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # The list of commands is printed from here, before any is invoked.
        write_lookalikes()
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        ctx.call_on_close(lambda: use_units(Units.METRIC))
        with plain_messages():
            return super().invoke(ctx)


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="rail-advisor")
@click.option("--lang", type=click.Choice(LANGUAGES), help="The language of the cab.")
@click.option("--units", type=click.Choice([u.value for u in Units]), help="The units of the cab.")
@click.option("--bell", is_flag=True, help="Ring 3 s before each change of advice.")
@click.pass_context
def main(context: click.Context, lang: str | None, units: str | None, bell: bool) -> None:
    """Tells a train driver when to power, hold, coast and brake.

    With no command it opens the start screen. It is a simulator: it is not certified and protects
    no real train.

    \b
    Example:
      advisor drive regional
    """
    if context.invoked_subcommand is None:
        from advisor.cli.start import open_start_screen

        open_start_screen(lang, Units(units or Units.METRIC), bell)
