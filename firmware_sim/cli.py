"""The `firmware-sim` command."""

import contextlib
import json
import shlex
import signal
import sys
from pathlib import Path

import click

from advisor.files import assemble
from advisor.link.transport import BAUD, LinkError, SerialPort, Transport
from advisor.model.errors import InputError
from advisor.model.rail import RAILS
from firmware_sim.firmware import Firmware
from firmware_sim.serve import serve

_FLAGS = {"first": "--from", "last": "--to"}


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("scenario", required=False)
@click.option("--line", metavar="NAME|FILE", help="A built-in line or a file.")
@click.option("--train", metavar="NAME|FILE", help="A built-in train or a file.")
@click.option("--from", "first", metavar="STOP", help="Start here.")
@click.option("--to", "last", metavar="STOP", help="End here; before --from, run backwards.")
@click.option("--rail", type=click.Choice(list(RAILS)), help="The rail's condition.")
@click.option("--seed", default=0, help="For the sensors' noise.")
@click.option("--port", metavar="URL", help="A real port or a pyserial URL. Default: a new pty.")
@click.option("--baud", default=BAUD, type=click.IntRange(50), show_default=True)
@click.option("--link", type=click.Path(path_type=Path), help="Make a symbolic link to the pty.")
@click.option("--speed", default=1.0, type=click.FloatRange(0.1, 1000), help="Times real time.")
@click.option("--lockstep", is_flag=True, help="Report again as soon as the advice comes.")
@click.option("--json", "as_json", is_flag=True, help="Print the port as one JSON object.")
def main(
    seed: int,
    port: str | None,
    baud: int,
    link: Path | None,
    speed: float,
    lockstep: bool,
    as_json: bool,
    **run: str | None,
) -> None:
    """Play a train on a serial port, for `advisor drive --port`.

    It prints the port, then runs until the advisor closes it, or until Ctrl-C.

    \b
    Example:
      firmware-sim regional --link /tmp/train &
      advisor drive regional --port /tmp/train
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        try:
            firmware = Firmware(assemble(**run), seed)
            transport, name = (SerialPort(port, baud), port) if port else _new_pty(stack, link)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(2)
        stack.callback(transport.close)
        click.echo(json.dumps({"port": name}) if as_json else name)
        if not (as_json or port):
            click.echo(f"Drive it with: {_drive_command(run, name)}", err=True)
        try:
            serve(firmware, transport, None if lockstep else speed)
        except LinkError as error:
            click.echo(f"Stopped: {error}", err=True)


def _new_pty(stack: contextlib.ExitStack, link: Path | None) -> tuple[Transport, str]:
    if sys.platform == "win32":
        raise InputError("Windows has no pty. Give --port, such as one end of a virtual pair.")
    from firmware_sim.terminal import PseudoTerminal

    terminal = PseudoTerminal()
    if link:
        try:
            if link.is_symlink():
                link.unlink()
            link.symlink_to(terminal.path)
        except OSError as error:
            raise InputError(f"cannot make the link {link}: {error.strerror}") from None
        stack.callback(link.unlink, missing_ok=True)
    return terminal, terminal.path


def _drive_command(run: dict[str, str | None], port: str) -> str:
    words = ["advisor", "drive"]
    for name, value in run.items():
        if value is not None:
            words += [value] if name == "scenario" else [_FLAGS.get(name, f"--{name}"), value]
    return shlex.join([*words, "--port", port])
