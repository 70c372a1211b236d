"""Devices on real ports, both ways round."""

import contextlib
import json
import os
import select
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from advisor import Advisor, load_line
from advisor.files import assemble
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import (
    Accuracy,
    AdviceFrame,
    BrakeTrip,
    DeskHandle,
    DistanceRun,
    Emergency,
    Odometry,
    Restart,
    RestartCause,
)
from advisor.link.transport import SerialPort
from advisor.run import headless
from advisor.run.controls import Controls
from advisor.run.session import Session
from tests.builders import make_scenario
from tests.cli.running import advisor, advisor_json
from tests.support.terminals import needs_pty, pseudo_terminal

LINE = "km,limit_kmh,station\n0,100,A\n1.5,40,\n1.8,100,\n3,,B\n"


@pytest.fixture
def line(tmp_path):
    (tmp_path / "line.csv").write_text(LINE)
    return tmp_path / "line.csv"


@contextlib.contextmanager
def running(command, **options):
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def simulator(*words):
    command = [Path(sys.executable).with_name("firmware-sim"), *words, "--json"]
    with running(command, stdout=subprocess.PIPE) as process:
        yield json.loads(process.stdout.readline())["port"]


@pytest.fixture
def c_device(tmp_path):
    """Built as `advisor new --device` says, with every warning an error."""
    if not shutil.which("cc"):
        pytest.skip("this system has no C compiler")
    build = advisor_json("new", "--device", tmp_path / "my board")["build"]
    flags = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
    subprocess.run([*shlex.split(build), *flags], check=True)
    return tmp_path / "my board" / "device"


@needs_pty
def test_the_c_reference_is_advised_to_the_end_though_it_starts_first(line, c_device):
    import tty

    device_end, port = os.openpty()
    tty.setraw(port)
    with running([c_device], stdin=device_end, stdout=device_end):
        # Its first sample is gone before the advisor opens the port.
        framer, first = Framer(), []
        while len(first) < 2 and select.select([port], [], [], 60)[0]:
            first += framer.feed(os.read(port, 4096))
        assert first[:2] == [Accuracy(0, 0.5, 0), Odometry(0, 0, 0, 0)]
        with contextlib.closing(SerialPort(os.ttyname(port))) as transport:
            session = Session(Advisor(make_scenario(load_line(line))), transport, Controls())
            assert headless.run_to_end(session, is_patient=False) == ""
    outcome = session.outcome()
    assert (outcome.arrived, outcome.overspeed) == (True, 0)
    assert outcome.stop_error < 5


@needs_pty
def test_the_c_reference_makes_its_own_port_and_ends_with_the_advisor(line, c_device):
    with running([c_device, "--pty"], stdout=subprocess.PIPE, text=True) as process:
        port = process.stdout.readline().strip()
        assert advisor_json("drive", "--line", line, "--port", port, "--headless")["arrived"]
        assert process.wait(60) == 0


def test_new_never_overwrites_a_device(tmp_path):
    (tmp_path / "example.c").write_text("mine")
    result = advisor("new", "--device", tmp_path)
    assert (result.exit_code, (tmp_path / "example.c").read_text()) == (2, "mine")
    assert not (tmp_path / "advisor_link.h").exists()


def test_over_tcp_on_loopback_and_across_an_unplug(line):
    with simulator("--line", line, "--listen", 0, "--lockstep", "--fault", "unplug@30") as port:
        assert port.startswith("socket://127.0.0.1:")
        result = advisor_json("drive", "--line", line, "--port", port, "--headless")
    assert (result["arrived"], result["overspeed_kmh"]) == (True, 0)


@pytest.mark.parametrize("has_advisor", [False, True])
def test_a_desk_drives_the_train_and_a_display_hears_the_advice(line, has_advisor):
    desk, framer, heard = pseudo_terminal(), Framer(), []
    with simulator("--line", line, "--device", desk.path, "--speed-up", 20) as port:
        session = Session(Advisor(make_scenario(load_line(line))), SerialPort(port), Controls())
        for _ in range(5000):
            desk.write(encode(DeskHandle(0, 1.0)))
            if has_advisor:
                session.step()
            heard += framer.feed(desk.read(0.02))
            if any(isinstance(frame, Odometry) and frame.speed > 5 for frame in heard[-4:]):
                break
    assert max(frame.speed for frame in heard if isinstance(frame, Odometry)) > 5
    assert any(isinstance(frame, AdviceFrame) for frame in heard) == has_advisor


