"""Tries random runs against the invariants on every core, and writes out those that fail."""

import os
import tempfile
import time
import traceback
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from advisor.base.errors import InputError, InputWarning
from advisor.hil.bench import witnessed
from advisor.hil.draft import CaseDraft
from advisor.hil.drawing import Given, draw
from advisor.hil.invariants import Breach, Invariant
from advisor.hil.shrinking import MOST_TRIES, shrunk
from firmware_sim.board.fitting import Board
from firmware_sim.board.pinout import REFERENCE

BATCH = 2000
"""Runs that are handed out at one time, so that a long search holds little in memory."""
MOST_TRIES_ON_A_BOARD = 10
"""In shrinking. Each takes seconds."""


class Attempt(NamedTuple):
    name: str
    seconds: float
    ending: str
    """One of: arrived, did not arrive, refused, crashed."""
    breaches: list[Breach]


def tried(draft: CaseDraft, board: Board | None = None) -> Attempt:
    started, breaches = time.monotonic(), []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            case = draft.loaded(Path(folder), board.pinout if board else REFERENCE)
            witness, exercise = witnessed(case, Path(folder, "record.run"), board)
            breaches = witness.breaches
            ending = "arrived" if exercise.debrief.outcome.arrived else "did not arrive"
        except InputError:
            ending = "refused"
        except Exception as error:
            where = traceback.extract_tb(error.__traceback__)[-1]
            text = f"{error!r} at {Path(where.filename).name}, line {where.lineno}"
            ending, breaches = "crashed", [Breach(Invariant.ENDS, text)]
    return Attempt(draft.name, time.monotonic() - started, ending, breaches)


def _drawn(seed: int, given: Given, board: Board | None) -> CaseDraft:
    draft = draw(seed, given)
    return draft.on_a_board() if board else draft


def _tried_seed(given: Given, board: Board | None, seed: int) -> Attempt:
    return tried(_drawn(seed, given, board), board)


def search(seeds: range, given: Given, board: Board | None = None) -> Iterator[tuple[int, Attempt]]:
    """In the order of the seeds."""
    pool = ProcessPoolExecutor(min(os.cpu_count() or 1, len(seeds)))
    try:
        for first in range(0, len(seeds), BATCH):
            batch = seeds[first : first + BATCH]
            attempts = pool.map(partial(_tried_seed, given, board), batch)
            yield from zip(batch, attempts, strict=True)
    finally:
        pool.shutdown(cancel_futures=True)


def write_failure(
    seed: int,
    given: Given,
    trial: Attempt,
    folder: Path,
    *,
    shrinks: bool,
    board: Board | None = None,
) -> Path:
    """Returns the suite's file."""
    draft, broken, last = _drawn(seed, given, board), trial.breaches[0].invariant, trial

    def still_fails(simpler: CaseDraft) -> bool:
        nonlocal last
        again = tried(simpler, board)
        is_same = (
            again.ending == "crashed" if trial.ending == "crashed" else again.ending != "crashed"
        )
        if is_same and any(breach.invariant is broken for breach in again.breaches):
            last = again
        return last is again

    if shrinks:
        draft = shrunk(draft, still_fails, MOST_TRIES_ON_A_BOARD if board else MOST_TRIES)
    return draft.write(folder / f"seed-{seed}", "\n".join(map(str, last.breaches)))
