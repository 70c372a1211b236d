"""The files that a command has read, so that it never writes over one."""

from pathlib import Path

from advisor.model.errors import InputError

_read: set[Path] = set()


def note_input(path: Path) -> None:
    _read.add(path.resolve())


def forget_inputs() -> None:
    _read.clear()


def refuse_input(target: Path, *, named: Path) -> None:
    """`target` is the file that `named` leads to, through any links."""
    if target in _read:
        raise InputError(f"{named} is an input of this command. Give another file to write.")
