"""`advisor class`: a cab in each trainee's browser, and the instructor's station."""

import asyncio
import contextlib
import logging
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from advisor.base.errors import InputError, warn
from advisor.cli import training
from advisor.cli.options import OUTPUT, json_option, scenario_options
from advisor.cli.output import fail, print_json
from advisor.cli.screen import run_screen
from advisor.files import built_in_names, load_scenario
from advisor.model.in_force import with_hours_applied
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.training.class_results import Assignment
from advisor.training.mode import Mode
from advisor.words.language import _

if TYPE_CHECKING:
    from advisor.classroom.reporter import Reporter
    from advisor.classroom.room import Room
    from advisor.classroom.web.address import Invitation
    from advisor.classroom.web.server import ClassServer

LONGEST_CODE, SAFE_CODE = 64, 6


@click.command("class")
@scenario_options
@click.option(
    "--listen",
    default="8750",
    show_default=True,
    metavar="[HOST:]PORT",
    help="With no host, only this machine can join. 0.0.0.0 is all its networks.",
)
@click.option("--code", metavar="WORD", help="The code in the link. Default: a random one.")
@click.option(
    "--mode",
    type=click.Choice([mode.value for mode in Mode]),
    default=Mode.GUIDED.value,
    show_default=True,
    help="How much advice is shown, until another mode is assigned.",
)
@click.option(
    "--lesson", multiple=True, metavar="FILE", help="Another scenario to assign. May be repeated."
)
@click.option(
    "--cabs", type=click.IntRange(1, 200), default=40, show_default=True, help="The most trainees."
)
@click.option(
    "--report",
    type=OUTPUT,
    help="The report's page, with a CSV file beside it. Default: class-DATE-TIME.html.",
)
@click.option("--headless", is_flag=True, help="No instructor's station: serve until Ctrl+C.")
@training.lang_option
@json_option
def command(
    scenario: Scenario,
    listen: str,
    code: str | None,
    mode: str,
    lesson: tuple[str, ...],
    cabs: int,
    report: Path | None,
    headless: bool,
    as_json: bool,
) -> None:
    """Serve a cab to each trainee's browser, and open the instructor's station.

    SCENARIO is a built-in name or a file, which everyone drives first. Default: regional.

    \b
    Examples:
      advisor class lesson-1-stop --listen 0.0.0.0:8750
      advisor class regional --mode exam --code tejo42 --headless
    """
    from advisor.classroom.launcher import Launcher, stop_forkserver
    from advisor.classroom.reporter import Reporter
    from advisor.classroom.room import Room
    from advisor.classroom.web import address, guard
    from advisor.classroom.web.server import ClassServer
    from advisor.cli.start import simulated_exercise

    if code is not None and not (0 < len(code.strip()) <= LONGEST_CODE and code.isprintable()):
        raise InputError(f"--code: give a word of 1 to {LONGEST_CODE} characters.")
    code, lessons, reporter = code or guard.new_code(), _lessons(scenario, lesson), Reporter(report)
    if not headless:
        training.need_terminal("Add --headless to serve the class without the station.")
    with (
        address.listen(listen) as listener,
        _stop_requests() as stop,
        contextlib.ExitStack() as end,
    ):
        host, port, *_scope = listener.getsockname()
        invitation = address.invitation(host, port, code)
        if invitation.is_exposed and len(code) < SAFE_CODE:
            warn(f"a code of under {SAFE_CODE} characters is easy to guess.")
        end.callback(stop_forkserver)
        room = Room(lessons, Assignment(scenario, Mode(mode)), Launcher(simulated_exercise), cabs)
        click.echo("\n".join([*invitation.links, invitation.reach]), err=as_json)
        try:
            server = ClassServer(room, code, listener)
            _hold_class(server, room, invitation, reporter, stop if headless else None)
        finally:
            told = reporter.write(room.assignments, has_ended=True)
    if as_json:
        print_json({"links": invitation.links, **reporter.as_json(room.assignments)})
    else:
        click.echo(told)


def _lessons(first: Scenario, files: Sequence[str]) -> dict[str, Scenario]:
    """By name, with the user's own first. Ends the command if one of those is impossible."""

    def loaded(name: str) -> Scenario:
        return with_hours_applied(replace(load_scenario(name), units=first.units))

    lessons: dict[str, Scenario] = {}
    for scenario in (first, *map(loaded, files)):
        fail(f"{scenario.name}: {problem.message}" for problem in Advisor(scenario).problems)
        name = (
            f"{scenario.name} ({len(lessons) + 1})" if scenario.name in lessons else scenario.name
        )
        lessons[name] = replace(scenario, name=name) if name != scenario.name else scenario
    return lessons | {x: loaded(x) for x in built_in_names("scenario") if x not in lessons}


@contextlib.contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    """Signals only ask for the end, so that a second one cannot cost a record or the report."""
    stop, names = threading.Event(), ("SIGINT", "SIGTERM", "SIGHUP")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {number: signal.signal(number, lambda *_given: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _hold_class(
    server: "ClassServer",
    room: "Room",
    invitation: "Invitation",
    reporter: "Reporter",
    stop: threading.Event | None,
) -> None:
    """With the station, unless there is a `stop` to wait for."""
    from advisor.classroom.station import StationApp

    # A malformed request is answered with a refusal, and is no news for the instructor's terminal.
    logging.getLogger("aiohttp").addHandler(logging.NullHandler())
    with asyncio.Runner() as runner:
        serving = contextlib.AsyncExitStack()
        runner.run(serving.enter_async_context(server.serving()))
        try:
            if stop:
                runner.run(_narrate(room, stop))
            else:
                station = StationApp(room, invitation, lambda: reporter.write(room.assignments))
                run_screen(station, runner.get_loop())
        finally:
            runner.run(serving.aclose())


async def _narrate(room: "Room", stop: threading.Event) -> None:
    """Tells who joins and how each run ends, until asked to stop."""
    told: dict[str, str] = {}
    while not stop.is_set():
        for seat in room.seats:
            debrief = seat.result and seat.result.debrief
            state = _("driving") if seat.progress else _("not started")
            state = seat.failure or (f"{debrief.score}, {debrief.verdict}" if debrief else state)
            if told.get(seat.key) != state:
                told[seat.key] = state
                # The terminal may be gone.
                with contextlib.suppress(OSError):
                    click.echo(f"{seat.name}: {state}", file=sys.stderr)
        await asyncio.sleep(0.2)
