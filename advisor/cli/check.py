"""`advisor check`: what was understood of a file."""

import shutil
import warnings
from pathlib import Path

import click

from advisor.base.errors import InputError, InputWarning
from advisor.cli.options import json_option, plot_option
from advisor.cli.output import print_json, print_table, write_plot
from advisor.console.options import hint_options
from advisor.files import load_line
from advisor.files.core.hints import Hints
from advisor.files.core.unread import listing_unread
from advisor.files.kinds import KINDS
from advisor.report.findings import findings_of
from advisor.words.measures import use_units


@click.command("check")
@click.argument("file")
@click.option("--as", "kind", type=click.Choice(KINDS), help="What it is. Default: by its content.")
@click.option("--line", metavar="NAME|FILE", help="The line of a timetable or a restriction list.")
@plot_option
@hint_options
@json_option
def command(
    file: str, kind: str | None, line: str | None, plot: Path | None, hints: Hints, as_json: bool
) -> None:
    """Say what a file holds: its format, length, ranges, stops and warnings, with its profile.

    \b
    Example:
      advisor check my-line.xlsx --plot profile.png
    """
    with warnings.catch_warnings(record=True) as caught, listing_unread() as unread:
        warnings.simplefilter("always", InputWarning)
        kind, found = findings_of(file, kind, load_line(line, hints) if line else None, hints)
    notes = [str(each.message) for each in caught if each.category is InputWarning] + found.warnings
    notes += [each.message for each in unread]
    if found.profile:
        use_units(found.profile[0].posts.units)
    if plot:
        if found.profile is None:
            raise InputError(f"{file} has no line to plot. Leave out --plot, or give --line.")
        from advisor.report.profiles import line_figure

        write_plot(plot, line_figure(*found.profile))
    if as_json:
        values = {fact.key: fact.value for fact in found.facts}
        not_read = [
            {"file": each.file, "what": each.what, "may_restrict": each.may_restrict}
            for each in unread
        ]
        print_json({"kind": kind, **values, "unread": not_read, "warnings": notes})
        return
    print_table((kind, ""), ((fact.label, fact.text) for fact in found.facts), "<<")
    if found.profile:
        from advisor.cab.chart.profile import profile_rows

        width = min(max(shutil.get_terminal_size().columns, 60), 140)
        click.echo("\n".join(["", *profile_rows(*found.profile, width)]))
    click.echo(
        "\n".join(["", *(f"Warning: {note}" for note in notes)]) if notes else "\nNo warnings."
    )
