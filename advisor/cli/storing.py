"""`advisor restrictions --import` and `--forget`."""

from datetime import datetime
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.cli.output import print_json
from advisor.files.core.hints import Hints
from advisor.files.core.source import open_source
from advisor.files.tables.lists import read_lists
from advisor.study.restrictions.store import Store


def change(
    store: Store,
    files: tuple[str, ...],
    forget: datetime | None,
    line: str | None,
    hints: Hints,
    *,
    as_json: bool,
) -> None:
    """Every file is read before the store is touched."""
    if files and forget:
        raise InputError("give --import or --forget, not both.")
    if forget:
        store.forget(forget.date())
        days, rows, changed = [forget.date()], 0, 1
        words = f"The list for {days[0]} is gone from {store.path}."
    else:
        # A line that is given as a file is named after it.
        name = Path(line).stem if line and Path(line).is_file() else line
        lists = [read_lists(open_source(file, "restriction list", hints), name) for file in files]
        days = sorted({day for each in lists for day in each})
        merged = {day: tuple(row for each in lists for row in each.get(day, ())) for day in days}
        rows, changed = sum(map(len, merged.values())), store.add(merged)
        period = " to ".join(dict.fromkeys(map(str, (days[0], days[-1]))))
        words = f"Rows for {period}: {rows}, {'now' if changed else 'already'} in {store.path}."
    if as_json:
        names = [day.isoformat() for day in days]
        print_json({"store": str(store.path), "days": names, "rows": rows, "days_changed": changed})
    else:
        click.echo(words)
