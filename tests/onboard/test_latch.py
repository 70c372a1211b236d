import math

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from advisor import Advisor, InputError, Restriction, Sample, load_scenario
from advisor.base.units import KMH
from advisor.cli.wiring import simulated_session
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import (
    Emergency,
    HoldDeparture,
    NewRail,
    NewRestriction,
    NewTime,
    Odometry,
    SignalState,
)
from advisor.model.rail import RAILS
from advisor.onboard.advice import Status
from advisor.onboard.supervision.latch import LATCH, Brake, Finding
from advisor.run.controls import Controls
from advisor.run.session import Session
from tests.builders import make_line, make_scenario


def test_only_a_stand_releases_the_emergency_brake_and_a_permitted_speed_the_service_brake():
    releases = {key for key, brake in LATCH.items() if brake.value < key[0].value}
    assert releases == {
        (Brake.EMERGENCY, Finding.STANDS),
        (Brake.SERVICE, Finding.STANDS),
        (Brake.SERVICE, Finding.PERMITTED),
    }


def test_the_emergency_brake_stays_on_through_a_station_and_into_the_next_leg():
    advisor = Advisor(load_scenario("regional"))
    statuses = [advisor.advise(Sample(x / 25, x, 25)).status for x in range(4000, 7000, 5)]
    assert advisor.visits[0].call.name == "Vale Verde"
    assert set(statuses[statuses.index(Status.EMERGENCY) :]) == {Status.EMERGENCY}
    assert advisor.advise(Sample(300, 7000, 0)).status is Status.NORMAL


@pytest.mark.parametrize("field", Sample._fields)
@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_a_sample_that_is_not_finite_is_refused_and_changes_nothing(field, value):
    advisor, sample = Advisor(make_scenario()), Sample(0, 1000, 40)
    assert advisor.advise(sample).status is Status.EMERGENCY
    with pytest.raises(InputError, match=field):
        advisor.advise(sample._replace(speed=0.0)._replace(**{field: value}))
    assert advisor.advise(Sample(1, 1020, 20)).status is Status.EMERGENCY


def test_a_restriction_beyond_a_stop_is_supervised_before_the_leg_changes():
    advisor = Advisor(make_scenario(make_line(stops=[3000])))
    advisor.connect(takes_commands=False)
    advisor.restrict(Restriction(3400, 3500, 30 * KMH))
    assert advisor.advise(Sample(0, 2000, 30)).status <= Status.INDICATION
    assert advisor.advise(Sample(44, 3320, 30)).status is Status.WARNING


class Wire:
    def __init__(self):
        self.coming, self.heard = b"", []

    def read(self, timeout):
        data, self.coming = self.coming, b""
        return data

    def write(self, data):
        self.heard += Framer().feed(data)


