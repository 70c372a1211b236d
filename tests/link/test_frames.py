import math
import re
import zlib
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from advisor.link.clock import DeviceClock
from advisor.link.framer import Framer
from advisor.link.frames import encode, sealed
from advisor.link.kernels.fields import Number, Whole
from advisor.link.messages import (
    AdviceFrame,
    Beacon,
    Command,
    DeskHandle,
    Emergency,
    Freeze,
    HoldDeparture,
    NewRail,
    NewRestriction,
    NewTime,
    Odometry,
    PutBack,
    Truth,
)
from advisor.model.rail import GREASY
from advisor.model.regime import Regime

MESSAGES = [
    Odometry(65535, 2**32 - 1, 12400.25, 25.0),
    AdviceFrame(7, Regime.COAST, 10.0, Regime.BRAKE, 640.0, 25.0),
    Command(7, -0.25),
    Emergency(7, True),
    Truth(7, 12400.125, 25.0, 7.2e6),
    NewRestriction(1, 12400.0, 12900.0, 10.0),
    NewTime(2, 5200.0, 330.0, 345.5),
    NewRail(3, GREASY),
    HoldDeparture(4, 60.0),
    Freeze(5, 10.0),
    Beacon(8, 800.0),
    DeskHandle(9, 0.5),
    PutBack(6, 5200.0),
]


def test_the_bytes_are_as_specified():
    body = b"ODO,3,1500,12400.25,90.00"
    assert encode(Odometry(3, 1500, 12400.25, 25.0)) == b"@%s*%08X\r\n" % (body, zlib.crc32(body))


@pytest.mark.parametrize("message", MESSAGES)
def test_round_trip_byte_by_byte(message):
    framer = Framer()
    (read,) = [m for byte in encode(message) for m in framer.feed(bytes([byte]))]
    assert type(read) is type(message)
    assert read == pytest.approx(message)


def test_the_documented_frames_are_valid():
    text = (Path(__file__).parents[2] / "docs" / "protocol.md").read_text(encoding="utf-8")
    examples = re.findall(r"^@\w+,\d.*\*[0-9A-F]{8}$", text, re.MULTILINE)
    read = Framer().feed("\n".join([*examples, ""]).encode())
    assert len(read) == len(examples)
    assert {type(message) for message in read} >= {type(message) for message in MESSAGES}


@pytest.mark.parametrize(
    "line",
    [
        sealed(b"ODO,1,100,5,36").replace(b"\r", b""),
        sealed(b"ODO,1,100,5,36")[:-10] + sealed(b"ODO,1,100,5,36")[-10:].lower(),
        sealed(b"ODO,1,100,5.0e0,36,extra,fields"),
        b"\x00\xff@OD" + sealed(b"ODO,1,100,5,36"),
        sealed(b"XYZ,1,2") + sealed(b"ODO,1,100,5,36"),
    ],
)
def test_what_is_tolerated(line):
    framer = Framer()
    assert framer.feed(line) == [Odometry(1, 100, 5.0, 10.0)]
    assert framer.rejected == 0


@pytest.mark.parametrize(
    "line",
    [
        sealed(b"ODO,1,100,5,36").replace(b"36", b"37"),
        sealed(b"ODO,1,100,5"),
        sealed(b"ODO,1,100,nan,36"),
        sealed(b"ODO,1,100,5,inf"),
        sealed(b"ODO,65536,100,5,36"),
        sealed(b"ODO,-1,100,5,36"),
        sealed(b"CMD,1,1.5"),
        sealed(b"ADV,1,FLY,0,HOLD,0,0"),
        sealed(b"ODO,1,100,5,36," + b"x" * 300),
    ],
)
def test_what_is_rejected(line):
    framer = Framer()
    assert framer.feed(line) == []
    assert framer.rejected == 1


@given(st.binary(max_size=2000), st.sampled_from(MESSAGES), st.integers(1, 300))
def test_a_frame_after_any_bytes_in_any_chunks_is_recovered(noise, message, size):
    data, framer, read = noise + b"\n" + encode(message), Framer(), []
    for start in range(0, len(data), size):
        read += framer.feed(data[start : start + size])
        assert len(framer._partial) <= (10_240 if framer._partial.startswith(b'{"') else 256)
    assert read[-1] == pytest.approx(message)


@given(st.sampled_from(MESSAGES), st.integers(1, 60), st.text("@#*$,;.-+e 07\r", max_size=3))
def test_a_plain_frame_is_read_as_one_after_noise_is(message, place, text):
    body = encode(message)[1:].partition(b"*")[0]
    line = sealed(body[:place] + text.encode() + body[place:])
    alone, after_noise = Framer(), Framer()
    assert alone.feed_lines(line) == after_noise.feed_lines(b"?" + line)
    assert alone.rejected == after_noise.rejected


@given(st.binary())
def test_the_checksum_is_zlibs(body):
    assert sealed(body) == b"@%b*%08X\r\n" % (body, zlib.crc32(body))


DIGITS, FIGURES = st.integers(0, 6), st.text("0123456789", max_size=17)
SIGNS, POINTS = st.sampled_from(["", "-"]), st.sampled_from(["", "."])
# Decimals that end in 5 lie next to a tie, where rounding is most easily got wrong.
NEAR_TIES = st.builds(lambda n, d: (10 * n + 5) / 10**d, st.integers(-(10**12), 10**12), DIGITS)


@settings(max_examples=500)
@given(st.floats() | st.floats(-1e7, 1e7) | NEAR_TIES, DIGITS, st.sampled_from([1.0, 1 / 3.6]))
@example(-0.0, 2, 1.0)
@example(-0.004, 2, 1.0)
@example(2.5, 0, 1.0)
@example(2.675, 2, 1.0)
def test_a_number_is_written_as_python_writes_it(value, digits, unit):
    assert Number(digits, unit).write(value) == f"{value / unit:.{digits}f}"


@settings(max_examples=500)
@given(
    st.builds("{}{}{}{}".format, SIGNS, FIGURES, POINTS, FIGURES) | st.text("-+.e 019", max_size=6)
)
@example("-0.0")
@example(".")
def test_a_number_is_read_as_python_reads_it(text):
    field = Number(2, low=-math.inf, high=math.inf)
    assert outcome(field.read, text) == outcome(float, text)


@given(st.integers(-(2**53), 2**53))
def test_a_whole_number_is_written_and_read_as_python_does(number):
    field = Whole(-(2**53), 2**53)
    assert field.write(number) == str(number)
    assert field.read(str(number).encode()) == number


def outcome(read, text):
    """`repr` tells minus zero from zero."""
    try:
        return repr(read(text.encode()))
    except ValueError:
        return "refused"


def test_the_clock_wraps_and_refuses_to_go_back():
    clock = DeviceClock()
    times = [clock.seconds(t) for t in (2**32 - 100, 100, 100, 50, 200)]
    assert times == [0, 0.2, None, None, 0.3]


@pytest.mark.parametrize(
    ("line", "cause"),
    [(b"@ODO,1,0,0,0*00000000\n", "bad checksums"), (sealed(b"ODO,1,0.5,0,0"), "malformed field")],
)
def test_a_firmware_mistake_is_told_from_noise(line, cause):
    framer = Framer()
    framer.feed(line)
    assert cause in framer.complaint
