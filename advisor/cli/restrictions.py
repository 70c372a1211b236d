"""`advisor restrictions`: what each speed restriction costs."""

from datetime import datetime
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.cli import storing
from advisor.cli.options import OUTPUT, Finite, json_option, prices_option
from advisor.cli.output import print_json, print_table, progress, write_file
from advisor.console.options import DATE_TYPE, from_option, hint_options, to_option, train_option
from advisor.files.core.hints import Hints
from advisor.files.toml.prices import load_prices
from advisor.model.network import Network
from advisor.report import restriction_tables as tables
from advisor.report.csv_files import records_csv
from advisor.study.restrictions import subject as studied
from advisor.study.restrictions.calendar import Calendar, calendar_of
from advisor.study.restrictions.changes import Changes
from advisor.study.restrictions.ledger import GROUPINGS, Ledger
from advisor.study.restrictions.pricing import price
from advisor.study.restrictions.statement import Json, saving, statement_of, stop_row


@click.command("restrictions")
@click.argument("subject", metavar="[NETWORK|SCENARIO]", required=False)
@click.option("--line", metavar="NAME|FILE", help="Study one train on this line.")
@train_option
@from_option
@to_option
@click.option("--per-day", type=click.IntRange(1, 2000), default=1, help="How many such trains.")
@click.option("--restrictions", metavar="FILE", help="A list, in place of the store.")
@click.option("--import", "imports", multiple=True, metavar="FILE", help="Store a list, and end.")
@click.option("--forget", type=DATE_TYPE, help="Take that day's list out of the store, and end.")
@click.option("--store", type=OUTPUT, help="Default: restrictions.sqlite in the data folder.")
@click.option("--since", type=DATE_TYPE, help="Default: the day of the first list.")
@click.option("--until", type=DATE_TYPE, help="Default: the day of the last list.")
@click.option("--method", type=click.Choice(["march", "formula"]), default="march")
@click.option(
    "--stops", "dwell", type=Finite(0, 86_400), metavar="DWELL_S", help="Price stops too."
)
@prices_option
@click.option("--lift", multiple=True, metavar="[LINE:]KM", help="What if it were gone.")
@click.option("--raise", "raise_", multiple=True, metavar="[LINE:]KM=KMH", help="Or faster.")
@click.option("--shorten", multiple=True, metavar="[LINE:]KM=METRES", help="Or this long.")
@click.option("--swap", multiple=True, metavar="TRAIN=TRAIN", help="What if other stock ran.")
@click.option("--by", type=click.Choice(GROUPINGS), help="Add up, in the table and the CSV.")
@click.option("--top", type=click.IntRange(1), default=20, show_default=True)
@click.option("--csv", type=OUTPUT, help="Write every row.")
@click.option("--html", type=OUTPUT, help="Write the whole report, with charts.")
@hint_options
@json_option
def command(
    subject: str | None,
    line: str | None,
    train: str | None,
    first: str | None,
    last: str | None,
    per_day: int,
    restrictions: str | None,
    imports: tuple[str, ...],
    forget: datetime | None,
    store: Path | None,
    since: datetime | None,
    until: datetime | None,
    method: str,
    dwell: float | None,
    prices: str | None,
    by: str | None,
    top: int,
    csv: Path | None,
    html: Path | None,
    hints: Hints,
    as_json: bool,
    **what_if: tuple[str, ...],
) -> None:
    """Price each speed restriction in time, energy, fuel, CO₂e and money, costliest first.

    With no files it studies a small synthetic network.

    \b
    Examples:
      advisor restrictions --by month --html report.html
      advisor restrictions regional --per-day 20 --raise 13.5=60
      advisor restrictions --import today.tsv --date 2030-01-31
    """
    if imports or forget:
        storing.change(studied.store_at(store), imports, forget, line, hints, as_json=as_json)
        return
    run = {"line": line, "train": train, "first": first, "last": last}
    if not studied.is_network(subject, line):
        found = studied.one_run(
            per_day, store, hints, scenario=subject, restrictions=restrictions, **run
        )
    elif any(run.values()) or per_day > 1:
        raise InputError(
            "a network has its own lines and trains. For one train, give --line alone."
        )
    else:
        found = studied.whole_network(subject, restrictions, store, hints)
    is_dated, is_formula = studied.ANY_DAY not in found.lists, method == "formula"
    period = [(day.date() if day else hints.date) if is_dated else None for day in (since, until)]
    calendar = calendar_of(found.network, found.lists, *period)
    changes = Changes(**what_if)
    changed = changes.made_to(found.network, calendar)
    tariff = load_prices(prices or found.prices)

    def ledger_of(network: Network, calendar: Calendar) -> Ledger:
        with progress("Pricing") as advance:
            return Ledger(
                calendar, price(network, calendar, by_formula=is_formula, advance=advance), tariff
            )

    ledger = ledger_of(found.network, calendar)
    with progress("Making up the time") as advance:
        statement = statement_of(
            found.network.name, ledger, top, is_formula=is_formula, advance=advance
        )
    if not is_dated:
        statement |= {"first_day": None, "last_day": None, "by_day": [], "by_month": []}
        statement["restrictions"] = [row | {"age_days": None} for row in statement["restrictions"]]
    if dwell is not None:
        statement["stops"] = list(map(stop_row, ledger.stops(dwell, is_formula=is_formula)))
    if any(changes):
        statement["what_if"] = saving(ledger, ledger_of(*changed))
    _write(statement, by, top, csv, html)
    if as_json:
        print_json(statement)
    else:
        _print(statement, by, top, is_one_run=len(ledger.priced) == 1)


def _write(statement: Json, by: str | None, top: int, csv: Path | None, html: Path | None) -> None:
    if csv:
        write_file(csv, records_csv(statement[f"by_{by}" if by else "restrictions"]))
    if html:
        from advisor.report.restrictions_page import restrictions_page

        write_file(html, restrictions_page(statement, top).encode())


def _print(statement: Json, by: str | None, top: int, *, is_one_run: bool) -> None:
    click.echo(tables.headline(statement))
    shown = [tables.grouped(statement, by) if by else tables.ranking(statement, top)]
    if not by:
        shown.append(tables.each_train(statement, top if is_one_run else min(top, 3)))
    for table in (*shown, *tables.extras(statement, top)):
        click.echo(f"\n{table.title}\n")
        print_table(table.headers, table.rows, table.align)
