"""The user's data folder, and versioned SQLite files."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from advisor.base.errors import InputError
from advisor.storage.inputs import note_input


def data_folder() -> Path:
    if chosen := os.environ.get("ADVISOR_DATA"):
        return Path(chosen).absolute()
    import platformdirs

    return platformdirs.user_data_path("rail-advisor", appauthor=False)


@contextlib.contextmanager
def transaction(path: Path, migrations: Sequence[str], what: str) -> Iterator[sqlite3.Connection]:
    """On a database that is up to date. Its `user_version` is how many migrations it has had."""
    note_input(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.closing(sqlite3.connect(path, timeout=20)) as database, database:
            database.execute("BEGIN IMMEDIATE")
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > len(migrations):
                raise InputError(f"{path} is from a newer version. Upgrade rail-advisor.")
            if not version and database.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise InputError(f"{path} is another program's database. Give another file.")
            for number, script in enumerate(migrations[version:], version + 1):
                for statement in script.split(";"):
                    database.execute(statement)
                database.execute(f"PRAGMA user_version = {number}")
            yield database
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"{path}: {what} cannot be used ({error}). "
            "Mend or move it, or set ADVISOR_DATA to another folder."
        ) from None