@needs_pty
def test_a_device_that_is_unplugged_is_opened_again(line, tmp_path):
    from firmware_sim.terminal import PseudoTerminal

    link = tmp_path / "desk"
    desk = PseudoTerminal(link)
    command = [Path(sys.executable).with_name("firmware-sim"), "--line", line, "--device", link]
    with running([*command, "--json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        desk.close()
        assert b"lost" in process.stderr.readline()
        with contextlib.closing(PseudoTerminal(link)) as desk:
            assert b"back" in process.stderr.readline()
            assert any(b"@ODO" in desk.read(0.1) for _ in range(600))


class Scripted:
    def __init__(self, *reads):
        self.reads, self.sent = list(reads), b""

    def read(self, timeout):
        return self.reads.pop(0) if self.reads else b""

    def write(self, data):
        self.sent += data


def test_a_wrong_baud_rate_is_named(monkeypatch):
    monkeypatch.setattr(headless, "LONGEST_SILENCE", 0)
    session = Session(Advisor(make_scenario()), Scripted(b"\xfe\x80\x00\x9e\n" * 100), Controls())
    assert "baud rate" in headless.run_to_end(session)


def test_a_backlog_is_answered_and_only_its_newest_sample_is_shown():
    wire = Scripted(b"".join(encode(Odometry(n, 100 * n, 0.0, 0.0)) for n in range(50)))
    moment = Session(Advisor(make_scenario()), wire, Controls()).step()
    assert moment.sample.time == pytest.approx(4.9)
    assert wire.sent.count(b"@ADV") == 50


def test_a_silence_is_reckoned_through_and_then_advice_is_withdrawn():
    wire = Scripted(encode(Odometry(7, 0, 1000.0, 20.0)))
    session = Session(Advisor(make_scenario()), wire, Controls())
    session.step()
    session.silence._heard -= 2
    assert session.silence.reckoned().sample.position == pytest.approx(1040, abs=15)
    session.silence._heard -= 2
    session.silence._told -= 2
    session.step()
    assert session.silence.reckoned().advice.now[::2] == ("NONE", "the device is silent")
    assert Framer().feed(wire.sent)[-1][:2] == (7, "NONE")


def test_a_distance_run_counts_from_the_first_stop_whichever_way_the_posts_go(line):
    wire = Scripted(encode(Odometry(0, 0, DistanceRun(100.0), 0.0)))
    scenario = assemble(line=str(line), first="B", last="A")
    moment = Session(Advisor(scenario), wire, Controls()).step()
    assert scenario.line.posts.post(moment.sample.position) == pytest.approx(2900)


@pytest.mark.parametrize("speed", [0.0, 20.0])
def test_a_device_that_trips_under_way_is_told_to_keep_its_brake_on(speed):
    reports = (encode(Odometry(n, 100 * n, speed * n / 10, speed)) for n in range(10))
    wire = Scripted(*(encode(BrakeTrip(n)) * (n == 5) + each for n, each in enumerate(reports)))
    session = Session(Advisor(make_scenario()), wire, Controls())
    while wire.reads:
        session.step()
    orders = [frame.applied for frame in Framer().feed(wire.sent) if isinstance(frame, Emergency)]
    assert orders == [True] * (5 if speed else 0)


def test_a_restart_in_mid_run_is_a_warning_and_the_first_start_is_none():
    causes = {0: RestartCause.POWER, 8: RestartCause.WATCHDOG, 9: RestartCause.WATCHDOG}
    said = {n: encode(Restart(n, cause)) for n, cause in causes.items()}
    wire = Scripted(
        b"".join(said.get(n, b"") + encode(Odometry(n, 1000 * n, 0, 0)) for n in range(10))
    )
    session = Session(Advisor(make_scenario()), wire, Controls())
    session.step()
    assert session.warnings == ["The device restarted during the run (watchdog)"]


def test_list():
    assert "ports" in advisor_json("list", "ports")
    listed = advisor("list").stdout
    assert all(name in listed for name in ("ute2240", "regional", "standard"))
