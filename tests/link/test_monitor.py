"""`advisor monitor`, and the causes that it gives."""

import asyncio
import socket
import threading
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.link.framer import Framer
from advisor.link.frames import encode, sealed, wire_fields
from advisor.link.messages import Odometry
from advisor.monitor import watch
from advisor.monitor.app import MonitorApp
from advisor.monitor.tally import BYTES, Tally
from advisor.monitor.watch import Watch
from firmware_sim.sensors import nmea_sentence
from tests.cli.running import advisor, advisor_json
from tests.link.test_frames import MESSAGES

RMC = "GPRMC,120001,A,3936.0000,N,00812.0000,W,10.0,90,010130,,"
TPV = b'{"class":"TPV","mode":3,"time":"2030-01-01T12:00:00Z","lat":39.6,"lon":-8.2,"speed":10}\n'


@pytest.mark.parametrize(
    ("line", "kind", "cause"),
    [
        (b"@ODO,412,41200,11760.00,97.00*00000000\r\n", "checksum", "expected CA86706D"),
        (b"\xff$GPVTG,,,,,,,,,N*31\r\n", "checksum", "bad checksum 31: expected 30"),
        (sealed(b"ODO,1,0.5,0,0"), "field", "ODO t_ms is '0.5', and should be a whole number"),
        (sealed(b"ODO,1,0,0"), "field", "ODO speed_kmh is missing"),
        (
            sealed(b"ACC,1,5,51"),
            "field",
            "drift_percent is '51', and should be a number from 0 to 50",
        ),
        (sealed(b"RAL,1,icy"), "field", "one of dry, wet, greasy"),
        (nmea_sentence(RMC.replace("10.0", "ten")), "field", "RMC speed is 'ten'"),
        (nmea_sentence(RMC.replace("3936", "9936")), "field", "RMC latitude is '9936.0000'"),
        (nmea_sentence(RMC.replace("120001", "126101")), "field", "RMC time is '126101'"),
        (TPV.replace(b"39.6", b"99"), "field", "TPV lat is 99"),
        (sealed(b"XYZ,1"), "type", "unknown frame type 'XYZ'"),
        (sealed(b"ODO,1,0,0,0," + b"x" * 300), "length", "over 256 bytes"),
        (b'{"class":"SKY","x":"' + b"x" * 20_000 + b'"}\n', "length", "too long"),
        (TPV[:30] + b"\n", "json", "not a whole JSON object"),
        (b"@ODO,1,0,0,0\r\n", "incomplete", "no * and checksum"),
        (b"booting...\r\n", "incomplete", "no @ or $"),
        (b"@ODO,\x177,7700,0.00,0.00*99CDD4FA\r\n", "noise", "noise in a frame"),
        (b"\xfe\x80\x00\x9e\n", "noise", "baud rate"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
@pytest.mark.parametrize("size", [7, 100_000])
def test_each_rejected_line_has_its_cause(line, kind, cause, size):
    tally, data = Tally(), encode(Odometry(0, 0, 0, 0)) + line
    for start in range(0, len(data), size):
        tally.feed(data[start : start + size])
    (rejection,) = tally.rejections
    assert (rejection.line, rejection.kind) == (2, kind)
    assert cause in rejection.cause


@pytest.mark.parametrize("message", MESSAGES)
def test_the_values_shown_are_those_on_the_wire(message):
    assert ",".join(wire_fields(message).values()).encode() == encode(message)[5:-11]


@given(st.binary(max_size=400), st.sampled_from([b"", b"ODO,", b"RAL,1,", b"$GP", b'{"class":"']))
def test_any_bytes_are_shown_as_printable_text_and_rejected_as_the_framer_does(noise, start):
    data, tally, framer = start + noise + b'"}\n' + sealed(start + noise), Tally(), Framer()
    tally.feed(data)
    framer.feed(data)
    shown = [r.cause + r.text for r in tally.rejections]
    shown += [name + seen.last for name, seen in tally.types.items()]
    assert all(text.isascii() and text.isprintable() for text in shown)
    assert all(r.cause for r in tally.rejections)
    assert tally.rejected.total() >= framer.rejected


def test_a_capture_has_its_rates_by_the_device_s_clock(tmp_path):
    frames = [encode(Odometry(n, 100 * n, n, 10)) for n in (*range(50), 49, 200)]
    (tmp_path / "raw").write_bytes(b"".join(frames) + b"\x1b[2J[bold]\n")
    result = advisor_json("monitor", tmp_path / "raw")
    (odo,) = result["types"]
    assert (result["seconds"], odo["count"], odo["per_s"]) == (20, 52, 2.6)
    assert odo["last"] == "seq=200 t_ms=20000 position_m=200.00 speed_kmh=36.00"
    assert result["rejected_by_kind"] == {"noise": 1}
    assert r"\x1b[2J[bold]" in advisor("monitor", tmp_path / "raw").stdout


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "nothing came"),
        (b"\xfe\n", "no intact line came"),
        (sealed(b"ODO,1,0,0,0")[:-1] * 30, "no line ends"),
        (nmea_sentence("GPVTG,,,,,,,,,N") * 3, "sends only VTG"),
    ],
)
def test_a_useless_feed_fails(tmp_path, data, cause):
    (tmp_path / "raw").write_bytes(data)
    result = advisor("monitor", tmp_path / "raw")
    assert result.exit_code == 1
    assert cause in result.stderr


def test_it_listens_to_gpsd_for_some_seconds():
    def serve():
        with server.accept()[0] as client:
            client.sendall(TPV)
            while client.recv(200):
                pass

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        url = f"gpsd://127.0.0.1:{server.getsockname()[1]}"
        result = advisor_json("monitor", url, "--seconds", 1)
    assert (result["fixes"], result["fix"]["lat"], result["fix"]["speed_kmh"]) == (1, 39.6, 36)


class Quiet:
    now = 0.0

    def monotonic(self):
        return self.now

    def read(self, timeout):
        time.sleep(timeout)
        return b""


def test_live_rates_are_of_the_last_seconds(monkeypatch):
    monkeypatch.setattr(watch, "time", clock := Quiet())
    live = Watch(clock, Tally())
    for n in range(600):
        clock.now = n / 10
        live.take(nmea_sentence(RMC) if n < 300 or n % 5 == 0 else b"")
    assert live.rates()["RMC"] == pytest.approx(2, abs=0.1)
    assert live.rates()[BYTES] == pytest.approx(2 * len(nmea_sentence(RMC)), rel=0.05)


def test_the_live_view_shows_markup_as_text_and_can_be_held():
    live = Watch(Quiet(), Tally())
    live.take(nmea_sentence(RMC) + nmea_sentence("GPTXT,[/x][red]") + b"[/oops]\n")

    async def screens():
        app = MonitorApp("[/port]", live)
        async with app.run_test(size=(100, 24)) as pilot:
            await pilot.press("space")
            live.take(b"later\n")
            app.redraw()
            await pilot.pause()
            held = app.export_screenshot()
            await pilot.press("space")
            await pilot.pause()
            return held, app.export_screenshot()

    held, released = asyncio.run(screens())
    assert all(text in held for text in ("[/port]", "[/x][red]", "[/oops]", "39.600000", "HELD"))
    assert "later" not in held
    assert "later" in released
