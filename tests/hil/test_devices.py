"""Devices on real ports, both ways round."""

import contextlib
import json
import os
import subprocess
import sys
import tty
from pathlib import Path

import pytest

import firmware_sim
from advisor import Advisor, load_line
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import AdviceFrame, DeskHandle, Odometry
from advisor.link.transport import SerialPort
from advisor.run import headless
from advisor.run.controls import Controls
from advisor.run.session import Session
from firmware_sim.terminal import PseudoTerminal
from tests.builders import make_scenario
from tests.cli.running import advisor, advisor_json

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


def test_the_c_reference_is_advised_to_the_end(line, tmp_path):
    source, program = Path(firmware_sim.__file__).with_name("c") / "example.c", tmp_path / "device"
    flags = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
    subprocess.run(["cc", *flags, source, "-o", program], check=True)
    device_end, port = os.openpty()
    tty.setraw(port)
    # Opening the port discards what is waiting, so a device in lockstep starts after it.
    with contextlib.closing(SerialPort(os.ttyname(port))) as transport:
        session = Session(Advisor(make_scenario(load_line(line))), transport, Controls())
        with running([program], stdin=device_end, stdout=device_end):
            assert headless.run_to_end(session, is_patient=False) == ""
    outcome = session.outcome()
    assert (outcome.arrived, outcome.overspeed) == (True, 0)
    assert outcome.stop_error < 5


def test_over_tcp_on_loopback_and_across_an_unplug(line):
    with simulator("--line", line, "--listen", 0, "--lockstep", "--fault", "unplug@30") as port:
        assert port.startswith("socket://127.0.0.1:")
        result = advisor_json("drive", "--line", line, "--port", port, "--headless")
    assert (result["arrived"], result["overspeed_kmh"]) == (True, 0)


@pytest.mark.parametrize("has_advisor", [False, True])
def test_a_desk_drives_the_train_and_a_display_hears_the_advice(line, has_advisor):
    desk, framer, heard = PseudoTerminal(), Framer(), []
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


def test_list():
    assert "ports" in advisor_json("list", "ports")
    assert all(name in advisor("list").stdout for name in ("ute2240", "regional", "standard"))
