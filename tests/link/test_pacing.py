"""Advice on a line that is too slow for it, by a clock of the test's own."""

import pytest

from advisor import Advisor
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import AdviceFrame, Command, Emergency, NewRail, Odometry
from advisor.link.pacing import PacedPort
from advisor.model.rail import WET
from advisor.run.controls import Controls
from advisor.run.session import Session
from tests.builders import make_scenario


class Line:
    """A device that reports by the clock, and gets each byte at the baud rate."""

    def __init__(self, baud, rate, speed_up=1):
        self.baud, self.rate, self.speed_up = baud, rate, speed_up
        self.now, self.free_at, self.seq, self.heard = 0.0, 0.0, 0, []

    def read(self, timeout):
        due = self.seq / self.rate / self.speed_up
        self.now = max(self.now, min(due, self.now + timeout))
        if self.now < due:
            return b""
        self.seq += 1
        return encode(Odometry(self.seq - 1, round(1000 * (self.seq - 1) / self.rate), 0.0, 0.0))

    def write(self, data):
        for line in data.splitlines(keepends=True):
            self.free_at = max(self.free_at, self.now) + len(line) * 10 / self.baud
            self.heard += [(self.free_at, message) for message in Framer().feed(line)]

    def ages(self):
        return [t - m.seq / self.rate for t, m in self.heard if isinstance(m, AdviceFrame)]


def run(line, reports, is_commanded=False):
    port = PacedPort(line, line.baud, lambda: line.now)
    session = Session(Advisor(make_scenario()), port, Controls(is_connected=is_commanded))
    session.pace(port)
    while line.seq < reports:
        session.step()
    return session


@pytest.mark.parametrize(
    ("baud", "rate", "is_commanded", "oldest"),
    [(9600, 20, False, 0.25), (9600, 20, True, 0.35), (4800, 10, False, 0.45)],
)
def test_advice_stays_fresh_and_the_user_is_told_once(baud, rate, is_commanded, oldest):
    session = run(line := Line(baud, rate), 20 * rate, is_commanded)
    assert max(line.ages()) < oldest
    assert max(line.ages()[-50:]) < 0.7 * oldest
    assert line.heard[-1][0] > 19.7
    (warning,) = session.warnings
    assert f"too slow at {baud} baud" in warning
    assert session.link_state == "line too slow"


@pytest.mark.parametrize(
    ("baud", "rate", "speed_up"), [(9600, 10, 1), (115_200, 20, 1), (9600, 10, 1000), (1200, 1, 1)]
)
def test_a_line_that_keeps_up_by_the_devices_clock_gets_every_answer(baud, rate, speed_up):
    session = run(line := Line(baud, rate, speed_up), 200)
    assert (len(line.ages()), session.warnings) == (200, [])


def test_an_order_that_is_sent_once_never_gives_way():
    line = Line(1200, 0.01)
    port, once = PacedPort(line, 1200, lambda: line.now), [NewRail(0, WET), Emergency(1, False)]
    for seq in range(40):
        port.write(encode(Command(seq, 0.0)) + b"".join(map(encode, once * (seq == 20))))
        port.note_time((seq + 1) / 1000)
    for _ in range(3):
        port.read(10)
    assert [message for _, message in line.heard[-3:]] == [*once, Command(39, 0.0)]
    assert len(line.heard) < 10
