"""What the training commands share: setting up an exercise, finding a record, and the result."""

import getpass
import shutil
import sys
from datetime import datetime
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.cli.output import print_json
from advisor.run.session import Session
from advisor.training.debrief import Debrief
from advisor.training.exercise import Exercise
from advisor.training.header import Edition, Header
from advisor.training.history import History
from advisor.training.mode import Mode
from advisor.training.playback import Playback
from advisor.training.record import Record, read_record
from advisor.training.summary import summary
from advisor.words.language import LANGUAGES, use_language

_SHEET_HEIGHT, _PROMPT_ROWS = 44, 2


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


def header_of(session: Session, trainee: str, mode: Mode, brake_share: float | None) -> Header:
    now = datetime.now().astimezone()
    scenario, start = session.advisor.scenario, session.start_time
    return Header(scenario, trainee, mode, now, start, brake_share, session.installation)


def open_record(run: str | None) -> Record:
    """`run` is a record's file or its number in the history; None is the latest."""
    if run is None or (run.isdecimal() and not Path(run).exists()):
        records = {entry.id: entry.record for entry in History().entries()}
        if not records:
            raise InputError("no run has been recorded yet. Drive one, or give a record's file.")
        if run is not None and int(run) not in records:
            raise InputError(f"there is no run {run}. `advisor history` lists them.")
        run = records[max(records) if run is None else int(run)]
    record = read_record(Path(run))
    if record.header.edition <= Edition.SECOND_RELEASE:
        from advisor.training.format_1.retrace import retraced

        return record._replace(debrief=retraced(record.header, record.frames))
    if record.debrief is None:
        click.echo("Warning: the record was cut short, so its debrief is made anew.", err=True)
    return record


def replay_of(record: Record) -> tuple[Exercise, Playback]:
    header, frames, debrief = record
    playback = Playback(header, frames)
    return Exercise(playback.session, header, is_replay=True, recorded=debrief), playback


def run_out(exercise: Exercise) -> Debrief:
    while not exercise.finished:
        exercise.step()
    return exercise.debrief


def print_debrief(
    debrief: Debrief, *, as_json: bool, after_cab: bool = False, **more: object
) -> None:
    """After the cab, a short screen gets only the first page, or the score would scroll away."""
    if as_json:
        print_json(summary(debrief) | more)
        return
    from advisor.cab.debrief_sheet import draw_debrief, draw_whole_debrief
    from advisor.cab.drawing.grid import TextGrid

    columns, rows = shutil.get_terminal_size()
    is_whole = not after_cab or rows - _PROMPT_ROWS >= _SHEET_HEIGHT
    grid = TextGrid(
        min(max(columns, 80), 140), _SHEET_HEIGHT if is_whole else max(rows, 24) - _PROMPT_ROWS
    )
    (draw_whole_debrief if is_whole else draw_debrief)(grid, debrief)
    click.echo("\n".join(grid.lines()).rstrip())


def warnings_of(exercise: Exercise) -> list[str]:
    trouble = exercise.keeper.trouble if exercise.keeper else ""
    found = (*exercise.warnings, *exercise.session.warnings, exercise.debrief.caution, trouble)
    return [str(each) for each in found if each]


def report_warnings(exercise: Exercise) -> None:
    for warning in warnings_of(exercise):
        click.echo(f"Warning: {warning}", err=True)
