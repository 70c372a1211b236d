"""`advisor brake`: braking distances, ETCS curves, and their proof against the simulated train."""

from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.base.units import KMH, PER_MILLE, figure
from advisor.cli.options import SPEED_TYPE, Finite, json_option, plot_option
from advisor.cli.output import fail, print_json, print_table
from advisor.console import options
from advisor.files import load_train
from advisor.files.assembly import DEFAULT_TRAIN, assemble
from advisor.files.core.hints import Hints
from advisor.model.freight import emptied
from advisor.model.rail import Rail, rail_named
from advisor.model.train import Train
from advisor.predict.braking import Braking, brake_on_gradient

_DISTANCES = "plain distances"
_GOES_WITH = {
    "--line": ("--etcs", "--verify"),
    "--restrictions": ("--verify",),
    "--speed": (_DISTANCES, "--etcs"),
    "--to": (_DISTANCES, "--etcs"),
    "--gradient": (_DISTANCES,),
    "--emergency": (_DISTANCES,),
    "--plot": ("--etcs",),
}


@click.command("brake")
@click.argument("scenario", required=False)
@click.option("--etcs", is_flag=True, help="The ETCS curves to the scenario's last stop.")
@click.option("--verify", is_flag=True, help="Test the curves at every restriction and stop.")
@click.option("--line", metavar="NAME|FILE", help="A built-in line or a file.")
@options.train_option
@options.empty_option
@options.restrictions_option
@click.option(
    "--speed", type=SPEED_TYPE, metavar="KMH", help="From this speed. Default: top speed."
)
@click.option("--to", "to_speed", type=SPEED_TYPE, metavar="KMH", help="Default: to a stand.")
@click.option("--gradient", type=Finite(-250, 250), metavar="PERMILLE", help="Up is positive.")
@click.option("--emergency", is_flag=True, help="Use the emergency brake.")
@options.rail_option
@plot_option
@options.hint_options
@json_option
def command(
    etcs: bool,
    verify: bool,
    empty: bool,
    speed: float | None,
    to_speed: float | None,
    gradient: float | None,
    emergency: bool,
    plot: Path | None,
    hints: Hints,
    as_json: bool,
    **parts: str | None,
) -> None:
    """Print the distance and time to brake, or the ETCS curves, or test the curves.

    Plain distances are on one gradient, and take only the train and the rail from a SCENARIO.

    \b
    Example:
      advisor brake --train udd450 --speed 98 --gradient -13
      advisor brake regional --train emu160 --etcs --plot curves.png
      advisor brake regional --verify
    """
    if etcs and verify:
        raise InputError(
            "give --etcs or --verify, not both. --verify picks the train's own curves."
        )
    mode = "--etcs" if etcs else "--verify" if verify else _DISTANCES
    for option in options.given_options().values():
        if mode not in (modes := _GOES_WITH.get(option, (mode,))):
            raise InputError(f"{option} is for {' or '.join(modes)}, not for {mode}.")
    if parts["scenario"] is None and mode == _DISTANCES:
        stock = load_train(parts["train"] or DEFAULT_TRAIN, hints)
        stock, condition = emptied(stock) if empty else stock, rail_named(parts["rail"] or "dry")
    else:
        run = assemble(**parts, empty=empty, hints=hints)
        stock, condition = run.train, run.rail
    speed, to_speed = figure(stock.top_speed / KMH) if speed is None else speed, to_speed or 0.0
    if to_speed > speed:
        raise InputError(f"--to {to_speed:g} is above --speed {speed:g}. Braking only slows.")
    if verify:
        from advisor.cli.brake_verify import show_verification

        show_verification(run, as_json)
    elif etcs:
        from advisor.cli.brake_etcs import show_curves

        show_curves(run, speed, to_speed, plot, as_json)
    else:
        _show_distances(stock, condition, speed, to_speed, gradient or 0.0, emergency, as_json)


def _show_distances(
    stock: Train,
    condition: Rail,
    speed: float,
    to_speed: float,
    gradient: float,
    emergency: bool,
    as_json: bool,
) -> None:
    def brake(kmh: float) -> Braking | None:
        return brake_on_gradient(
            stock,
            kmh * KMH,
            to_speed * KMH,
            gradient * PER_MILLE,
            emergency=emergency,
            rail=condition,
        )

    kind = "emergency" if emergency else "service"
    place = f"{gradient:g}‰" if gradient else "the level"
    result = brake(speed)
    if as_json:
        metres, seconds = (figure(result.position), figure(result.time)) if result else (None, None)
        print_json({"distance_m": metres, "time_s": seconds})
    elif result:
        click.echo(f"{stock.name}, {kind} brake, on {place}, {condition.name} rail\n")
        lower = (kmh for kmh in range(int(speed) // 10 * 10, 0, -10) if to_speed < kmh < speed)
        rows = [
            (f"{kmh:g}", f"{to_speed:g}", f"{each.position:.0f}", f"{each.time:.1f}")
            for kmh in (speed, *lower)
            if (each := brake(kmh))
        ]
        print_table(("from km/h", "to km/h", "distance m", "time s"), rows, ">>>>")
    if result is None:
        fail(
            [
                f"the {kind} brake cannot slow {stock.name} from {speed:g} km/h on {place} and "
                f"{condition.name} rail: the descent is too steep for it"
            ]
        )
