"""The `advisor` command."""

import importlib

import click

from advisor.model.errors import InputError
from advisor.model.language import LANGUAGES

COMMANDS = ("drive", "plan", "brake", "debrief", "replay", "history", "hil", "list")


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """Imports a command's module only when it is asked for, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"advisor.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="rail-advisor")
@click.option("--lang", type=click.Choice(LANGUAGES), help="The language of the cab.")
@click.option("--bell", is_flag=True, help="Ring 3 s before each change of advice.")
@click.pass_context
def main(context: click.Context, lang: str | None, bell: bool) -> None:
    """Tells a train driver when to power, hold, coast and brake.

    With no command it opens the start screen. It is a simulator: it is not certified and protects
    no real train.

    \b
    Example:
      advisor drive regional
    """
    if context.invoked_subcommand is None:
        from advisor.cli.start import open_start_screen

        open_start_screen(lang, bell)
