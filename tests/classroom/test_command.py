"""`advisor class` as a process, and how it ends."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import advisor as package
from advisor.training.history import History
from tests.cab.driving import synchronous
from tests.cli.running import advisor
from tests.support.pages import joined, until


def running_in(session):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _parent, _group, own_session, *_ = stat.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        found += [stat.parent.name] * (int(own_session) == session and state != "Z")
    return found


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@synchronous
async def test_stopping_leaves_no_process_and_loses_no_record(ending, tmp_path):
    words = ["class", "lesson-1-stop", "--listen", "0", "--code", "tejo42", "--headless", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "advisor", *words],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(package.__file__).parents[1])},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as server:
        try:
            link = server.stderr.readline().strip()
            assert link.endswith("/?code=tejo42")
            async with joined(link, "Ana") as page:
                await page.start()
                if ending == "SIGINT":
                    # As Ctrl+C does, to every process of the class.
                    os.killpg(server.pid, signal.SIGINT)
                else:
                    server.kill()
                await asyncio.to_thread(server.wait, 120)
            if ending == "SIGINT":
                assert (server.returncode, running_in(server.pid)) == (0, [])
                result = json.loads(server.stdout.read())
                assert [run["trainee"] for run in result["runs"]] == ["Ana"]
                assert all((tmp_path / result[kind]).exists() for kind in ("html", "csv"))
            await until(lambda: not running_in(server.pid))
        finally:
            server.kill()
    assert [(x.trainee, x.score) for x in History().entries()] == [("Ana", 0)]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Add --headless"),
        (["--headless", "--code", " "], "--code"),
        (["--headless", "--listen", "web"], "[HOST:]PORT"),
        (["--headless", "--report", "a.csv"], "End its name in .html"),
        (["--headless", "--report", "nowhere/a.html"], "cannot write in its folder"),
        (["--headless", "--lesson", "nothing.toml"], "nothing.toml"),
    ],
)
def test_bad_options_are_refused_before_anything_listens(words, message):
    result = advisor("class", "lesson-1-stop", *words)
    assert (result.exit_code, message in result.output) == (2, True), result.output
