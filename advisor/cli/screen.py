"""Runs a full-screen application so that it ends in good order when its terminal is gone.

A hang-up signal does not reach a command that `make` started, so the terminal is also polled.
"""

import contextlib
import os
import signal
import sys
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop

    from textual.app import App

TERMINAL_POLL = 0.2
"""Seconds."""
_ENDINGS = [getattr(signal, name) for name in ("SIGHUP", "SIGTERM") if hasattr(signal, name)]


class _Forgiving:
    """Textual's writer dies at its first failed write, and the application then waits for it."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, text: str) -> None:
        with contextlib.suppress(OSError):
            self._file.write(text)

    def flush(self) -> None:
        with contextlib.suppress(OSError):
            self._file.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


def run_screen(app: "App[None]", loop: "AbstractEventLoop | None" = None) -> None:
    """Returns as if the user had quit, so that the caller keeps the run."""
    terminals = [number for number in (0, 1, 2) if os.isatty(number)]
    signals: list[int] = []

    def is_cut_off() -> bool:
        gone = [number for number in terminals if not os.isatty(number)]
        for number in gone:
            # What is printed from now on must not fail.
            with open(os.devnull, "r+b") as nothing:  # noqa: PTH123
                os.dup2(nothing.fileno(), number)
        return bool(gone or signals)

    async def watch(_pilot: object) -> None:
        app.set_interval(TERMINAL_POLL, lambda: app.exit() if is_cut_off() else None)

    handlers = {
        n: signal.signal(n, lambda number, _frame: signals.append(number)) for n in _ENDINGS
    }
    real = sys.__stderr__
    sys.__stderr__ = real and _Forgiving(real)  # type: ignore[assignment, misc]
    try:
        app.run(auto_pilot=watch, loop=loop)
    except OSError:
        if not is_cut_off():
            raise
    finally:
        sys.__stderr__ = real  # type: ignore[misc]
        # After a cut-off the handlers stay, or a second signal could end us before the run is kept.
        for number, handler in () if is_cut_off() else handlers.items():
            signal.signal(number, handler)