class Anything(RuleBasedStateMachine):
    """A train that ignores its brakes, on the wire. Whatever happens, the brake is released only on
    a good sample that shows a stand, or for the service brake a permitted speed."""

    @initialize(train=st.sampled_from(["ute2240", "emu160"]), kmh=st.integers(40, 130))
    def start(self, train, kmh):
        line = make_line(60_000, limits=[(0, 100), (1500, 50), (1900, 100)], stops=[900, 2600, 5e3])
        self.wire, self.status = Wire(), Status.NORMAL
        advisor = Advisor(make_scenario(line, train))
        self.session = Session(advisor, self.wire, Controls(is_connected=True))
        self.t_ms, self.position, self.speed = 0, 300.0, kmh * KMH
        self.tick()

    def tick(self, acceleration=0.0, spoil=lambda frame: frame):
        before, self.speed = self.speed, min(max(self.speed + acceleration, 0.0), 40.0)
        self.t_ms, self.position = self.t_ms + 1000, self.position + (before + self.speed) / 2
        frame = spoil(Odometry(0, self.t_ms, self.position, self.speed))
        self.wire.coming += encode(frame) if frame else b""
        self.wire.heard = []
        if (moment := self.session.step()) is None:
            return
        status = moment.advice.status
        if self.status is Status.EMERGENCY and status < self.status:
            assert frame.speed == self.speed == 0
        elif self.status is Status.INTERVENTION and status < self.status:
            assert self.speed <= moment.advice.permitted + 0.3
        assert (Emergency(0, True) in self.wire.heard) == (status is Status.EMERGENCY)
        self.status = status

    def send(self, message):
        self.wire.coming += encode(message)
        self.tick()

    @rule(acceleration=st.sampled_from([-1.0, -0.3, 0.0, 0.5]), seconds=st.integers(1, 30))
    def run(self, acceleration, seconds):
        for _ in range(seconds):
            self.tick(acceleration)

    @rule(ahead=st.integers(-200, 900), kmh=st.sampled_from([20, 60]))
    def restrict(self, ahead, kmh):
        self.send(NewRestriction(0, self.position + ahead, self.position + ahead + 99, kmh * KMH))

    @rule(ahead=st.integers(-200, 900))
    def close_a_signal(self, ahead):
        self.send(SignalState(0, self.position + ahead, False))

    @rule()
    def clear_the_signals(self):
        for position in self.session.advisor.dangers:
            self.send(SignalState(0, position, True))

    @rule(post=st.sampled_from([900, 2600, 5000, 60_000]), due=st.integers(0, 3000))
    def retime(self, post, due):
        self.send(NewTime(0, post, due, due))

    @rule(news=st.sampled_from([HoldDeparture(0, 60), *(NewRail(0, r) for r in RAILS.values())]))
    def tell(self, news):
        self.send(news)

    @rule(seconds=st.integers(1, 15), how=st.sampled_from(["silent", "off", "jump", "frozen"]))
    def lose_the_position(self, seconds, how):
        last = self.position, self.speed
        spoils = {
            "silent": lambda frame: None,
            "off": lambda frame: frame._replace(post=-9e5, speed=0.0),
            "jump": lambda frame: frame._replace(post=frame.post + 2500),
            "frozen": lambda frame: frame._replace(post=last[0], speed=last[1]),
        }
        for _ in range(seconds):
            self.tick(spoil=spoils[how])

    @rule(reads_zero=st.booleans())
    def reboot(self, reads_zero):
        """A board that has just started may report no speed for a frame or two."""
        self.t_ms = 0
        for _ in range(2):
            self.tick(spoil=lambda frame: frame._replace(speed=frame.speed * (not reads_zero)))


TestAnything = Anything.TestCase
TestAnything.settings = settings(stateful_step_count=20)


def test_a_speed_that_falls_faster_than_a_train_can_does_not_release_the_emergency_brake():
    advisor = Advisor(make_scenario(make_line(limits=[(0, 60)])))
    assert advisor.advise(Sample(0, 1000, 22)).status is Status.EMERGENCY
    advice = [advisor.advise(Sample(t, 1010, 0)) for t in range(1, 120)]
    held = [each for each in advice if each.status is Status.EMERGENCY]
    assert 22 / 1.1 < len(held) < 100
    assert {each.now.regime for each in held} == {"BRAKE"}
    assert "emergency brake stays on" in held[0].alert


def test_the_run_loop_calls_an_override_of_the_advisor():
    class Counting(Advisor):
        count = 0

        def advise(self, sample):
            self.count += 1
            return super().advise(sample)

    session = simulated_session(advisor := Counting(make_scenario()), None, 0)
    for _ in range(5):
        session.step()
    assert advisor.count == 5


def test_a_brake_share_of_zero_and_a_signal_that_clears_at_no_time_are_refused():
    with pytest.raises(InputError, match="share"):
        Advisor(make_scenario(), brake_share=0)
    with pytest.raises(InputError, match="clears"):
        Advisor(make_scenario()).signal(500, is_clear=False, clears=math.nan)


def test_the_stop_that_is_supervised_does_not_move_with_the_brake_share():
    advisors = (Advisor(make_scenario(), brake_share=share) for share in (None, 0.3, 1.0))
    assert len({each.advise(Sample(0, 9800, 10)).permitted for each in advisors}) == 1
