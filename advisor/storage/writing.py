"""Writes an output file aside and then renames it, so that a failure leaves the earlier one."""

import contextlib
import errno
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from advisor.base.errors import InputError
from advisor.storage.inputs import refuse_input

_DESCRIPTORS = ("/dev/fd/", "/proc/")
"""A name in these stands for a file that is open already, and that must stay the same file."""


def write_file(path: Path, content: bytes) -> None:
    with written_aside(path) as aside:
        if (stream := _standard_stream(aside)) is None:
            aside.write_bytes(content)
            return
        # Opened again by its name, a redirected stream would be emptied and written over.
        with open(stream, "wb", closefd=False) as file:
            file.write(content)


def write_files(folder: Path, contents: dict[Path, bytes]) -> list[str]:
    """Into a folder, which is made if need be. Returns their names."""
    for path in contents:
        refuse_input(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    # All are written before any is renamed, so that a line never meets another's timetable.
    with contextlib.ExitStack() as files:
        for path, content in contents.items():
            files.enter_context(written_aside(path)).write_bytes(content)
    return [str(path) for path in contents]


@contextlib.contextmanager
def written_aside(path: Path) -> Iterator[Path]:
    """Gives the path to write, which takes the place of `path` if the block ends well.

    A device or a pipe is given as it is, and so is a file in a folder that takes no new one.
    """
    try:
        # Behind a symbolic link it is the file that changes, and the link stays.
        target = Path(os.path.realpath(path))
        refuse_input(path)
        earlier = _status(path)
        if earlier and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if earlier and not (_is_plain(path, earlier) and os.access(target.parent, os.W_OK)):
            yield path
            return
        # In a folder of its own, nobody else can read it before it has its permissions.
        with tempfile.TemporaryDirectory(prefix=".advisor-", dir=target.parent) as folder:
            yield (aside := Path(folder, target.name))
            _put_in_place(aside, target, earlier)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _is_plain(path: Path, status: os.stat_result) -> bool:
    is_open = str(path.absolute()).startswith(_DESCRIPTORS) or _standard_stream(path) is not None
    return stat.S_ISREG(status.st_mode) and not is_open


def _standard_stream(path: Path) -> int | None:
    """The descriptor of the standard output or error, if the path is that."""
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _put_in_place(aside: Path, target: Path, earlier: os.stat_result | None) -> None:
    # Some file systems report a full disk only now.
    with aside.open("r+b") as file:
        os.fsync(file.fileno())
    if earlier:
        # Only some users may give a file away, and only some file systems keep permissions.
        if sys.platform != "win32":
            for owner in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
                with contextlib.suppress(OSError):
                    os.chown(aside, *owner)
        with contextlib.suppress(OSError):
            aside.chmod(stat.S_IMODE(earlier.st_mode))
    try:
        aside.replace(target)
    except OSError as error:
        # A file that is mounted by itself, as into a container, can only be written in place.
        if error.errno != errno.EBUSY:
            raise
        shutil.copyfile(aside, target)
