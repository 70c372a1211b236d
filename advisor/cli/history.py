"""`advisor history`: each trainee's runs and progress."""

from itertools import groupby
from pathlib import Path

import click

from advisor.base.errors import InputError, suggest
from advisor.cli.options import json_option
from advisor.cli.output import print_json, print_table, write_file
from advisor.report.csv_files import csv_bytes
from advisor.training.history import History, HistoryEntry

RECENT = 20


@click.command("history")
@click.option("--trainee", metavar="NAME", help="Only this trainee, with every run.")
@click.option(
    "--csv",
    "csv_path",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="Write every run as CSV; - is standard output.",
)
@json_option
def command(trainee: str | None, csv_path: Path | None, as_json: bool) -> None:
    """Show each trainee's progress on each scenario, and the latest runs.

    \b
    Example:
      advisor history --trainee Ana --csv ana.csv
    """
    history = History()
    entries = history.entries()
    if trainee is not None and entries:
        names = [entry.trainee for entry in entries]
        entries = [entry for entry in entries if entry.trainee.casefold() == trainee.casefold()]
        if not entries:
            raise InputError(f"no run is by '{trainee}'. {suggest(trainee, names)}")
    if csv_path and str(csv_path) == "-":
        click.echo(csv_bytes([HistoryEntry._fields, *entries]), nl=False)
        return
    if csv_path:
        # The mark makes a spreadsheet read accents rightly.
        write_file(csv_path, b"\xef\xbb\xbf" + csv_bytes([HistoryEntry._fields, *entries]))
    if as_json:
        print_json({"runs": [entry._asdict() for entry in entries]})
    elif not entries:
        click.echo(f"No run has been recorded in {history.folder}.")
    else:
        headers = ("trainee", "scenario", "runs", "first", "best", "latest", "passed")
        print_table(headers, _progress(entries), "<<>>>><")
        click.echo()
        headers = ("run", "started", "trainee", "scenario", "mode", "score", "result")
        print_table(headers, map(_run, entries if trainee else entries[-RECENT:]), "><<<<><")


def _progress(entries: list[HistoryEntry]) -> list[tuple[str, ...]]:
    def course(entry: HistoryEntry) -> tuple[str, str]:
        return entry.trainee, entry.scenario

    rows = []
    for names, group in groupby(sorted(entries, key=course), key=course):
        runs = list(group)
        scores = [run.score for run in runs if run.score is not None]
        shown = [f"{s:.1f}" for s in (scores[0], max(scores), scores[-1])] if scores else [""] * 3
        modes = sorted({run.mode for run in runs if run.passed})
        rows.append((*names, str(len(runs)), *shown, ", ".join(modes)))
    return rows


def _run(entry: HistoryEntry) -> tuple[str, ...]:
    if entry.score is None:
        result = "cut off, or under way"
    elif not entry.arrived:
        result = "did not arrive"
    else:
        result = {True: "passed", False: "not passed", None: "arrived"}[entry.passed]
    score = "" if entry.score is None else f"{entry.score:.1f}"
    started = entry.started[:16].replace("T", " ")
    return str(entry.id), started, entry.trainee, entry.scenario, entry.mode, score, result
