"""`advisor new`: files to start from."""

import os
from importlib.resources import files
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.cli.options import json_option
from advisor.cli.output import print_json
from advisor.console.shell import command_line
from advisor.files.core.source import DATA
from advisor.files.toml.prices import DEFAULT_PRICES
from advisor.storage.writing import write_files

_DEVICE_FILES = ("advisor_link.h", "example.c")
_BOARD_FILES = {"uno": ("main.c", "board.h", "uno.c", "Makefile", "README.md")}


@click.command("new")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default=".")
@click.option("--device", is_flag=True, help="Write the C header and an example device instead.")
@click.option(
    "--board",
    type=click.Choice(list(_BOARD_FILES), case_sensitive=False),
    help="Make that device the reference firmware for this board.",
)
@json_option
def command(folder: Path, device: bool, board: str | None, as_json: bool) -> None:
    """Write a commented scenario, line, train, network and prices to edit. Nothing is overwritten.

    \b
    Examples:
      advisor new my-line && advisor drive my-line/scenario.toml
      advisor new --device my-board
      advisor new --device my-uno --board uno
    """
    if board:
        _write_firmware(folder, board, as_json)
    elif device:
        _write_device(folder, as_json)
    else:
        _write_scenario(folder, as_json)


def _write_scenario(folder: Path, as_json: bool) -> None:
    copies = {folder / path.name: path for path in sorted((DATA / "templates").iterdir())}
    copies[folder / "prices.toml"] = DATA / "prices" / f"{DEFAULT_PRICES}.toml"
    written = _write(folder, {path: template.read_bytes() for path, template in copies.items()})
    if as_json:
        print_json({"files": written})
    else:
        click.echo(f"Wrote {', '.join(written)}.")
        click.echo(f"Edit them, then: {command_line('advisor', 'check', folder / 'scenario.toml')}")


def _write_device(folder: Path, as_json: bool) -> None:
    sources = files("firmware_sim") / "c"
    written = _write(folder, {folder / n: (sources / n).read_bytes() for n in _DEVICE_FILES})
    # With its folder in front, so that a shell finds the program and takes no name for an option.
    here = "" if folder.is_absolute() else f".{os.sep}"
    program, example = (f"{here}{folder / name}" for name in ("device", "example.c"))
    build = command_line("cc", "-std=c99", "-O2", "-o", program, example)
    if as_json:
        print_json({"files": written, "build": build})
    else:
        click.echo(f"Wrote {', '.join(written)}.")
        click.echo(f"Build it:  {build}")
        click.echo(f"Run it:    {command_line(program, '--pty')}")
        click.echo("Then give the port that it prints to: advisor drive regional --port PORT")


def _write_firmware(folder: Path, board: str, as_json: bool) -> None:
    sources = files("firmware_sim") / "c"
    chosen = [*(sources / board / name for name in _BOARD_FILES[board]), sources / "advisor_link.h"]
    written = _write(folder, {folder / source.name: source.read_bytes() for source in chosen})
    # With its folder in front, so that no name is taken for an option.
    place = f"{'' if folder.is_absolute() else f'.{os.sep}'}{folder}"
    commands = {
        "build": command_line("make", "-C", place),
        "test": command_line("advisor", "hil", "--board", f"{place}{os.sep}firmware.elf"),
        "flash": command_line("make", "-C", place, "flash", "PORT=/dev/ttyACM0"),
    }
    if as_json:
        print_json({"files": written, **commands})
    else:
        click.echo(f"Wrote {', '.join(written)}.")
        for step, line in commands.items():
            click.echo(f"{step.capitalize() + ' it:':10} {line}")
        click.echo(f"The pin table is in {folder / 'README.md'}.")


def _write(folder: Path, contents: dict[Path, bytes]) -> list[str]:
    for path in contents:
        if path.exists():
            raise InputError(f"{path} is there already. Give another folder.")
    return write_files(folder, contents)
