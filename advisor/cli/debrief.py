"""`advisor debrief`: how a recorded run went."""

from pathlib import Path

import click

from advisor.cli import training
from advisor.cli.options import OUTPUT, json_option, speak, units_option
from advisor.cli.output import print_table, write_file
from advisor.training import words


@click.command("debrief")
@click.argument("run", required=False)
@click.option(
    "--html",
    type=OUTPUT,
    is_flag=False,
    flag_value="debrief.html",
    help="Also write a self-contained page. Default name: debrief.html.",
)
@training.lang_option
@units_option
@json_option
def command(run: str | None, html: Path | None, units: str | None, as_json: bool) -> None:
    """Show a run's score, its costliest moments, and driven against advised speed.

    RUN is a record's file, or its number in `advisor history`. Default: the latest.

    \b
    Example:
      advisor debrief 12 --html ana.html
    """
    if html and html.suffix == ".run":
        raise click.UsageError(f"{html} is a record. Put it before --html.")
    record = training.open_record(run)
    speak(units, record.header.scenario.units)
    debrief = record.debrief or training.run_out(training.replay_of(record)[0])
    if html:
        from advisor.report.debrief_page import debrief_page

        write_file(html, debrief_page(debrief).encode())
        click.echo(f"Wrote {html}", err=True)
    training.print_debrief(debrief, as_json=as_json)
    if debrief.legs and not as_json:
        click.echo()
        print_table(*words.leg_table(debrief), "<>>>>")
