"""The `firmware-sim` command."""

import contextlib
import functools
import json
import signal
import sys
from pathlib import Path
from typing import Any

import click

from advisor.base.errors import InputError
from advisor.console.messages import plain_messages
from advisor.console.options import (
    POST_TYPE,
    Callback,
    given_options,
    refuse_unused,
    run_options,
    warn_of_unused,
)
from advisor.files.core.hints import Hints
from advisor.link.pacing import open_paced
from advisor.link.transport import BAUD, LinkError, SerialPort, Transport
from advisor.model.scenario import Scenario
from firmware_sim.board.chip import BoardError
from firmware_sim.board.fitting import load_board
from firmware_sim.board.rig import Rig
from firmware_sim.faults import AMOUNTS, Fault
from firmware_sim.firmware import Equipment, Firmware
from firmware_sim.listener import Listener
from firmware_sim.sensors import SENSORS
from firmware_sim.serve import Server

_RIDE_HINTS = ("decimal_mark", "date_order", "pick", "ignore_column")
_RIDE_OPTIONS = ("ride", "port", "link", "listen", "baud", "speed_up", "lockstep", "as_json")


class _Connector:
    """Opens the advisor's port, the same one each time, and knows its name."""

    def __init__(self, port: str | None, baud: int, listen: str | None, link: Path | None) -> None:
        if sum(each is not None for each in (port, listen, link)) > 1:
            raise InputError("--port, --listen and --link are three ways to connect. Give one.")
        self._port, self._baud, self._listen, self._link = port, baud, listen, link
        self.name = port or ""

    def __call__(self) -> Transport:
        if self._port:
            return SerialPort(self._port, self._baud)
        if self._listen:
            listener = Listener(self._listen)
            self._listen, self.name = listener.address, f"socket://{listener.address}"
            return listener
        if sys.platform == "win32":
            raise InputError("Windows has no pty. Give --listen 0, or --port.")
        from firmware_sim.terminal import PseudoTerminal

        terminal = PseudoTerminal(self._link)
        self.name = str(self._link or terminal.path)
        return terminal


