"""`gpsd://`, against a server of our own and against gpsd itself, both on loopback."""

import contextlib
import shutil
import socket
import subprocess
import time

import pytest

from advisor import InputError
from advisor.link.framer import Framer
from advisor.link.gpsd_port import gpsd_address
from advisor.link.receiver import Receiver
from advisor.link.sentences import KNOT
from advisor.link.transport import LinkError, ReconnectingPort
from firmware_sim.sensors import nmea_sentence


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("gpsd://", ("localhost", 2947)),
        ("gpsd://:3000", ("localhost", 3000)),
        ("gpsd://cab/", ("cab", 2947)),
        ("gpsd://[::1]:3000", ("::1", 3000)),
    ],
)
def test_addresses(url, address):
    assert gpsd_address(url) == address


@pytest.mark.parametrize("url", ["gpsd://cab:x", "gpsd://cab:70000", "gpsd:cab", "gpsd://cab/dev"])
def test_a_bad_address_is_shown_the_form(url):
    with pytest.raises(InputError, match=r"gpsd://HOST\[:PORT\]"):
        gpsd_address(url)


def test_a_gpsd_that_is_not_running_is_named():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Start gpsd"):
            ReconnectingPort(f"gpsd://127.0.0.1:{unheard.getsockname()[1]}")


def test_it_watches_again_after_a_loss_and_never_sends_a_frame():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = ReconnectingPort(f"gpsd://127.0.0.1:{server.getsockname()[1]}")
        with server.accept()[0] as first:
            assert first.recv(200).startswith(b"?WATCH=")
        with pytest.raises(LinkError, match="gpsd closed"):
            port.read(0.2)
        assert port.read(0) == b""
        with server.accept()[0] as second, second.makefile("rb") as heard:
            second.sendall(b"again")
            assert port.read(5) == b"again"
            port.write(b"@ADV\r\n")
            port.close()
            assert heard.read() == b'?WATCH={"enable":true,"json":true};\n'


def epoch(n):
    time, place = f"1000{n:02d}.00", f"4000.{n:02d}00,N,00800.0000,W"
    mode, quality = ("E", 6) if n == 30 else ("A", 1)
    return (
        nmea_sentence(f"GPRMC,{time},A,{place},36.0,0,010130,,,{mode}")
        + nmea_sentence(f"GPGGA,{time},{place},{quality},09,0.9,50.0,M,50.0,M,,")
        + nmea_sentence(f"GPGST,{time},1.0,3.0,2.0,10.0,2.5,1.5,4.0")
    )


@contextlib.contextmanager
def gpsd_fed_with(log):
    with socket.create_server(("127.0.0.1", 0)) as free:
        number = free.getsockname()[1]
    command = ["gpsfake", "--quiet", "--cycle", "0.01", "--port", str(number), str(log)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            for _ in range(600):
                with contextlib.suppress(InputError):
                    port = ReconnectingPort(f"gpsd://127.0.0.1:{number}")
                    break
                time.sleep(0.05)
            else:
                pytest.fail("gpsfake did not start gpsd")
            with contextlib.closing(port):
                yield port
        finally:
            # It stops its gpsd on this signal, but may then wait for ever.
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(2)
            process.kill()


@pytest.mark.skipif(not shutil.which("gpsfake"), reason="needs the gpsd and gpsd-clients packages")
def test_a_real_gpsd_gives_the_fixes_that_it_was_fed(tmp_path):
    (log := tmp_path / "receiver.nmea").write_bytes(b"".join(map(epoch, range(40))))
    framer, receiver, found = Framer(), Receiver(), {}
    with gpsd_fed_with(log) as port:
        # The log goes round and round, so it does not matter where we come in.
        for _ in range(3000):
            for _, line in framer.feed_lines(port.read(0.02)):
                if (fix := receiver.read(line)) and fix.utc:
                    found[round(fix.utc) - 36_000] = fix
            if found.keys() >= set(range(10, 40)) and found[10].accuracy == 2.5:
                break
    assert (framer.rejected, receiver.complaint, found[30].place) == (0, "", None)
    for n in set(range(10, 40)) - {30}:
        assert found[n].place == pytest.approx((40 + n / 6000, -8), abs=1e-8)
        assert found[n].speed == pytest.approx(36 * KNOT, abs=0.001)
    assert found[10].accuracy == 2.5


@pytest.mark.skipif(not shutil.which("gpsfake"), reason="needs the gpsd and gpsd-clients packages")
def test_the_error_that_a_real_gpsd_keeps_from_a_tunnel_is_not_taken(tmp_path):
    def sentences(n):
        time, place = f"1000{n:02d}.00", f"4000.{n:02d}00,N,00800.0000,W"
        bodies = (
            f"GNRMC,{time},A,{place},36,,010130,,,A",
            f"GNGGA,{time},{place},1,09,1.0,9,M,9,M,,",
        )
        if 10 <= n < 15:
            bodies = f"GNRMC,{time},V,,,,,,,010130,,,N", f"GNGGA,{time},,,,,0,00,99.99,,,,,,"
        return b"".join(map(nmea_sentence, bodies))

    (log := tmp_path / "receiver.nmea").write_bytes(b"".join(map(sentences, range(25))))
    framer, receiver, data = Framer(), Receiver(), b""
    with gpsd_fed_with(log) as port:
        for _ in range(3000):
            data += port.read(0.02)
            if b"10:00:18" in data.partition(b"10:00:08")[2]:
                break
    assert b'"eph":1899' in data or b'"eph":1900' in data
    found = [fix for _, line in framer.feed_lines(data) if (fix := receiver.read(line))]
    assert max(fix.accuracy or 0 for fix in found) < 10
    assert any(fix.place and fix.utc == 36_016 for fix in found)
