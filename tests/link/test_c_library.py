"""The C header and the Python codec, held to each other under the sanitizers."""

import json
import math
import random
import shutil
import subprocess
from importlib.resources import files
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from advisor.base.units import KMH, KN, KWH
from advisor.link import messages
from advisor.link.framer import Framer
from advisor.link.frames import LAYOUTS, encode, sealed
from advisor.link.messages import DistanceRun, RestartCause
from advisor.model.rail import RAILS
from advisor.model.regime import Regime
from advisor.words.posts import Repeated, which_of

SOURCES = files("firmware_sim") / "c"
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror", f"-I{SOURCES}"]


class Number:
    """Counted in `unit` by the header, in so many bits, and drawn from `low` to `high` of those."""

    def __init__(self, unit=1, bits=64, low=-(10**9), high=10**9):
        self.unit, self.most = unit, 2 ** (bits - 1)
        self.values = st.integers(low, high).map(lambda count: count * unit)

    def in_c(self, value):
        count = value / self.unit
        # What is cut off is judged apart from the error of the floating point.
        is_whole = math.isclose(count, round(count), rel_tol=1e-15, abs_tol=1e-10)
        return max(min(round(count) if is_whole else int(count), self.most - 1), -self.most)


class Word:
    def __init__(self, words):
        self.values, self.in_c = st.sampled_from(list(words)), list(words).index


class Post(Number):
    def __init__(self):
        super().__init__(0.01)
        marked = st.builds(Repeated, self.values, st.integers(0, 9999))
        self.values |= marked | self.values.map(DistanceRun)

    def in_c(self, value):
        mark = 2 if isinstance(value, DistanceRun) else int(isinstance(value, Repeated))
        return [super().in_c(value), mark, which_of(value) or 0]


class Maybe:
    def __init__(self, field):
        self.values, self._field = st.none() | field.values, field

    def in_c(self, value):
        return None if value is None else self._field.in_c(value)


POST, CM, SPEED, TIME = Post(), Number(0.01), Number(KMH / 100, 32), Number(0.1, 32)
HANDLE, FLAG, REGIME = Number(0.001, 16, -1000, 1000), Word([False, True]), Word(Regime)
NOTCH, PSI, FORCE = Number(1, 16, -8, 8), Number(1, 16, 0, 150), Number(KN, 16, -9999, 9999)
DURATION, FACTOR = Number(0.1, 32, 0, 864_000), Number(0.001, 16, 200, 5000)
FIELDS = {
    messages.Odometry: (Number(1, 64, 0, 2**32 - 1), POST, SPEED),
    messages.AdviceFrame: (
        *(REGIME, SPEED, REGIME, CM, SPEED),
        *map(Maybe, (NOTCH, PSI, HANDLE, CM, CM)),
    ),
    messages.Command: (HANDLE,),
    messages.DeskHandle: (HANDLE,),
    messages.Emergency: (FLAG,),
    messages.Accuracy: (Number(0.01, 32, 0, 10**6), Number(0.0001, 16, 0, 5000)),
    messages.Beacon: (POST,),
    messages.PutBack: (POST,),
    messages.Restart: (Word(RestartCause),),
    messages.BrakeTrip: (),
    messages.NewRestriction: (POST, POST, Number(KMH / 100, 32, 100, 60_000)),
    messages.NewTime: (POST, TIME, TIME),
    messages.SignalState: (POST, FLAG, Maybe(TIME)),
    messages.NewRail: (Word(RAILS.values()),),
    messages.HoldDeparture: (DURATION,),
    messages.Freeze: (DURATION,),
    messages.NewLoading: (FACTOR, FACTOR, Number(KMH / 100, 16, -15_000, 15_000)),
    messages.Truth: (POST, SPEED, Number(KWH / 1000)),
    messages.LeverFrame: (NOTCH, PSI, Number(0.01, 16, 0, 100)),
    messages.LongTrain: (
        *(PSI, Number(0.1, 16, 0, 1500), Number(0.01, 32)),
        *(FORCE, Number(1, 16, 0, 10_000)),
    ),
}


def _messages(kind):
    forces = st.lists(FORCE.values, min_size=1, max_size=24).map(tuple)
    lists = [forces, st.none() | st.lists(PSI.values, min_size=1, max_size=12).map(tuple)]
    values = [field.values for field in FIELDS[kind]] + lists * (kind is messages.LongTrain)
    return st.builds(kind, st.integers(0, 65535), *values)


MESSAGES = st.one_of(*map(_messages, FIELDS))
AWKWARD = [
    *(b"", b" ", b"-", b"+", b".", b"e", b"1e", b"1e+", b"e1", b"1.2.3", b"1_0", b"nan", b"inf"),
    *(b"0", b"-0", b"+1", b" 1\t", b"1 1", b"1.", b".5", b"-.5", b"007", b"1e0", b"1E-2", b"25e-1"),
    *(b"1.0004", b"-1.0004", b"0.9999", b"-0.0001", b"65536", b"4294967295", b"4294967296", b"1e9"),
    *(b"1e12", b"-1e12", b"1000000000000.1", b"1e13", b"1e400", b"0e400", b"9" * 30, b"1e-30"),
    *(
        b"#",
        b"#2",
        b"#0",
        b"#12345",
        b"#run",
        b"#RUN",
        b"#x",
        b"1;2",
        b"1;",
        b";",
        b"1;" * 30 + b"1",
    ),
    *(
        b"WET",
        b"wet ",
        b"hold",
        b"HOLD",
        b"HOLD COAST",
        b"HOL",
        b"\0",
        b"1\0",
        b"1\r",
        b"*",
        b"\xff",
    ),
]


