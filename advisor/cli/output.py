"""What commands print: tables for people, JSON for programs."""

import contextlib
import csv
import io
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from advisor.files.writing import write_file as write_file
from advisor.model.errors import InputError
from advisor.model.scenario import Scenario
from advisor.model.units import KM, figure
from advisor.predict.result import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def print_json(result: Mapping[str, object]) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def problems_json(scenario: Scenario, problems: Iterable[Problem]) -> list[dict[str, object]]:
    return [
        {"kind": kind, "km": figure(scenario.line.posts.post(position) / KM), "message": message}
        for kind, position, message in problems
    ]


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with each share of the work. It draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(label, total=1)
        # Redrawn here and not by a thread, since the work may fork.
        yield lambda share: bar.update(task, advance=share, refresh=True)


def write_plot(path: Path, drawing: "Figure") -> None:
    from advisor.report.plots import as_bytes

    if (kind := path.suffix.lower().removeprefix(".")) not in ("png", "svg"):
        raise InputError(f"{path}: a plot is PNG or SVG. End its name in .png or .svg.")
    write_file(path, as_bytes(drawing, kind))


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""

    def cell(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA) else value

    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue().encode()


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has `<` or `>` for each column. Cells are plain text, never markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for header, side in zip(headers, align, strict=True):
        table.add_column(Text(header), justify="left" if side == "<" else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def fail(messages: Iterable[str]) -> None:
    """Ends with exit code 1 if there is anything to report."""
    if text := "\n".join(messages):
        raise click.ClickException(text)
