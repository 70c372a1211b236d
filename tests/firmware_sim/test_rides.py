"""`firmware-sim --ride`."""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from advisor.files.rides import open_recording
from advisor.link.capture import Capture
from advisor.link.framer import Framer
from advisor.link.frames import sealed
from advisor.link.receiver import Receiver
from advisor.link.transport import LinkError, SerialPort
from firmware_sim import player
from firmware_sim.cli import main
from firmware_sim.player import Player
from firmware_sim.recording import Epoch, epochs_of
from firmware_sim.sensors import nmea_sentence
from tests.support.terminals import needs_pty

RIDE = """time,lat,lon,speed_m_s,accuracy,hdop
2030-05-17T23:59:59.2Z,-40.1234567,8.7654321,10,2.5,1.1
2030-05-17T23:59:59.6Z,-40.1235,8.7655,-1,3,1.2
2030-05-18T00:00:00Z,,,,,
2030-05-18T00:00:35Z,-40.13,8.77,0,4,
"""
ANSWER = sealed(b"ADV,9,NONE,0,NONE,0,0")
PLACE = "4000.0000,N,00800.0000,W"


@pytest.fixture
def ride(tmp_path):
    (tmp_path / "ride.csv").write_text(RIDE)
    return tmp_path / "ride.csv"


def fixes_in(data):
    receiver = Receiver()
    return [fix for _, line in Framer().feed_lines(data) if (fix := receiver.read(line))]


def test_a_ride_reaches_the_receiver_with_its_clock_its_gaps_and_its_unknowns(ride):
    epochs = list(epochs_of(open_recording(ride)))
    assert [epoch.step for epoch in epochs] == pytest.approx([0, 0.4, 0.4, 35], abs=1e-3)
    fixes = fixes_in(b"".join(epoch.data for epoch in epochs))
    assert [fix.utc for fix in fixes] == [86_399.2, 86_399.6, 0, 35]
    assert fixes[0].place == pytest.approx((-40.1234567, 8.7654321), abs=2e-8)
    assert fixes[2].place is None
    assert [fix.speed for fix in fixes] == pytest.approx([10, None, None, 0], abs=1e-3)
    assert [(f.accuracy, f.hdop) for f in fixes] == [(2.5, 1.1), (3, 1.2), (None, None), (4, None)]


def test_a_capture_is_played_byte_for_byte_and_its_clock_counts_from_its_first_fix(tmp_path):
    bodies = ["GPRMC,,V,,,,,,,,,,N"] * 2 + ["GPRMC,115000,V,,,,,,,,,,N"]
    for time in ("120000", "120005", "120030", "090000"):
        bodies += [f"GPGGA,{time},{PLACE},1,08,1,10,M,50,M,,", f"GPRMC,{time},A,{PLACE},0,,,,,A"]
    data = b"\xb5b\0noise\n".join(map(nmea_sentence, bodies))
    (tmp_path / "raw").write_bytes(data)
    epochs = epochs_of(open_recording(tmp_path / "raw"))
    assert b"".join(epoch.data for epoch in epochs) == data
    assert [epoch.step for epoch in epochs] == [0, 1, 1, 1, 5, 25, 1]


def test_a_capture_of_gpsd_has_an_epoch_for_each_time(tmp_path):
    times = (f"2030-05-17T10:00:0{n}.500Z" for n in (0, 0, 2, 2, 3))
    reports = ({"class": "TPV", "mode": 3, "time": time, "lat": 40, "lon": -8} for time in times)
    (tmp_path / "raw").write_text("".join(json.dumps(report) + "\n" for report in reports))
    epochs = epochs_of(open_recording(tmp_path / "raw"))
    assert [(e.step, e.data.count(b"TPV")) for e in epochs] == [(0, 2), (2, 2), (1, 1)]


class Wire:
    """A real port and the clock: an advisor comes after a while, and answers all but `b`."""

    def __init__(self):
        self.now, self.written, self._pending = 0.0, [], b""

    def monotonic(self):
        return self.now

    def write(self, data):
        self.written.append((self.now, data))
        self._pending += ANSWER if self.now > 0.8 and data != b"b" else b""

    def read(self, timeout):
        data, self._pending = self._pending, b""
        self.now += 0 if data else timeout
        return data


@pytest.mark.parametrize(("speed_up", "times"), [(2, [2, 22, 22.5]), (None, [1, 2, 2])])
def test_the_opening_is_repeated_until_answered_and_the_rest_is_paced(monkeypatch, speed_up, times):
    monkeypatch.setattr(player, "time", wire := Wire())
    steps = {b"a": 0, b"b": 2, b"c": 40, b"d": 1}
    Player(wire).play([Epoch(step, data, True) for data, step in steps.items()], speed_up)
    assert [data for _, data in wire.written] == [b"a", b"a", b"a", b"b", b"c", b"d"]
    assert [time for time, _ in wire.written[3:]] == pytest.approx(times)


def played(recording, words, capture):
    """What an advisor captures of it, and what the command says."""
    command = [Path(sys.executable).with_name("firmware-sim"), "--ride", recording, "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *words], **pipes) as process:
        try:
            port = Capture(SerialPort(json.loads(process.stdout.readline())["port"]), capture)
            with contextlib.closing(port), contextlib.suppress(LinkError):
                while data := port.read(60):
                    port.write(ANSWER * data.count(b"RMC"))
            assert process.wait(60) == 0
            return capture.read_bytes(), process.stderr.read()
        finally:
            process.kill()


@pytest.mark.parametrize("words", [["--lockstep"], ["--listen", "0", "--speed-up", "1000"]])
@needs_pty
def test_a_ride_is_played_whole_and_its_capture_plays_again(ride, tmp_path, words):
    heard, said = played(ride, words, tmp_path / "first")
    assert len(fixes_in(heard)) == 4
    assert "The ride is over, after 4 epochs in 36 s" in said
    assert played(tmp_path / "first", words, tmp_path / "second")[0] == heard


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["regional", "--sensor", "gnss", "--seed", "0"], "SCENARIO, --sensor, --seed"),
        (["--fault", "lose", "--from", "A"], "--from, --fault"),
    ],
)
def test_options_that_make_no_sense_are_refused_by_name(ride, words, named):
    result = CliRunner().invoke(main, ["--ride", str(ride), *words])
    assert result.exit_code == 2
    assert named in result.output


@pytest.mark.parametrize(
    "words",
    [
        ["--baud", "9600"],
        ["--wear", "2"],
        ["--tunnel", "1", "2"],
        ["--speed-up", "2", "--lockstep"],
    ],
)
def test_a_simulated_train_warns_of_an_option_that_does_nothing(words, monkeypatch):
    monkeypatch.setattr("firmware_sim.cli.Server.serve", lambda _self, _speed_up: None)
    result = CliRunner().invoke(main, [*words, "--listen", "0"])
    assert (result.exit_code, result.stderr.count(f"Warning: {words[0]} ")) == (0, 1)
