"""`advisor hil`: a suite of hardware-in-the-loop cases, or a search among random ones."""

import re
import sys
from collections import Counter, deque
from pathlib import Path

import click

from advisor.base.errors import InputError
from advisor.base.units import figure
from advisor.cli.options import OUTPUT, json_option
from advisor.cli.output import fail, print_json, progress, write_file
from advisor.console.options import refuse_unused
from advisor.files import load_line, load_train
from advisor.hil.bench import run_case, train_for
from advisor.hil.drawing import Given
from advisor.hil.junit import Result, junit
from advisor.hil.search import search, write_failure
from advisor.hil.serving import Wiring
from advisor.hil.suite import Case, load_suite
from advisor.link.transport import BAUD
from firmware_sim.board.fitting import Board, load_board
from firmware_sim.board.pinout import REFERENCE
from firmware_sim.board.program import FLASH_BYTES, RAM_BYTES
from firmware_sim.board.rig import Rig
from firmware_sim.firmware import Firmware

MOST_RUNS = 10_000_000
MOST_SHRUNK, MOST_WRITTEN = 3, 50
"""Of a search's failures. Any other can be had again from its seed."""
_FOR_A_SUITE = ("suite", "only", "port", "real_time", "tcp")
_FOR_A_PORT = ("port", "real_time", "tcp")
_FOR_A_SEARCH = ("seed", "line", "train")


@click.command("hil")
@click.argument("suite", required=False)
@click.option("--case", "only", metavar="TEXT", help="Only the cases whose name has this in it.")
@click.option("--port", metavar="URL", help="A device to take the simulated train's place.")
@click.option(
    "--board",
    "elf",
    type=click.Path(path_type=Path),
    metavar="FILE.elf",
    help="Firmware to run on an emulated ATmega328P, with the train on its pins.",
)
@click.option("--pinout", metavar="FILE", help="A TOML file whose [board] table maps other pins.")
@click.option("--baud", default=BAUD, type=click.IntRange(50), show_default=True)
@click.option("--real-time", is_flag=True, help="Run every case in real time, not in lockstep.")
@click.option("--tcp", is_flag=True, help="Reach the simulated train by loopback TCP, not a pty.")
@click.option(
    "--random",
    "count",
    type=click.IntRange(1, MOST_RUNS),
    metavar="N",
    help="In place of a suite, check N random runs against the invariants.",
)
@click.option("--seed", type=click.IntRange(0), default=0, help="That of the first random run.")
@click.option("--line", metavar="NAME|FILE", help="Make the random runs on this line.")
@click.option("--train", metavar="NAME|FILE", help="Make the random runs with this train.")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="hil-results",
    show_default=True,
    help="The folder for each case's bytes and record, or for the random runs that fail.",
)
@click.option("--junit", "report", type=OUTPUT, help="Default: junit.xml in the output folder.")
@json_option
def command(
    suite: str | None,
    only: str | None,
    port: str | None,
    elf: Path | None,
    pinout: str | None,
    baud: int,
    real_time: bool,
    tcp: bool,
    count: int | None,
    seed: int,
    line: str | None,
    train: str | None,
    output: Path,
    report: Path | None,
    as_json: bool,
) -> None:
    """Run scenarios with faults and expectations over a real port. Exits with 1 if any fails.

    SUITE is a TOML file, or a built-in: standard, silence, or bad-device, which is meant to fail.
    With --board, the default is the built-in suite board.
    With --random, each seed makes a whole run, and one that fails is written out as a suite.

    \b
    Examples:
      advisor hil standard --junit report.xml
      advisor hil --random 200 --seed 1 --train emu160
      advisor hil --board my-board/firmware.elf
    """
    more: dict[str, object] = {}
    board = _board(elf, pinout, baud, more, as_json)
    suite = suite or ("board" if board else None)
    if count:
        unused = (*_FOR_A_SUITE, *["baud"] * (board is None))
        refuse_unused("--random makes its own runs, in memory. Leave out {}.", *unused)
        given = Given(
            (_found(line), load_line(line)) if line else None,
            (_found(train), load_train(train)) if train else None,
        )
        options = _board_options(elf, pinout, baud)
        seeds = range(seed, seed + count)
        results, more["endings"] = _search(seeds, given, board, options, output, as_json)
        name, kept = "random", "They are written out in"
    elif suite:
        refuse_unused("{} is for a search. Add --random N, in place of the suite.", *_FOR_A_SEARCH)
        cases = [
            case._replace(port=port or case.port, real_time=real_time or case.real_time)
            for case in load_suite(suite, board.pinout if board else REFERENCE)
            if only is None or only in case.name
        ]
        if not cases:
            raise InputError(f"{suite}: no case has '{only}' in its name.")
        results = _run_suite(suite, cases, board, Wiring(baud, tcp), output, as_json)
        name, kept = Path(suite).stem, "Their bytes are in"
    else:
        raise click.UsageError(
            "give a SUITE, such as standard, or --random N, or --board FILE.elf."
        )
    write_file(report or output / "junit.xml", junit(name, results))
    failed = sum(bool(result.failures) for result in results)
    if as_json:
        shown = (r for r in results if r.failures or not count)
        rows = [_row(result) for result in shown]
        print_json({"passed": len(results) - failed, "failed": failed, "cases": rows, **more})
    else:
        click.echo(f"{len(results) - failed} passed, {failed} failed")
    fail([f"{failed} of {len(results)} cases failed. {kept} {output}."] if failed else [])


