import errno

import pytest

from advisor import InputError
from advisor.link.capture import Capture


class Wire:
    def __init__(self, *reads):
        self.reads, self.sent, self.is_open = list(reads), b"", True

    def read(self, timeout):
        return self.reads.pop(0)

    def write(self, data):
        self.sent += data

    def close(self):
        self.is_open = False


def test_what_is_received_is_in_the_file_at_once_and_what_is_sent_is_not(tmp_path):
    wire = Wire(b"\xff$GP", b"", b"RMC\r\n")
    capture = Capture(wire, tmp_path / "raw")
    capture.write(b"@ADV")
    assert [capture.read(0) for _ in range(3)] == [b"\xff$GP", b"", b"RMC\r\n"]
    assert (tmp_path / "raw").read_bytes() == b"\xff$GPRMC\r\n"
    capture.close()
    assert (wire.sent, wire.is_open, capture.trouble) == (b"@ADV", False, "")


def test_it_never_overwrites_and_says_why_it_cannot_open(tmp_path):
    (tmp_path / "raw").write_text("kept")
    with pytest.raises(InputError, match="there already"):
        Capture(Wire(), tmp_path / "raw")
    with pytest.raises(InputError, match="No such file"):
        Capture(Wire(), tmp_path / "missing" / "raw")
    assert (tmp_path / "raw").read_text() == "kept"


def test_a_full_disk_stops_the_capture_and_not_the_run(tmp_path):
    class Full:
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    capture = Capture(Wire(b"one", b"two"), tmp_path / "raw")
    capture._file.close()
    capture._file = Full()
    assert (capture.read(0), capture.read(0)) == (b"one", b"two")
    assert capture.trouble == "No space left on device"
