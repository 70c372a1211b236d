"""`advisor compare`: trains side by side on one line."""

from collections.abc import Sequence
from dataclasses import replace

import click

from advisor.cli.options import MARGIN, json_option, prices_option
from advisor.cli.output import fail, print_json, print_table
from advisor.files import assemble, load_train
from advisor.files.hints import Hints
from advisor.files.options import hint_options, rail_option
from advisor.files.toml.prices import load_prices
from advisor.model.timetable import Timetable
from advisor.model.units import KWH, PER_MILLE, TONNE, figure
from advisor.study.comparison import Showing, showing_of

GRAIN_TRAINS = ("grain-80", "gbmx-80", "gbmx-83")
GRAIN_MARGIN = 60.0
_GRAIN_NOTE = """
Printed: 80 GBMX burn 2.3 to 3.1% less than 80 conventional; 83 GBMX burn the same,
and 4 to 4.5% less a tonne. Assumed here, and not tuned: the synthetic heavy-haul line,
loaded out and empty back; two SD70M-2; a drag area of 3.25 m² a conventional wagon;
and 60% over the fastest run, for a mean speed under the printed 50 km/h."""


@click.command("compare")
@click.argument("scenario", required=False)
@click.option("--train", "trains", multiple=True, metavar="NAME|FILE", help="Once for each train.")
@click.option("--line", metavar="NAME|FILE", help="Default: heavy-haul for freight, or regional.")
@click.option("--from", "first", metavar="STOP", help="Start here.")
@click.option("--to", "last", metavar="STOP", help="End here; before --from, run backwards.")
@click.option("--restrictions", metavar="FILE", help="A table of temporary restrictions.")
@click.option("--margin", type=MARGIN, metavar="PERCENT", help="Over each fastest run. Default: 6.")
@click.option("--non-stop", is_flag=True, help="Pass the stations on the way.")
@click.option("--return-empty", is_flag=True, help="Add the run back, with no load.")
@rail_option
@prices_option
@hint_options
@json_option
def command(
    scenario: str | None,
    trains: tuple[str, ...],
    line: str | None,
    first: str | None,
    last: str | None,
    restrictions: str | None,
    margin: float | None,
    non_stop: bool,
    return_empty: bool,
    rail: str | None,
    prices: str | None,
    hints: Hints,
    as_json: bool,
) -> None:
    """Set trains side by side: time, energy, fuel, CO₂e, cost and tonnage ratings.

    A SCENARIO gives the run and the first train. With no options it compares the three grain
    trains, beside the published range.

    \b
    Example:
      advisor compare --line regional --train utd600 --train ute2240
    """
    is_grain_study = (
        not (scenario or trains or line or first or last or restrictions) and margin is None
    )
    if is_grain_study:
        margin, non_stop, return_empty = GRAIN_MARGIN, True, True
    names = trains or (() if scenario else GRAIN_TRAINS)
    stock, tariff = [load_train(name, hints) for name in names], load_prices(prices)
    if not (scenario or line):
        line = "heavy-haul" if stock[0].couplers else "regional"
    parts = {"first": first, "last": last, "restrictions": restrictions, "rail": rail}
    run = assemble(scenario=scenario, line=line, **parts, empty=False, hints=hints).untimed()
    stock = [run.train, *stock] if scenario else stock
    calls = run.timetable.calls
    run = replace(
        run,
        timetable=Timetable((calls[0], calls[-1]) if non_stop else calls),
        margin=run.margin if margin is None else margin / 100,
    )
    showings = [showing_of(run, train, tariff, returns=return_empty) for train in stock]
    if as_json:
        print_json({"currency": tariff.currency, "trains": list(map(_as_json, showings))})
    else:
        way = f"{calls[0].name} > {calls[-1].name}{' and back empty' * return_empty}"
        click.echo(f"{way}, {run.margin:.0%} over each train's fastest run\n")
        _print(showings, tariff.currency)
        click.echo(_GRAIN_NOTE if is_grain_study else "", nl=is_grain_study)
    fail(problem for showing in showings for problem in showing.problems)


def _as_json(showing: Showing) -> dict[str, object]:
    first, second = showing.methods_l or (None, None)
    return {
        "name": showing.train.name,
        "load_t": figure(showing.load / TONNE),
        "time_s": figure(showing.costs.time, 1),
        **showing.costs.figures(),
        "fuel_l_per_t": figure(showing.costs.fuel_l * TONNE / showing.load, 5),
        "method_1_l": first and figure(first, 1),
        "method_2_l": second and figure(second, 1),
        "ratings": [
            {
                "from": start,
                "to": end,
                "grade_permille": figure(grade / PER_MILLE, 2),
                "starting_t": round(starting / TONNE),
                "continuous_t": round(continuous / TONNE),
            }
            for start, end, grade, starting, continuous in showing.ratings
        ],
        "problems": showing.problems,
    }


def _print(showings: Sequence[Showing], currency: str) -> None:
    def row(label: str, digits: int, values: Sequence[float]) -> list[str]:
        cells = [f"{value:,.{digits}f}" if value else "" for value in values]
        for i, value in enumerate(values):
            cells[i] += f" ({value / values[0] - 1:+.1%})" if i and value and values[0] else ""
        return [label, *cells]

    all_costs, methods = [s.costs for s in showings], [s.methods_l or (0, 0) for s in showings]
    rows = [
        row("load, t", 0, [s.load / TONNE for s in showings]),
        row("time, min", 1, [costs.time / 60 for costs in all_costs]),
        row("energy, kWh", 0, [costs.energy / KWH for costs in all_costs]),
        row("fuel, l", 0, [costs.fuel_l for costs in all_costs]),
        row("  by Method I", 0, [first for first, _ in methods]),
        row("  by Method II", 0, [second for _, second in methods]),
        row("litres a tonne", 4, [s.costs.fuel_l * TONNE / s.load for s in showings]),
        row("CO₂e, kg", 0, [costs.co2e for costs in all_costs]),
        row(f"cost, {currency}", 2, [costs.cost for costs in all_costs]),
    ]
    names, align = [s.train.name for s in showings], "<" + ">" * len(showings)
    print_table(["", *names], (cells for cells in rows if any(cells[1:])), align)
    if hauled := [s for s in showings if s.ratings]:
        click.echo("\nTonnage ratings, starting / continuous\n")
        print_table(
            ["section", "‰", *(s.train.name for s in hauled)],
            (
                [
                    f"{same[0].start} > {same[0].end}",
                    f"{same[0].ruling_grade / PER_MILLE:.1f}",
                    *(f"{r.starting / TONNE:,.0f} / {r.continuous / TONNE:,.0f}" for r in same),
                ]
                for same in zip(*(s.ratings for s in hauled), strict=True)
            ),
            "<>" + ">" * len(hauled),
        )
