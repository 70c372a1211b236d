"""What commands print: tables for people, JSON for programs."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from advisor.base.errors import InputError
from advisor.report.table import Page
from advisor.storage.writing import write_file as write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def print_json(result: Mapping[str, object]) -> None:
    click.echo(json.dumps(result, allow_nan=False))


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


def print_page(page: Page) -> None:
    for part in page:
        if isinstance(part, str):
            click.echo(part)
            continue
        if part.title:
            click.echo(part.title)
        print_table(part.headers, part.rows, part.align)


def fail(messages: Iterable[str]) -> None:
    """Ends with exit code 1 if there is anything to report."""
    if text := "\n".join(messages):
        raise click.ClickException(text)


def print_result(result: Mapping[str, object], page: Page, as_json: bool) -> None:
    if as_json:
        print_json(result)
    else:
        print_page(page)
