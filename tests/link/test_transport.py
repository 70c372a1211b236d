import contextlib
import socket
import threading

import pytest
import serial
import serial.rfc2217

from advisor import InputError
from advisor.link.transport import LinkError, SerialPort
from tests.support.terminals import pseudo_terminal


class SocketEnd:
    def __init__(self, connection):
        self.write, self.close, self._socket = connection.sendall, connection.close, connection

    def read(self, timeout):
        self._socket.settimeout(timeout)
        return self._socket.recv(4096)


@pytest.fixture(params=["pty", "socket"])
def ends(request):
    if request.param == "pty":
        device = pseudo_terminal()
        port = SerialPort(device.path)
    else:
        with socket.create_server(("127.0.0.1", 0)) as server:
            port = SerialPort(f"socket://127.0.0.1:{server.getsockname()[1]}")
            device = SocketEnd(server.accept()[0])
    yield port, device
    port.close()
    with contextlib.suppress(OSError):
        device.close()


def test_bytes_pass_both_ways_whole(ends):
    port, device = ends
    device.write(b"one\r\ntwo")
    assert port.read(5) == b"one\r\ntwo"
    assert port.read(0.01) == b""
    port.write(b"three\r\n")
    assert device.read(5) == b"three\r\n"


def test_an_unplug_is_a_link_error(ends):
    port, device = ends
    device.close()
    with pytest.raises(LinkError):
        port.read(5)


def test_a_peer_that_never_reads_does_not_stop_the_writer():
    device = pseudo_terminal()
    port = SerialPort(device.path)
    for _ in range(10):
        port.write(b"x" * 30_000)
    device.write(b"alive")
    assert port.read(5) == b"alive"


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("/dev/no-such-port", "no such port"),
        ("bad://x", "bad"),
        ("socket://", "socket://HOST:PORT"),
        ("socket://127.0.0.1", "socket://HOST:PORT"),
        ("socket://127.0.0.1:x", "socket://HOST:PORT"),
        ("rfc2217://", "rfc2217://HOST:PORT"),
        ("RFC2217://127.0.0.1:70000", "rfc2217://HOST:PORT"),
    ],
)
def test_a_port_that_cannot_be_opened_says_why(url, cause):
    with pytest.raises(InputError, match=cause):
        SerialPort(url)


def test_a_busy_port_says_so():
    device = pseudo_terminal()
    with contextlib.closing(SerialPort(device.path)), pytest.raises(InputError, match="busy"):
        SerialPort(device.path)


@pytest.mark.parametrize("scheme", ["socket", "rfc2217"])
@pytest.mark.parametrize(("options", "cause"), [("", "nothing listens"), ("?x=1", "an option")])
def test_a_server_that_cannot_be_reached_says_why(scheme, options, cause):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=cause):
            SerialPort(f"{scheme}://127.0.0.1:{unheard.getsockname()[1]}{options}")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rfc_2217_sets_the_rate_carries_bytes_and_finds_a_loss():
    line = serial.serial_for_url("loop://")

    def echo_until_told():
        with server.accept()[0] as peer:
            manager = serial.rfc2217.PortManager(line, SocketEnd(peer))
            while (data := peer.recv(4096)) and b"bye" not in data:
                peer.sendall(b"".join(manager.filter(data)))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=echo_until_told, daemon=True).start()
        port = SerialPort(f"rfc2217://127.0.0.1:{server.getsockname()[1]}?timeout=30", 9600)
    with contextlib.closing(port):
        port.write(b"one\r\n")
        heard = b""
        while len(heard) < 5 and (more := port.read(30)):
            heard += more
        assert (heard, line.baudrate) == (b"one\r\n", 9600)
        port.write(b"bye")
        with pytest.raises(LinkError):
            [port.read(0.1) for _ in range(300)]
