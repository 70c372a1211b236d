"""`advisor monitor`: what is on the wire."""

import contextlib
import math
import signal
import sys
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.cli.options import Finite, json_option
from advisor.cli.output import fail, print_json, print_table
from advisor.cli.screen import run_screen
from advisor.link.transport import BAUD, ReconnectingPort
from advisor.monitor.summary import fix_text, rejected_text, summary_json
from advisor.monitor.tally import Rejection, Tally
from advisor.monitor.watch import Watch

READ_TIMEOUT = 0.1
_CAPTURE_BLOCK = 1 << 16


@click.command("monitor")
@click.argument("port")
@click.option("--baud", default=BAUD, type=click.IntRange(50), show_default=True)
@click.option(
    "--seconds",
    type=Finite(0, 1e7, min_open=True),
    metavar="N",
    help="Listen this long, then print a summary. Default: until q or Ctrl-C.",
)
@json_option
def command(port: str, baud: int, seconds: float | None, as_json: bool) -> None:
    """Show what comes on a port, how often, and why any line is rejected.

    PORT is as for `drive --port`, or a file from `drive --capture`. Nothing is sent to the device.
    It exits with 1 if nothing intact came, or if a receiver sends no positions.

    \b
    Examples:
      advisor monitor /dev/ttyACM0 --baud 9600
      advisor monitor gpsd:// --seconds 10 --json
    """
    is_file = _is_file(port)
    if is_file and seconds:
        raise InputError("--seconds is for a port, and a capture is read whole. Leave it out.")
    is_live = sys.stdout.isatty() and sys.stdin.isatty() and not (is_file or seconds or as_json)
    tally = Tally(None if is_live or as_json else _print_rejection)
    if is_file:
        _read_capture(Path(port), tally)
        elapsed = tally.device_seconds
    else:
        with contextlib.closing(ReconnectingPort(port, baud)) as transport:
            watch = Watch(transport, tally)
            if is_live:
                from advisor.monitor.app import MonitorApp

                run_screen(MonitorApp(port, watch))
            else:
                _listen(watch, seconds or math.inf)
            elapsed = watch.seconds
    if as_json:
        print_json({"port": port, **summary_json(tally, elapsed)})
    else:
        _print_summary(tally, elapsed)
    if tally.complaint or not tally.types:
        fail([tally.complaint or ("no intact line came" if tally.bytes else "nothing came")])


def _is_file(port: str) -> bool:
    try:
        return Path(port).is_file()
    except OSError:
        return False


def _read_capture(path: Path, tally: Tally) -> None:
    try:
        with path.open("rb") as file:
            while data := file.read(_CAPTURE_BLOCK):
                tally.feed(data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a readable capture.") from None


def _listen(watch: Watch, seconds: float) -> None:
    """Ctrl-C or a kill ends it as its time would, with the summary."""
    before, was_lost = signal.signal(signal.SIGTERM, signal.default_int_handler), False
    try:
        while (left := seconds - watch.seconds) > 0:
            watch.take(watch.read(min(left, READ_TIMEOUT)))
            if bool(watch.loss) != was_lost:
                was_lost = not was_lost
                click.echo(f"link lost: {watch.loss}" if was_lost else "link restored", err=True)
    except KeyboardInterrupt:
        pass
    finally:
        signal.signal(signal.SIGTERM, before)


def _print_rejection(rejection: Rejection) -> None:
    click.echo(f"line {rejection.line}: {rejection.cause}\n  {rejection.text}")


def _print_summary(tally: Tally, seconds: float) -> None:
    def rate(count: int) -> str:
        return f"{count / seconds:.1f}" if seconds else "-"

    rows = [
        (name, str(seen.count), rate(seen.count), "yes" if seen.is_used else "no", seen.last)
        for name, seen in sorted(tally.types.items())
    ]
    if rows:
        print_table(("Type", "Count", "Per s", "Used", "Last"), rows, "<>><<")
    pace = f" in {seconds:.1f} s, {rate(tally.bytes)} a second" if seconds else ""
    click.echo(f"{tally.bytes} bytes{pace}; {rejected_text(tally)}.")
    if tally.fix:
        click.echo(f"Fixes: {tally.fixes}. Last: {fix_text(tally.fix)}")