def _row(result: Result) -> dict[str, object]:
    row = result._replace(seconds=figure(result.seconds))._asdict()
    del row["options"]
    return row


def _board(
    elf: Path | None, pinout: str | None, baud: int, more: dict[str, object], is_quiet: bool
) -> Board | None:
    """Tells its size, or adds that to `more`."""
    if elf is None:
        refuse_unused("{} is for firmware. Add --board FILE.elf.", "pinout")
        return None
    refuse_unused("an emulated board has no port, and its own clock. Leave out {}.", *_FOR_A_PORT)
    board = load_board(elf, pinout, baud)
    flash, ram = board.program.flash_bytes, board.program.ram_bytes
    more["board"] = {"flash_bytes": flash, "ram_bytes": ram}
    if not is_quiet:
        click.echo(f"{elf}: {flash} of {FLASH_BYTES} bytes of flash, {ram} of {RAM_BYTES} of RAM")
    return board


def _board_options(elf: Path | None, pinout: str | None, baud: int) -> tuple[str, ...]:
    given = {"--board": elf, "--pinout": pinout, "--baud": baud != BAUD and baud}
    return tuple(word for option, value in given.items() if value for word in (option, str(value)))


def _found(name: str) -> str:
    """A file gets its whole path, which a scenario in another folder can find it by."""
    return str(Path(name).absolute()) if Path(name).exists() else name


def _run_suite(
    suite: str, cases: list[Case], board: Board | None, wiring: Wiring, output: Path, is_quiet: bool
) -> list[Result]:
    # Every train is made first, so that a mistake in the suite shows at once.
    trains, results = deque(_train_for(case, board, suite) for case in cases), []
    for number, case in enumerate(cases, 1):
        name = re.sub(r"\W+", "-", case.name)[:60].strip("-")
        results.append(run_case(case, trains.popleft(), wiring, output / f"{number:02d}-{name}"))
        if not is_quiet:
            _tell(results[-1])
    return results


def _train_for(case: Case, board: Board | None, suite: str) -> Firmware | Rig | None:
    try:
        return train_for(case, board)
    except InputError as error:
        raise InputError(f"{suite}, case '{case.name}': {error}") from None


def _search(
    seeds: range,
    given: Given,
    board: Board | None,
    options: tuple[str, ...],
    output: Path,
    is_quiet: bool,
) -> tuple[list[Result], Counter[str]]:
    """Also returns how many runs ended in each way. `options` are those that gave the board."""
    results, endings, failures = [], Counter[str](), []
    try:
        output.mkdir(parents=True, exist_ok=True)
        with progress("Searching") as advance:
            for seed, trial in search(seeds, given, board):
                results.append(Result(trial.name, trial.seconds, [*map(str, trial.breaches)], ""))
                endings[trial.ending] += 1
                failures += [(len(results) - 1, seed, trial)] * bool(trial.breaches)
                advance(1 / len(seeds))
                if not sys.stderr.isatty() and len(results) % max(len(seeds) // 10, 100) == 0:
                    click.echo(f"{len(results)} of {len(seeds)}, {len(failures)} failed", err=True)
        for number, (index, seed, trial) in enumerate(failures):
            if number < MOST_SHRUNK:
                click.echo(f"Shrinking {trial.name}, which may take a few minutes", err=True)
            if number < MOST_WRITTEN:
                shrinks = number < MOST_SHRUNK
                path = write_failure(seed, given, trial, output, shrinks=shrinks, board=board)
                results[index] = results[index]._replace(suite=str(path), options=options)
            if not is_quiet:
                _tell(results[index])
    except OSError as error:
        raise InputError(f"{output}: cannot write there: {error.strerror}") from None
    if not is_quiet:
        click.echo(", ".join(f"{number} {ending}" for ending, number in endings.most_common()))
    if endings["refused"] == len(seeds) > 10:
        raise InputError("every run was refused. `advisor plan` on this line and train says why.")
    return results, endings


def _tell(result: Result) -> None:
    click.echo(f"{'FAIL' if result.failures else 'ok  '}  {result.name} ({result.seconds:.1f} s)")
    for line in (*result.failures, *[result.command] * bool(result.suite)):
        click.echo(f"      {line}")
