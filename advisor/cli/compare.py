"""`advisor compare`: trains side by side on one line."""

from dataclasses import replace

import click

from advisor.cli.options import MARGIN_TYPE, json_option, prices_option
from advisor.cli.output import fail, print_json, print_page
from advisor.console import options
from advisor.files import assemble, load_train
from advisor.files.core.hints import Hints
from advisor.files.toml.prices import load_prices
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.model.timetable import Timetable
from advisor.report.comparison import comparison_text, showing_json
from advisor.study.trains.comparison import showing_of

GRAIN_TRAINS = ("grain-80", "gbmx-80", "gbmx-83")
GRAIN_MARGIN = 60.0
_USUAL_LINES = {UNIT: "regional", LONG_TRAIN: "heavy-haul"}
_GRAIN_NOTE = """
Published in "Economia de combustível e aumento de eficiência energética em vagões
graneleiros no Brasil" (30ª Semana de Tecnologia Metroferroviária):
80 GBMX burn 2.3 to 3.1% less than 80 conventional; 83 GBMX burn the same,
and 4 to 4.5% less a tonne.
Assumed here, and not tuned: the synthetic heavy-haul line, loaded out and empty back;
two SD70M-2; a drag area of 3.25 m² a conventional wagon; and 60% over the fastest run,
for a mean speed under the paper's 50 km/h."""


@click.command("compare")
@click.argument("scenario", required=False)
@click.option("--train", "trains", multiple=True, metavar="NAME|FILE", help="Once for each train.")
@click.option("--line", metavar="NAME|FILE", help="Default: heavy-haul for freight, or regional.")
@options.from_option
@options.to_option
@options.restrictions_option
@click.option(
    "--margin", type=MARGIN_TYPE, metavar="PERCENT", help="Over each fastest run. Default: 6."
)
@click.option("--non-stop", is_flag=True, help="Pass the stations on the way.")
@click.option("--return-empty", is_flag=True, help="Add the run back, with no load.")
@options.rail_option
@prices_option
@options.hint_options
@json_option
def command(
    scenario: str | None,
    trains: tuple[str, ...],
    line: str | None,
    margin: float | None,
    non_stop: bool,
    return_empty: bool,
    prices: str | None,
    hints: Hints,
    as_json: bool,
    **parts: str | None,
) -> None:
    """Set trains side by side: time, energy, fuel, CO₂e, cost and tonnage ratings.

    A SCENARIO gives the run and the first train. With no options it compares the three grain
    trains, beside the published range.

    \b
    Example:
      advisor compare --line regional --train utd600 --train ute2240
    """
    places = parts["first"] or parts["last"] or parts["restrictions"]
    is_grain_study = not (scenario or trains or line or places) and margin is None
    if is_grain_study:
        margin, non_stop, return_empty = GRAIN_MARGIN, True, True
    names = trains or (() if scenario else GRAIN_TRAINS)
    stock, tariff = [load_train(name, hints) for name in names], load_prices(prices)
    if not (scenario or line):
        line = _USUAL_LINES[kind_of(stock[0])]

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
        print_json({"currency": tariff.currency, "trains": list(map(showing_json, showings))})
    else:
        journey = f"{calls[0].name} > {calls[-1].name}{' and back empty' * return_empty}"
        click.echo(f"{journey}, {run.margin:.0%} over each train's fastest run\n")
        print_page(comparison_text(showings, tariff.currency))
        click.echo(_GRAIN_NOTE if is_grain_study else "", nl=is_grain_study)
    fail(problem for showing in showings for problem in showing.problems)
