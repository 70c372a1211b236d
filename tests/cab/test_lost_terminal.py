"""The screens on a real pty, which is then taken away."""

import contextlib
import os
import select
import signal
import subprocess
import sys
import time

import pytest

from advisor.training.history import History
from advisor.training.record import read_record

pty = pytest.importorskip("pty")
PATIENCE = 60


def cut_off(words, shown, ending):
    """Runs the command until it has shown that, and returns its exit code. The pty is not its
    controlling terminal, so no hang-up signal comes unless `ending` is one."""
    ours, theirs = pty.openpty()
    command, seen = [sys.executable, "-m", "advisor", *map(str, words)], b""
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen(command, **streams, start_new_session=True) as run:
        os.close(theirs)
        try:
            deadline = time.monotonic() + PATIENCE
            while shown not in seen:
                assert select.select([ours], [], [], max(deadline - time.monotonic(), 0))[0], seen
                seen += os.read(ours, 1 << 16)
            if ending == signal.SIGTERM:
                run.send_signal(ending)
                while run.poll() is None and time.monotonic() < deadline:
                    if select.select([ours], [], [], 0.1)[0]:
                        with contextlib.suppress(OSError):
                            os.read(ours, 1 << 16)
            os.close(ours)
            if ending == signal.SIGHUP:
                run.send_signal(ending)
            return run.wait(PATIENCE)
        finally:
            run.kill()


@pytest.mark.parametrize("ending", [None, "SIGHUP", "SIGTERM"])
def test_the_cab_ends_and_keeps_its_run(ending, tmp_path):
    words = "drive", "lesson-1-stop", "--record", tmp_path / "a.run"
    assert cut_off(words, b"Escola", ending and getattr(signal, ending)) == 0
    assert read_record(tmp_path / "a.run").debrief.outcome.arrived is False
    assert [entry.score for entry in History().entries()] == [0]


@pytest.mark.parametrize(
    ("words", "shown", "code"),
    [([], b"lesson", 0), (["monitor", "loop://"], b"Received", 1)],
)
def test_the_other_screens_end(words, shown, code):
    assert cut_off(words, shown, None) == code
