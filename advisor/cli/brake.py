"""`advisor brake`: braking distances."""

import click

from advisor.cli.options import SPEED, Number, json_option
from advisor.cli.output import fail, print_json, print_table
from advisor.files import load_train
from advisor.files.hints import Hints
from advisor.files.options import empty_option, rail_option, train_option
from advisor.model.errors import InputError
from advisor.model.freight import emptied
from advisor.model.rail import rail_named
from advisor.model.units import KMH, PER_MILLE, figure
from advisor.predict.braking import Braking, brake_on_gradient


@click.command("brake")
@train_option
@empty_option
@click.option("--speed", type=SPEED, metavar="KMH", help="From this speed. Default: top speed.")
@click.option("--to", "to_speed", type=SPEED, default=0, metavar="KMH", help="Default: to a stand.")
@click.option(
    "--gradient", type=Number(-250, 250), default=0, metavar="PERMILLE", help="Up is positive."
)
@click.option("--emergency", is_flag=True, help="Use the emergency brake.")
@rail_option
@click.option("--pick", metavar="NAME", default="", help="A train, in a file of several.")
@json_option
def command(
    train: str | None,
    empty: bool,
    speed: float | None,
    to_speed: float,
    gradient: float,
    emergency: bool,
    rail: str | None,
    pick: str,
    as_json: bool,
) -> None:
    """Print the distance and time to brake, build-up included.

    \b
    Example:
      advisor brake --train udd450 --speed 98 --gradient -13
    """
    stock = load_train(train or "ute2240", Hints(pick=(pick,)))
    stock, condition = emptied(stock) if empty else stock, rail_named(rail or "dry")
    speed = stock.top_speed / KMH if speed is None else speed
    if to_speed > speed:
        raise InputError(f"--to {to_speed:g} is above --speed {speed:g}. Braking only slows.")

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
        print_json(
            {
                "distance_m": figure(result.position) if result else None,
                "time_s": figure(result.time) if result else None,
            }
        )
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