def in_c(message):
    values = [field.in_c(v) for field, v in zip(FIELDS[type(message)], message[1:], strict=False)]
    if isinstance(message, messages.LongTrain):
        cylinders = [*map(PSI.in_c, (message.cylinders_psi or ())[:12])]
        values += [*map(FORCE.in_c, message.forces[:24]), len(cylinders), *cylinders]
    return [message.seq, *values]


@pytest.fixture(scope="module")
def agree(tmp_path_factory):
    """Checks that both read the same from some bytes, and that Python reads what C then writes."""
    if not shutil.which("cc"):
        pytest.skip("this system has no C compiler")
    program, source = tmp_path_factory.mktemp("c") / "codec", Path(__file__).with_name("codec.c")
    flags = ["-std=c99", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    subprocess.run(["cc", *flags, *STRICT, "-o", program, source], check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([program], env={"ASAN_OPTIONS": "detect_leaks=0"}, **pipes) as process:

        def check(data):
            print(data.hex(), file=process.stdin, flush=True)
            found, wanted = json.loads(process.stdout.readline()), Framer().feed(data)
            assert [values for _, *values in found] == [*map(in_c, wanted)], data
            again = Framer().feed("".join(f"{text}\n" for text, *_ in found).encode())
            assert [(type(m), in_c(m)) for m in again] == [(type(m), in_c(m)) for m in wanted]
            return len(found)

        yield check
    assert process.returncode == 0


def test_every_frame_of_the_wire_is_tried():
    assert set(FIELDS) == {layout.kind for layout in LAYOUTS.values()}


@settings(max_examples=400)
@given(MESSAGES)
def test_any_frame(agree, message):
    assert agree(encode(message)) == 1


def test_every_field_with_each_awkward_text(agree):
    text = (Path(__file__).parents[2] / "docs" / "protocol.md").read_bytes()
    bodies = [line[1:-9] for line in text.splitlines() if line[:1] == b"@" and line[-9:-8] == b"*"]
    assert {body[:3] for body in bodies} == LAYOUTS.keys()
    taken = 0
    for fields in (body.split(b",") for body in bodies):
        for place in range(len(fields) + 1):
            agree(sealed(b",".join(fields[:place])))
            for odd in AWKWARD:
                taken += agree(sealed(b",".join([*fields[:place], odd, *fields[place + 1 :]])))
    assert taken > 1000


@settings(max_examples=200)
@given(MESSAGES, st.integers(0, 2**32))
def test_a_spoilt_frame_with_a_right_checksum(agree, message, seed):
    chance, whole = random.Random(seed), encode(message)[1:-11]
    for _ in range(10):
        body = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            at, letters = chance.randrange(len(body) + 1), b"0159,,;.-+e #*@\r\0"
            body[at : at + chance.randint(0, 2)] = chance.choices(letters, k=chance.randint(0, 2))
        agree(sealed(bytes(body)))


PIECES = st.binary(max_size=300) | st.sampled_from([b"\n", b"\r", b"@", b"*", b"x" * 250])
WHOLE = MESSAGES.map(encode)
CUT = st.builds(lambda line, end: line[:-end], WHOLE, st.integers(1, 12))


@given(st.lists(PIECES | WHOLE | CUT, max_size=12).map(b"".join))
@example(sealed(b"EMG,1,1")[:-10] + sealed(b"EMG,1,1")[-10:].lower())
def test_any_bytes(agree, data):
    agree(data)


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r\r\n"])
def test_the_longest_line(agree, ending):
    lines = (sealed(b"TRP,1," + b"x" * n)[:-2] + ending for n in range(230, 250))
    assert {len(line) <= 256 for line in lines if agree(b"noise" + line)} == {True}


@pytest.mark.parametrize("compiler", ["cc", "c++", "avr-gcc"])
def test_a_caller_of_the_short_forms_compiles_with_no_warning(compiler, tmp_path):
    if not shutil.which(compiler):
        pytest.skip(f"this system has no {compiler}")
    (source := tmp_path / "caller.c").write_text("""
        #include "advisor_link.h"
        static adv_reader reader;
        size_t answer(char byte, char out[ADV_FRAME_MAX]) {
            adv_odometry sample = {0, 0, 0, 0};
            adv_advice none = {0, ADV_NONE, ADV_NONE, 0, 0, 0};
            switch (adv_read(&reader, byte)) {
            case ADV_GOT_NOTHING: reader.advice = none; break;
            case ADV_GOT_ADVICE: return adv_write_odometry(out, &sample);
            case ADV_GOT_ODOMETRY: return adv_write_handle(out, reader.odometry.seq, 0);
            }
            return 0;
        }
    """)
    language = {"cc": ["-std=c99"], "c++": ["-xc++"], "avr-gcc": ["-std=c99", "-mmcu=atmega328p"]}
    subprocess.run([compiler, *language[compiler], *STRICT, "-fsyntax-only", source], check=True)