def _or_ride(simulate: Callback) -> Callback:
    """With `--ride`, plays that in place of a simulated train, and reads no scenario."""

    @functools.wraps(simulate)
    def chosen(**options: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if options["ride"] is None:
            _warn_of_unused(options)
            del options["ride"]
            simulate(**options)
            return
        _refuse_all_but_ride_options()
        _warn_of_unused(options)
        hints = Hints(**{name: options[name] for name in _RIDE_HINTS})
        connect = _Connector(*(options[name] for name in ("port", "baud", "listen", "link")))
        speed_up = None if options["lockstep"] else options["speed_up"]
        with contextlib.suppress(KeyboardInterrupt):
            _play(options["ride"], hints, connect, speed_up, options["as_json"])

    return chosen


def _warn_of_unused(options: dict[str, Any]) -> None:
    if options["lockstep"]:
        warn_of_unused("sets no pace with --lockstep", "speed_up")
    if not (options["port"] or options["device"] or options["board"]):
        warn_of_unused("is for a serial port", "baud")
    if options["board"]:
        refuse_unused("a board counts a wheel's pulses. Leave out {}.", "sensor", "tunnel")
        return
    refuse_unused("{} is for firmware. Add --board FILE.elf.", "pinout")
    if options["sensor"] not in ("tachometer", "wheel"):
        warn_of_unused("is for --sensor tachometer or wheel", "wear")
    if options["sensor"] != "gnss":
        warn_of_unused("is for --sensor gnss", "tunnel")


def _refuse_all_but_ride_options() -> None:
    given = given_options()
    if refused := [text for name, text in given.items() if name not in _RIDE_OPTIONS + _RIDE_HINTS]:
        raise InputError(
            f"--ride plays a recording as it is, with no simulated train. Leave out "
            f"{', '.join(refused)}."
        )


def _play(
    ride: str, hints: Hints, connect: _Connector, speed_up: float | None, as_json: bool
) -> None:
    from advisor.files.rides import open_recording
    from firmware_sim.player import Player
    from firmware_sim.recording import epochs_of

    epochs = epochs_of(open_recording(ride, hints))
    with contextlib.closing(connect()) as port:
        player = Player(port)
        click.echo(json.dumps({"port": connect.name}) if as_json else connect.name)
        if not as_json:
            click.echo("The ride starts when advisor drive opens the other end.", err=True)
        try:
            player.play(epochs, speed_up)
            ending = "The ride is over"
        except LinkError as error:
            ending = f"Stopped: {error}"
        counts = f"{player.played} epochs in {player.seconds:.0f} s of the ride"
        click.echo(f"{ending}, after {counts} and {player.answers} answers.", err=True)


def _show_output(time: float, name: str, is_on: bool) -> None:
    click.echo(f"{time:9.3f} s  {name} {'on' if is_on else 'off'}", err=True)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@plain_messages()
@_or_ride
@run_options
@click.option("--ride", metavar="FILE", help="Play a GPX, CSV or NMEA recording instead, as NMEA.")
@click.option("--port", metavar="URL", help="A real port or a pyserial URL. Default: a new pty.")
@click.option("--link", type=click.Path(path_type=Path), help="Make a symbolic link to the pty.")
@click.option("--listen", metavar="[HOST:]PORT", help="Serve TCP, on loopback by default.")
@click.option("--device", metavar="URL", help="A second port, for a cab display or a desk.")
@click.option(
    "--board",
    type=click.Path(path_type=Path),
    metavar="FILE.elf",
    help="Firmware to put between the train and the port, on an emulated ATmega328P.",
)
@click.option("--pinout", metavar="FILE", help="A TOML file whose [board] table maps other pins.")
@click.option("--baud", default=BAUD, type=click.IntRange(50), show_default=True)
@click.option("--speed-up", default=1.0, type=click.FloatRange(0.1, 1000), help="Times real time.")
@click.option("--lockstep", is_flag=True, help="Report again as soon as the advice comes.")
@click.option("--sensor", type=click.Choice(SENSORS), default=SENSORS[0], show_default=True)
@click.option(
    "--wear",
    type=click.FloatRange(-50, 50),
    default=1.0,
    metavar="PERCENT",
    help="How much a tachometer reads high. Default: 1.",
)
@click.option(
    "--tunnel",
    type=(POST_TYPE, POST_TYPE),
    multiple=True,
    metavar="KM KM",
    help="Where GNSS has no fix.",
)
@click.option(
    "--fault",
    multiple=True,
    metavar="KIND[=AMOUNT][@START[+SECONDS]]",
    help=f"Any of: {', '.join(AMOUNTS)}.",
)
@click.option("--seed", default=0, help="For the sensors' noise and the faults.")
@click.option("--json", "as_json", is_flag=True, help="Print the port as one JSON object.")
def main(
    port: str | None,
    link: Path | None,
    listen: str | None,
    device: str | None,
    board: Path | None,
    pinout: str | None,
    baud: int,
    speed_up: float,
    lockstep: bool,
    sensor: str,
    wear: float,
    tunnel: tuple[tuple[float, float], ...],
    fault: tuple[str, ...],
    seed: int,
    as_json: bool,
    scenario: Scenario,
) -> None:
    """Play a train on a serial port, for `advisor drive --port` or for a device under test.

    It prints the port, then runs until the other end closes it, or until Ctrl-C.

    \b
    Examples:
      firmware-sim regional --link /tmp/train --fault flip=0.05 --fault freeze@60+5 &
      advisor drive regional --port /tmp/train
      firmware-sim --ride ride.gpx --link /tmp/train --speed-up 10
      firmware-sim lesson-1-stop --board my-board/firmware.elf --link /tmp/train
    """
    try:
        with contextlib.ExitStack() as stack:
            faults = [Fault.parse(text, has_board=bool(board)) for text in fault]
            equipment = Equipment(sensor, wear / 100, list(tunnel), faults)
            if any(f.kind == "unplug" for f in equipment.faults) and not (port or link or listen):
                raise InputError("a pty comes back from an unplug under a new name. Add --link.")
            firmware: Firmware | Rig
            if board:
                loaded = load_board(board, pinout, baud)
                firmware = Rig(loaded, scenario, seed, equipment, traces=False)
                firmware.is_driven_from_cab, firmware.on_output = True, _show_output
                stack.callback(firmware.close)
            else:
                firmware = Firmware(scenario, seed, equipment=equipment)

            def tell(news: str) -> None:
                click.echo(f"{device}: {news}", err=True)

            desk = None
            if device:
                desk = line = stack.enter_context(contextlib.closing(open_paced(device, baud)))
                line.on_slow = lambda: tell(line.complaint)
            connect = _Connector(port, baud, listen, link)
            server = stack.enter_context(contextlib.closing(Server(firmware, connect, desk, tell)))
            click.echo(json.dumps({"port": connect.name}) if as_json else connect.name)
            if not (as_json or port):
                click.echo(f"Give advisor drive the same run, and --port {connect.name}", err=True)
            server.serve(None if lockstep else speed_up)
    except LinkError as error:
        click.echo(f"Stopped: {error}", err=True)
    except BoardError as error:
        raise click.ClickException(f"{board}: {error}") from None
    except KeyboardInterrupt:
        pass
