"""What the training commands share: setting up an exercise, finding a record, and the result."""

import getpass
import shutil
import sys
from datetime import datetime
from pathlib import Path

import click

from advisor.cli.output import print_json
from advisor.model.errors import InputError
from advisor.model.language import LANGUAGES, use_language
from advisor.model.units import KMH, KN, KWH, figure
from advisor.run.session import Session
from advisor.training import words
from advisor.training.debrief import Debrief
from advisor.training.exercise import Exercise
from advisor.training.history import History
from advisor.training.mode import Mode
from advisor.training.playback import Playback
from advisor.training.record import Heading, read_record

_SHEET_HEIGHT = 44


def _choose_language(context: click.Context, _option: click.Parameter, code: str | None) -> None:
    use_language(code or context.find_root().params.get("lang"))


lang_option = click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    expose_value=False,
    callback=_choose_language,
    help="The language of the cab and the debrief. Default: the locale's.",
)
bell_option = click.option("--bell", is_flag=True, help="Ring 3 s before each change of advice.")


def need_terminal(remedy: str) -> None:
    if not sys.stdin.isatty():
        raise InputError(f"the cab needs a terminal. {remedy}")


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""


def heading_of(session: Session, trainee: str, mode: Mode, brake_share: float | None) -> Heading:
    now = datetime.now().astimezone()
    scenario, start = session.advisor.scenario, session.start_time
    return Heading(scenario, trainee, mode, now, start, brake_share, session.installation)


def open_replay(run: str | None) -> tuple[Exercise, Playback]:
    """`run` is a record's file or its number in the history; None is the latest."""
    if run is None or (run.isdecimal() and not Path(run).exists()):
        records = {entry.id: entry.record for entry in History().entries()}
        if not records:
            raise InputError("no run has been recorded yet. Drive one, or give a record's file.")
        if run is not None and int(run) not in records:
            raise InputError(f"there is no run {run}. `advisor history` lists them.")
        run = records[max(records) if run is None else int(run)]
    heading, frames = read_record(Path(run))
    playback = Playback(heading, frames)
    return Exercise(playback.session, heading, is_replay=True), playback


def run_out(exercise: Exercise) -> Debrief:
    while not exercise.finished:
        exercise.step()
    return exercise.debrief


def print_debrief(debrief: Debrief, *, as_json: bool, **more: object) -> None:
    if as_json:
        print_json(summary(debrief) | more)
        return
    from advisor.cab.debrief_sheet import draw_whole_debrief
    from advisor.cab.drawing.grid import Grid

    grid = Grid(min(max(shutil.get_terminal_size().columns, 80), 140), _SHEET_HEIGHT)
    draw_whole_debrief(grid, debrief)
    click.echo("\n".join(grid.lines()).rstrip())


def summary(debrief: Debrief) -> dict[str, object]:
    outcome, post = debrief.outcome, debrief.heading.scenario.line.posts.post
    causes = words.rounded_causes(debrief, 2)
    return {
        "arrived": outcome.arrived,
        "overspeed_kmh": figure(outcome.overspeed / KMH, 2),
        "stop_error_m": figure(outcome.stop_error, 2),
        "lateness_s": figure(outcome.lateness, 1),
        "energy_kwh": figure(outcome.energy / KWH),
        "energy_estimated": outcome.is_estimated,
        "fuel_l": outcome.fuel_l and figure(outcome.fuel_l, 1),
        "max_coupler_kn": outcome.max_coupler and figure(outcome.max_coupler / KN, 0),
        "time_s": figure(outcome.time, 1),
        "interventions": outcome.interventions,
        "signal_stops": outcome.signal_stops,
        "position_error_m": figure(outcome.position_error, 1),
        "failure": debrief.failure or None,
        "score": debrief.score,
        "score_parts": {part: figure(points, 1) for part, points in debrief.parts.items()},
        "passed": debrief.passed,
        "moments": [
            {"km": figure(post(position) / 1000), "points": figure(points, 1), "text": text}
            for points, position, text in debrief.moments
        ],
        "excess_kwh": figure(sum(causes.values()), 2),
        "excess_by_cause_kwh": {cause.name.lower(): kwh for cause, kwh in causes.items()},
        "early_arrival_kwh": figure(debrief.haste / KWH, 2),
        "next_time": words.next_time(debrief),
        "handle_known": debrief.has_handle,
        "learned": _learned(debrief),
    }


def _learned(debrief: Debrief) -> dict[str, object]:
    """Null stands for what was not learned."""
    train, in_use, hold_error, reaction, stopping_loss = debrief.findings

    def known(value: float | None, digits: int, is_known: bool = True) -> float | None:
        return figure(value, digits) if is_known and value is not None else None

    return {
        "mass_factor": known(train.mass, 3, train.knows_mass),
        "mass_error": known(train.mass * train.mass_error, 3, train.knows_mass),
        "resistance_factor": known(train.resistance, 3, train.knows_resistance),
        "resistance_error": known(
            train.resistance * train.resistance_error, 3, train.knows_resistance
        ),
        "planned_mass_factor": in_use.mass,
        "planned_resistance_factor": in_use.resistance,
        "hold_error_kmh": known(hold_error and hold_error / KMH, 1),
        "reaction_s": known(reaction, 1),
        "stopping_time_share": known(stopping_loss, 3),
        "text": words.learned(debrief),
    }


def warnings_of(exercise: Exercise) -> list[str]:
    trouble = exercise.keeper.trouble if exercise.keeper else ""
    return [*filter(None, (*exercise.warnings, exercise.debrief.caution, trouble))]


def report_warnings(exercise: Exercise) -> None:
    for warning in warnings_of(exercise):
        click.echo(f"Warning: {warning}", err=True)
