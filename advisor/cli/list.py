"""`advisor list`: the built-ins, and the serial ports."""

from collections.abc import Callable

import click

from advisor.base.units import KM, KMH, TONNE
from advisor.cli.options import json_option
from advisor.cli.output import print_json, print_table
from advisor.files import built_in_names, load_line, load_scenario, load_train


def _scenario(name: str) -> str:
    scenario = load_scenario(name)
    first, *_, last = scenario.timetable.calls
    route = f"{scenario.train.name}, {first.name} > {last.name}"
    return f"{route}. {scenario.lesson.goal}" if scenario.lesson else route


def _line(name: str) -> str:
    line = load_line(name)
    return f"{line.length / KM:g} km, {len(line.stops)} stops, synthetic"


def _train(name: str) -> str:
    train = load_train(name)
    size = f"{train.mass / TONNE:g} t, {train.length:g} m"
    return f"{train.name}, {size}, {train.top_speed / KMH:.0f} km/h"


def _suite(name: str) -> str:
    from advisor.hil.suite import load_suite

    count = len(load_suite(name))
    return f"{count} case{'s' * (count != 1)}"


def _ports() -> dict[str, str]:
    from serial.tools.list_ports import comports

    return {port.device: f"{port.description} ({port.hwid})" for port in sorted(comports())}


def _built_ins(kind: str, describe: Callable[[str], str]) -> Callable[[], dict[str, str]]:
    return lambda: {name: describe(name) for name in built_in_names(kind)}


_KINDS = {
    "scenarios": _built_ins("scenario", _scenario),
    "lines": _built_ins("line", _line),
    "trains": _built_ins("train", _train),
    "suites": _built_ins("suite", _suite),
    "ports": _ports,
}


@click.command("list")
@click.argument("kind", type=click.Choice(list(_KINDS)), required=False)
@json_option
def command(kind: str | None, as_json: bool) -> None:
    """List the built-ins, or with `ports` this machine's serial ports.

    \b
    Example:
      advisor list ports
    """
    found = {each: _KINDS[each]() for each in ([kind] if kind else list(_KINDS)[:-1])}
    if as_json:
        print_json(
            {
                each: [{"name": name, "description": text} for name, text in rows.items()]
                for each, rows in found.items()
            }
        )
    elif any(found.values()):
        print_table(
            ("kind", "name", ""), ((k[:-1], *row) for k in found for row in found[k].items()), "<<<"
        )
    else:
        click.echo("No serial port was found. A pty is never listed: give --port its path.")
