"""`advisor dynamics`: a long train's coupler forces under a script of moves."""

from pathlib import Path

import click
import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import KM, KMH, KN
from advisor.cli.options import OUTPUT, SPEED_TYPE, json_option, plot_option
from advisor.cli.output import fail, print_result, write_file, write_plot
from advisor.console.options import POST_TYPE, empty_option, hint_options, rail_option, train_option
from advisor.files import load_line, load_train
from advisor.files.core.hints import Hints
from advisor.files.core.source import open_source
from advisor.files.tables.moves import read_moves
from advisor.model.freight import emptied
from advisor.model.kinds import LONG_TRAIN, kind_of
from advisor.model.line import straight_line
from advisor.model.rail import rail_named
from advisor.report.csv_files import csv_bytes
from advisor.report.trial import trial_text
from firmware_sim.long_plant import SLACK_WAYS, LongPlant
from firmware_sim.trial import run_trial, trial_json


@click.command("dynamics")
@click.argument("script", default="start-and-stop")
@train_option
@empty_option
@click.option("--line", metavar="NAME|FILE", help="Default: level, straight track.")
@click.option(
    "--start-km",
    "start_post",
    type=POST_TYPE,
    metavar="KM",
    help="Of the front. Default: the start.",
)
@click.option("--start-speed", type=SPEED_TYPE, default=0, metavar="KMH", help="Default: at rest.")
@click.option("--slack", type=click.Choice(list(SLACK_WAYS)), default="equilibrium")
@rail_option
@click.option("--csv", type=OUTPUT, help="Write the force by time and vehicle.")
@plot_option
@hint_options
@json_option
def command(
    script: str,
    train: str | None,
    empty: bool,
    line: str | None,
    start_post: float | None,
    start_speed: float,
    slack: str,
    rail: str | None,
    csv: Path | None,
    plot: Path | None,
    hints: Hints,
    as_json: bool,
) -> None:
    """Run a long train through a script of handle moves, and report its coupler forces.

    SCRIPT is a table of time_s, notch (-8 to 8), reduction_psi and independent (0 to 1). Default:
    a start and a stop. It exits with 1 if a coupler parts.

    \b
    Example:
      advisor dynamics --train ore-104 --slack bunched --plot forces.png
    """
    moves = read_moves(open_source(script, "script", hints))
    stock = load_train(train or "ore-104", hints)
    if kind_of(stock) is not LONG_TRAIN:
        raise InputError(f"{stock.name} has no couplers. Give a long train, such as ore-104.")
    stock = emptied(stock) if empty else stock
    track = load_line(line, hints) if line else straight_line(1000 * KM, 0.0, stock.top_speed)
    start = 0.0 if start_post is None else track.posts.checked(start_post)
    if not 0 <= start <= track.length:
        raise InputError(f"--start-km {(start_post or 0) / KM:g} is not on line '{track.name}'.")
    plant = LongPlant(track, stock, rail_named(rail or "dry"))
    first = moves[0].levers
    # From rest, the first move is a move. A running train has long had its first levers.
    plant.place(
        start,
        start_speed * KMH,
        first if start_speed else first._replace(notch=0),
        SLACK_WAYS[slack],
    )
    trial = run_trial(plant, moves)
    if trial.position.max() > track.length or trial.position.min() < -1:
        click.echo(f"Warning: the train ran off line '{track.name}', as if it went on.", err=True)
    if csv:
        headers = ["time_s", "speed_kmh", *(f"kn_{n}" for n in range(1, len(stock.vehicles)))]
        columns = np.column_stack((trial.time, trial.speed / KMH, trial.forces / KN)).round(2)
        write_file(csv, csv_bytes([headers, *(columns + 0.0).tolist()]))
    if plot:
        from advisor.report.couplers import coupler_figure

        write_plot(plot, coupler_figure(stock.name, trial.time, trial.speed, trial.forces))
    parted = plant.consist.parted
    summary = trial_json(trial, plant)
    print_result(summary, trial_text(stock.name, summary, trial.least, trial.most), as_json)
    when = f"after {trial.time[-1]:.1f} s"
    fail([f"a coupler parted behind vehicle {parted}, {when}"] if parted else [])
