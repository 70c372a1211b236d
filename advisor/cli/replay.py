"""`advisor replay`: a recorded run, advised again."""

import sys

import click

from advisor.cli import training
from advisor.cli.options import json_option, speak, units_option
from advisor.cli.output import fail
from advisor.cli.screen import run_screen


@click.command("replay")
@click.argument("run", required=False)
@click.option("--headless", is_flag=True, help="No screen: only compare the advice.")
@training.lang_option
@units_option
@json_option
def command(run: str | None, headless: bool, units: str | None, as_json: bool) -> None:
    """Play a recorded run in the cab. Exits with 1 if the advice differs from the recorded.

    RUN is a record's file, or its number in `advisor history`. Default: the latest.

    \b
    Example:
      advisor replay 12
    """
    exercise, playback = training.replay_of(training.open_record(run))
    speak(units, exercise.scenario.units)
    if headless or (as_json and not sys.stdin.isatty()):
        training.run_out(exercise)
    else:
        from advisor.cab.app import CabApp

        training.need_terminal("Add --headless to run without one.")
        run_screen(CabApp(exercise))
    answers, differences = playback.answers, playback.differences
    training.print_debrief(
        exercise.debrief,
        as_json=as_json,
        after_cab=not headless,
        samples=answers,
        differences=differences,
    )
    if differences:
        fail([f"the advice differs from the record's at {differences} of {answers} samples"])
    if not as_json:
        click.echo(f"The advice is the same as recorded, at all {answers} samples.")
