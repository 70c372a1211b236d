import contextlib
import socket

import pytest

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
    ("url", "cause"), [("/dev/no-such-port", "no such port"), ("bad://x", "bad")]
)
def test_a_port_that_cannot_be_opened_says_why(url, cause):
    with pytest.raises(InputError, match=cause):
        SerialPort(url)


def test_a_busy_port_says_so():
    device = pseudo_terminal()
    with contextlib.closing(SerialPort(device.path)), pytest.raises(InputError, match="busy"):
        SerialPort(device.path)
