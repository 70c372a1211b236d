"""`advisor drive`: a run with live advice."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

import click

from advisor.base.errors import InputError
from advisor.cli import training
from advisor.cli.options import OUTPUT, SHARE_TYPE, Finite, json_option, scenario_options
from advisor.cli.output import fail, print_json
from advisor.cli.screen import run_screen
from advisor.cli.wiring import DRIVERS, scripted_driver, simulated_session
from advisor.console.options import refuse_unused, warn_of_unused
from advisor.link.capture import Capture
from advisor.link.pacing import open_paced
from advisor.link.transport import BAUD, Transport, has_baud_rate
from advisor.model.kinds import kind_of
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.predict.etcs_rates import shortfalls
from advisor.report.plan_data import problems_json
from advisor.run.controls import Controls
from advisor.run.headless import run_to_end
from advisor.run.session import Installation, Session
from advisor.training.exercise import Exercise
from advisor.training.keeper import Keeper
from advisor.training.mode import Mode

if TYPE_CHECKING:
    from advisor.analysis.ghost import Ghost


@click.command("drive")
@scenario_options
@click.option(
    "--brake-share",
    type=SHARE_TYPE,
    metavar="SHARE",
    help="The part of the service brake for the plan. Default: 0.6, or what descents need.",
)
@click.option(
    "--port",
    metavar="URL",
    help="A serial port, a pyserial URL or gpsd://HOST to take samples from.",
)
@click.option("--baud", default=BAUD, type=click.IntRange(50), show_default=True)
@click.option(
    "--depart-in",
    type=Finite(-1e6, 1e6),
    default=0,
    metavar="SECONDS",
    help="With --port: start the timetable this long after the first frame.",
)
@click.option(
    "--utc-offset",
    type=Finite(-14, 14),
    metavar="HOURS",
    help="With --port: run the timetable by the receiver's clock, which is UTC plus this.",
)
@click.option(
    "--drift",
    type=Finite(0, 50),
    metavar="PERCENT",
    help="With --port: how fast the odometer's error grows. Default: the device's word, or 2.",
)
@click.option(
    "--capture", type=OUTPUT, help="With --port: keep every byte received in this new file."
)
@click.option("--headless", is_flag=True, help="No screen: run to the end and print the result.")
@click.option(
    "--driver", type=click.Choice(DRIVERS), help="A scripted driver. With --headless: follow."
)
@click.option(
    "--hands",
    is_flag=True,
    help="Give the scripted driver a person's hands: whole notches, and a glance a second.",
)
@click.option("--seed", default=0, help="For the sensors' noise and the driver's reaction time.")
@click.option(
    "--mode",
    type=click.Choice([mode.value for mode in Mode]),
    help="How much advice is shown. Default: guided, or demo with a scripted driver.",
)
@click.option("--ghost", metavar="RIDE", help="A recorded ride to drive against.")
@click.option("--trainee", metavar="NAME", help="For the history. Default: your login name.")
@click.option(
    "--record", type=OUTPUT, help="Record to this new file. Default: one in the data folder."
)
@click.option("--no-record", is_flag=True, help="Keep no record, and no line in the history.")
@training.bell_option
@training.lang_option
@json_option
def command(
    scenario: Scenario,
    brake_share: float | None,
    port: str | None,
    baud: int,
    depart_in: float,
    utc_offset: float | None,
    drift: float | None,
    capture: Path | None,
    headless: bool,
    driver: str | None,
    hands: bool,
    seed: int,
    mode: str | None,
    ghost: str | None,
    trainee: str | None,
    record: Path | None,
    no_record: bool,
    bell: bool,
    as_json: bool,
) -> None:
    """Drive a run in the cab, or let a scripted driver do it.

    SCENARIO is a built-in name or a file. Default: regional.

    \b
    Examples:
      advisor drive regional
      advisor drive lesson-1-stop --mode practice --trainee Ana
      advisor drive mountain-diesel --headless --driver steady --hands
      advisor drive my-line/scenario.toml --port gpsd:// --utc-offset 1
    """
    bell = bell or click.get_current_context().find_root().params["bell"]
    installation = Installation(None if drift is None else drift / 100, utc_offset)
    _check_clock(scenario, utc_offset, depart_in)
    name = driver or ("follow" if headless or mode == Mode.DEMO else None)
    _check_unused(port, name, headless=headless, no_record=no_record)
    rival = _ghost_of(ghost, scenario) if ghost else None
    if not headless:
        training.need_terminal("Add --headless to run without one.")
    advisor = _advisor_for(scenario, brake_share, as_json=as_json)
    scripted = scripted_driver(name, scenario, seed, brake_share, by_hand=hands) if name else None

    def tell(state: str) -> None:
        click.echo(f"{port}: {state}", err=True)

    with contextlib.ExitStack() as stack:
        kept = None
        if port:
            line = stack.enter_context(contextlib.closing(open_paced(port, baud)))
            transport: Transport = line
            if capture:
                transport = kept = Capture(transport, capture)
                stack.callback(kept.close)
            controls = Controls(scripted, driver is not None, kind_of(scenario.train).parked_handle)
            session = Session(advisor, transport, controls, -depart_in, installation)
            session.pace(line, tell if headless else None)
        else:
            session = simulated_session(advisor, scripted, seed)
        header = training.header_of(
            session,
            _who(trainee, "device" if port and headless and not driver else name),
            Mode(mode or (Mode.DEMO if name else Mode.GUIDED)),
            brake_share,
        )
        keeper = None if no_record else Keeper(header, record, in_blocks=headless and not port)
        if headless and keeper and keeper.recorder:
            # Ctrl+C must not cost the last block.
            stack.callback(keeper.recorder.close)
        exercise = Exercise(session, header, keeper, owns_time=not port)
        trouble = ""
        if headless:
            trouble = run_to_end(session, tell=tell)
        else:
            from advisor.cab.app import CabApp

            run_screen(CabApp(exercise, bell=bell, ghost=rival))
        debrief = exercise.debrief
    recorder = keeper and keeper.recorder
    if kept and kept.trouble:
        exercise.warnings.append(f"the capture stopped: {kept.trouble}")
    path, warnings = recorder and str(recorder.path), training.warnings_of(exercise)
    training.print_debrief(
        debrief, as_json=as_json, after_cab=not headless, record=path, warnings=warnings
    )
    training.report_warnings(exercise)
    if headless:
        fail(filter(None, [str(debrief.failure or trouble or _missed(session))]))


def _check_unused(port: str | None, driver: str | None, *, headless: bool, no_record: bool) -> None:
    if not port:
        device = ("baud", "depart_in", "utc_offset", "drift", "capture")
        refuse_unused("{} is for a device. Add --port.", *device)
    elif not has_baud_rate(port):
        warn_of_unused("is for a serial port", "baud")
    if not driver:
        refuse_unused("{} is for a scripted driver. Add --driver.", "hands")
    if port and not driver:
        warn_of_unused("is for the built-in train or a scripted driver", "seed")
    if headless:
        refuse_unused("{} is for the cab. Leave out --headless.", "ghost")
        warn_of_unused("is for the cab", "bell")
    if no_record:
        refuse_unused("{} and --no-record contradict each other. Give one.", "record")


def _advisor_for(scenario: Scenario, brake_share: float | None, *, as_json: bool) -> Advisor:
    """Ends the command if the run is impossible."""
    advisor = Advisor(scenario, brake_share=brake_share)
    if advisor.problems and as_json:
        print_json({"arrived": False, "problems": problems_json(scenario, advisor.problems)})
    fail(problem.message for problem in advisor.problems)
    for shortfall in shortfalls(advisor.itinerary.route) if scenario.train.etcs else ():
        click.echo(f"Warning: {shortfall}", err=True)
    return advisor


def _check_clock(scenario: Scenario, utc_offset: float | None, depart_in: float) -> None:
    if utc_offset is not None and depart_in:
        raise InputError("--utc-offset and --depart-in both set the timetable's clock. Give one.")
    if utc_offset is not None and not scenario.timetable.has_times:
        raise InputError("--utc-offset needs a timetable with a time to leave the first stop.")


def _ghost_of(path: str, scenario: Scenario) -> "Ghost":
    from advisor.analysis.ghost import Ghost
    from advisor.files.core.hints import Hints
    from advisor.files.rides import load_ride

    given = click.get_current_context().params
    about_tables = ("decimal_mark", "date_order", "pick", "ignore_column")
    ride = load_ride(path, Hints(**{name: given[name] for name in about_tables}))
    try:
        return Ghost(ride, scenario)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _missed(session: Session) -> str:
    outcome = session.outcome()
    if not session.advisor.finished:
        return "the train ran through its last stop"
    return "" if outcome.arrived else f"the train missed a stop by {outcome.stop_error:.0f} m"


def _who(trainee: str | None, machine: str | None) -> str:
    """The history never credits a person with what a script or a device drove."""
    if machine:
        return f"{trainee} ({machine})" if trainee else machine
    return trainee or training.login_name()
