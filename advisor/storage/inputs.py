"""The files that a command has read, so that it never writes over one."""

import os
from pathlib import Path

from advisor.base.errors import InputError

_read: set[Path] = set()


def note_input(path: Path) -> None:
    _read.add(path.resolve())


def forget_inputs() -> None:
    _read.clear()


def refuse_input(path: Path) -> None:
    if Path(os.path.realpath(path)) in _read:
        raise InputError(f"{path} is an input of this command. Give another file to write.")
