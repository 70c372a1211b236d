"""Every run's result, in SQLite in the user's data folder. Several cabs can write at once."""

import contextlib
import sqlite3
from pathlib import Path
from typing import NamedTuple

from advisor.base.units import KWH
from advisor.storage.database import data_folder, transaction
from advisor.training.debrief import Debrief
from advisor.training.faults import Part
from advisor.training.header import Header

HISTORY_MIGRATIONS = (
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY, started TEXT NOT NULL, trainee TEXT NOT NULL,
        scenario TEXT NOT NULL, train TEXT NOT NULL, rail TEXT NOT NULL, mode TEXT NOT NULL,
        record TEXT NOT NULL, arrived INTEGER, score REAL, passed INTEGER, safety REAL,
        punctuality REAL, energy REAL, stopping REAL, comfort REAL, energy_kwh REAL
    )""",
)


class HistoryEntry(NamedTuple):
    """The results are None for a run that is under way, or was cut off."""

    id: int
    started: str
    trainee: str
    scenario: str
    train: str
    rail: str
    mode: str
    record: str
    arrived: bool | None
    score: float | None
    passed: bool | None
    safety: float | None
    punctuality: float | None
    energy: float | None
    stopping: float | None
    comfort: float | None
    energy_kwh: float | None


class History:
    def __init__(self) -> None:
        self.folder = data_folder()
        self._path = self.folder / "history.sqlite"

    def begin(self, header: Header, record: Path) -> int:
        """Entered at the start, so that a run that is killed can still be found."""
        scenario, record = header.scenario, record.absolute()
        # Kept relative, so that the data folder can be moved.
        record = record.relative_to(self.folder) if record.is_relative_to(self.folder) else record
        started = header.started.isoformat(timespec="seconds")
        names = (header.trainee, scenario.name, scenario.train.name, scenario.rail.name)
        with self._open() as database:
            cursor = database.execute(
                "INSERT INTO runs (started, trainee, scenario, train, rail, mode, record) "
                "VALUES (?, ?, ?, ?, ?, ?, ?)",
                (started, *names, header.mode.value, str(record)),
            )
            return cursor.lastrowid or 0

    def finish(self, run: int, debrief: Debrief) -> None:
        outcome, parts = debrief.outcome, (round(debrief.parts[part], 1) for part in Part)
        kwh = round(outcome.energy / KWH, 2)
        with self._open() as database:
            database.execute(
                "UPDATE runs SET arrived = ?, score = ?, passed = ?, safety = ?, punctuality = ?, "
                "energy = ?, stopping = ?, comfort = ?, energy_kwh = ? WHERE id = ?",
                (outcome.arrived, debrief.score, debrief.passed, *parts, kwh, run),
            )

    def entries(self) -> list[HistoryEntry]:
        """Oldest first."""
        if not self._path.exists():
            return []
        with self._open() as database:
            rows = database.execute(
                f"SELECT {', '.join(HistoryEntry._fields)} FROM runs ORDER BY id"
            )
            return [
                entry._replace(
                    record=str(self.folder / entry.record),
                    arrived=None if entry.arrived is None else bool(entry.arrived),
                    passed=None if entry.passed is None else bool(entry.passed),
                )
                for entry in map(HistoryEntry._make, rows)
            ]

    def _open(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        return transaction(self._path, HISTORY_MIGRATIONS, "the history")
