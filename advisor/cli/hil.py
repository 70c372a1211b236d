"""`advisor hil`: a suite of hardware-in-the-loop cases."""

import contextlib
import re
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.base.units import figure
from advisor.cli import training
from advisor.cli.options import OUTPUT, json_option
from advisor.cli.output import fail, print_json, write_file
from advisor.cli.wiring import scripted_driver
from advisor.hil.checks import Observed, failures
from advisor.hil.junit import Result, junit
from advisor.hil.probe import Probe
from advisor.hil.suite import Case, load_suite
from advisor.link.messages import AdviceFrame
from advisor.link.transport import BAUD, LinkError, ReconnectingPort
from advisor.onboard.advisor import Advisor
from advisor.run.controls import Controls, Driver
from advisor.run.headless import run_to_end
from advisor.run.session import Session
from advisor.storage.writing import written_aside
from advisor.training.exercise import Exercise
from advisor.training.faults import Part
from advisor.training.mode import Mode
from advisor.training.record import Recorder
from firmware_sim.faults import Fault
from firmware_sim.firmware import Equipment, Firmware
from firmware_sim.serve import Server


@click.command("hil")
@click.argument("suite")
@click.option("--case", "only", metavar="TEXT", help="Only the cases whose name has this in it.")
@click.option("--port", metavar="URL", help="A device to take the simulated train's place.")
@click.option("--baud", default=BAUD, type=click.IntRange(50), show_default=True)
@click.option("--real-time", is_flag=True, help="Run every case in real time, not in lockstep.")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="hil-results",
    show_default=True,
    help="The folder for each case's raw bytes and record.",
)
@click.option(
    "--junit",
    "report",
    type=OUTPUT,
    help="Default: junit.xml in the output folder.",
)
@json_option
def command(
    suite: str,
    only: str | None,
    port: str | None,
    baud: int,
    real_time: bool,
    output: Path,
    report: Path | None,
    as_json: bool,
) -> None:
    """Run scenarios with faults and expectations over a real port. Exits with 1 if any fails.

    SUITE is a TOML file, or a built-in: standard, silence, or bad-device, which is meant to fail.

    \b
    Example:
      advisor hil standard --junit report.xml
    """
    cases = [
        case._replace(port=port or case.port, real_time=real_time or case.real_time)
        for case in load_suite(suite)
        if only is None or only in case.name
    ]
    if not cases:
        raise InputError(f"{suite}: no case has '{only}' in its name.")
    trains = [_train_for(case, suite) for case in cases]
    results = []
    for number, (case, train) in enumerate(zip(cases, trains, strict=True), 1):
        name = re.sub(r"\W+", "-", case.name)[:60].strip("-")
        results.append(result := _run(case, train, baud, output / f"{number:02d}-{name}"))
        if not as_json:
            click.echo(
                f"{'FAIL' if result.failures else 'ok  '}  {case.name} ({result.seconds:.1f} s)"
            )
            click.echo("".join(f"      {failure}\n" for failure in result.failures), nl=False)
    write_file(report or output / "junit.xml", junit(Path(suite).stem, results))
    failed = sum(bool(result.failures) for result in results)
    if as_json:
        rows = [r._replace(seconds=figure(r.seconds))._asdict() for r in results]
        print_json({"passed": len(results) - failed, "failed": failed, "cases": rows})
    else:
        click.echo(f"{len(results) - failed} passed, {failed} failed")
    fail(
        [f"{failed} of {len(results)} cases failed. Their bytes are in {output}."] if failed else []
    )


def _train_for(case: Case, suite: str) -> Firmware | None:
    """Made for every case before any is run, so that a mistake in the suite shows at once."""
    try:
        if case.port and case.faults:
            raise InputError("faults are the simulated train's, and this case runs on a device.")
        faults, period_ms = [*map(Fault.parse, case.faults)], round(1000 * case.period)
        equipment = Equipment(case.sensor, case.wear, case.tunnels, faults, period_ms, case.joins)
        return None if case.port else Firmware(case.scenario, case.seed, equipment=equipment)
    except InputError as error:
        raise InputError(f"{suite}, case '{case.name}': {error}") from None


def _run(case: Case, train: Firmware | None, baud: int, stem: Path) -> Result:
    started, seen = time.monotonic(), Observed(case.scenario.line.posts)
    paths = [Path(f"{stem}.{suffix}") for suffix in ("run", "in", "out")]
    interrupt, aside = None, []
    with contextlib.ExitStack() as files:
        try:
            stem.parent.mkdir(parents=True, exist_ok=True)
            aside = [files.enter_context(written_aside(path)) for path in paths]
            trouble = _drive(case, train, baud, seen, aside)
        except OSError as error:
            raise InputError(f"{stem.parent}: cannot write there: {error.strerror}") from None
        except KeyboardInterrupt as error:
            # The bytes so far are what shows why a device had to be stopped.
            if not aside or not all(path.exists() for path in aside):
                raise
            interrupt = error
    if interrupt:
        raise interrupt
    found = [trouble, *failures(seen, case.expect)]
    return Result(case.name, time.monotonic() - started, [*filter(None, found)], str(paths[0]))


def _drive(case: Case, train: Firmware | None, baud: int, seen: Observed, paths: list[Path]) -> str:
    """Returns why the run gave up, if it did. `paths` are for its record and its bytes."""
    record, received, sent = paths
    with contextlib.ExitStack() as stack:
        url = stack.enter_context(_on_a_pty(train, case.real_time)) if train else case.port
        port = stack.enter_context(contextlib.closing(ReconnectingPort(url, baud)))
        probe = stack.enter_context(contextlib.closing(Probe(port, seen, received, sent)))
        session = Session(Advisor(case.scenario), probe, Controls(), 0.0, case.installation)
        session.controls.driver = _driver(case, session)
        header = training.header_of(session, case.name, Mode.DEMO, None)
        recorder = stack.enter_context(contextlib.closing(Recorder(record, header)))
        session.tap = recorder.write
        probe.listen_to(session)
        # It acts on the scenario's scripted events.
        exercise = Exercise(session, header, owns_time=False)
        trouble = run_to_end(session, case.until, is_patient=False)
        recorder.finish(exercise.debrief)
    if recorder.trouble:
        raise OSError(None, recorder.trouble)
    seen.outcome, seen.safety = session.outcome(), exercise.debrief.parts[Part.SAFETY]
    return trouble


def _driver(case: Case, session: Session) -> Driver:
    follows = scripted_driver("follow", case.scenario, case.seed, None).hands

    def hands(time: float, position: float, speed: float, advice: AdviceFrame) -> float:
        handle, elapsed = follows(time, position, speed, advice), session.clock.elapsed
        return next((at for start, end, at in case.takeovers if start <= elapsed < end), handle)

    return Driver(hands)


@contextlib.contextmanager
def _on_a_pty(train: Firmware, real_time: bool) -> Iterator[str]:
    if sys.platform == "win32":
        raise InputError("Windows has no pty. Run firmware-sim --listen, and give its --port.")
    from firmware_sim.terminal import PseudoTerminal

    def serve() -> None:
        with contextlib.suppress(LinkError), contextlib.closing(server):
            server.serve(1.0 if real_time else None)

    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder, "train")
        server = Server(train, lambda: PseudoTerminal(link))
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield str(link)
        finally:
            server.is_stopping = True
            thread.join()
