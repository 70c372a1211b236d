"""`advisor drive`: a run with live advice."""

import contextlib
import sys

import click

from advisor.cli.options import SHARE, Number, json_option, scenario_options
from advisor.cli.output import fail, figure, print_json, print_table
from advisor.cli.wiring import DRIVERS, scripted_driver, simulated_session
from advisor.link.transport import BAUD, SerialPort
from advisor.model.errors import InputError
from advisor.model.scenario import Scenario
from advisor.model.units import KMH, KWH
from advisor.onboard.advisor import Advisor
from advisor.run.headless import run_to_end
from advisor.run.session import Session
from advisor.run.state import Outcome


@click.command("drive")
@scenario_options
@click.option(
    "--brake-share",
    type=SHARE,
    metavar="SHARE",
    help="The part of the service brake for the plan. Default: 0.6, or what descents need.",
)
@click.option("--port", metavar="URL", help="A serial port or pyserial URL to take samples from.")
@click.option("--baud", default=BAUD, type=click.IntRange(50), show_default=True)
@click.option(
    "--depart-in",
    type=Number(-1e6, 1e6),
    default=0,
    metavar="SECONDS",
    help="With --port: start the timetable this long after the first frame.",
)
@click.option("--headless", is_flag=True, help="No screen: run to the end and print the result.")
@click.option(
    "--driver", type=click.Choice(DRIVERS), help="A scripted driver. With --headless: follow."
)
@click.option("--seed", default=0, help="For the sensors' noise and the driver's reaction time.")
@json_option
def command(
    scenario: Scenario,
    brake_share: float | None,
    port: str | None,
    baud: int,
    depart_in: float,
    headless: bool,
    driver: str | None,
    seed: int,
    as_json: bool,
) -> None:
    """Drive a run in the cab, or let a scripted driver do it.

    SCENARIO is a built-in name or a file. Default: regional.

    \b
    Examples:
      advisor drive regional
      advisor drive mountain-diesel --headless --driver steady
    """
    if not (headless or sys.stdin.isatty()):
        raise InputError("the cab needs a terminal. Add --headless to run without one.")
    advisor = Advisor(scenario, brake_share=brake_share)
    if advisor.problems:
        _report(Outcome(False, 0, 0, 0, 0, 0, 0), as_json=as_json)
        fail(problem.message for problem in advisor.problems)
    name = driver or ("follow" if headless else None)
    scripted = scripted_driver(name, scenario, seed, brake_share) if name else None
    with contextlib.ExitStack() as stack:
        if port:
            transport = stack.enter_context(contextlib.closing(SerialPort(port, baud)))
            session = Session(
                advisor,
                transport,
                owns_time=False,
                driver=scripted,
                commands=driver is not None,
                start_time=-depart_in,
            )
        else:
            session = simulated_session(advisor, scripted, seed)
        trouble = run_to_end(session) if headless else _in_the_cab(session)
    outcome = session.outcome()
    _report(outcome, as_json=as_json)
    if headless and not (trouble or outcome.arrived):
        trouble = f"the train missed a stop by {outcome.stop_error:.0f} m"
    fail([trouble] if trouble else [])


def _in_the_cab(session: Session) -> str:
    from advisor.cab.app import CabApp

    CabApp(session).run()
    return session.link_state if session.link_error else ""


def _report(outcome: Outcome, *, as_json: bool) -> None:
    if as_json:
        print_json(
            {
                "arrived": outcome.arrived,
                "overspeed_kmh": figure(outcome.overspeed / KMH, 2),
                "stop_error_m": figure(outcome.stop_error, 2),
                "lateness_s": figure(outcome.lateness, 1),
                "energy_kwh": figure(outcome.energy / KWH),
                "time_s": figure(outcome.time, 1),
                "interventions": outcome.interventions,
            }
        )
    elif outcome.time:
        rows = (
            ("arrived", "yes" if outcome.arrived else "no"),
            ("worst overspeed", f"{outcome.overspeed / KMH:.1f} km/h"),
            ("worst stop", f"{outcome.stop_error:.1f} m off the mark"),
            ("worst timekeeping", f"{abs(outcome.lateness):.0f} s {_side(outcome.lateness)}"),
            ("interventions", str(outcome.interventions)),
            ("energy", f"{outcome.energy / KWH:.1f} kWh"),
        )
        print_table(("result", ""), rows, "<<")


def _side(lateness: float) -> str:
    return "early" if lateness < 0 else "late"
