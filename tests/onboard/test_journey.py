import math
import random
from dataclasses import replace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from advisor import Advisor, Sample
from advisor.model.timetable import Call, Timetable, Window
from advisor.onboard.journey.journey import Attendance, Journey
from advisor.onboard.journey.states import TRANSITIONS, Event, JourneyState
from advisor.onboard.positioning.report import Estimate, Quality, Report
from advisor.words.reasons import Cause, Reason
from tests.builders import make_line, make_scenario

NO_FIX = Reason(Cause.NO_FIX)
MARKS = (0, 2000, 4000, 6000)
CALLS = (
    Call("A", 0, departure=Window(0, 0)),
    Call("B", 2000, arrival=Window(200, 200), departure=Window(400, 400)),
    Call("C", 4000, arrival=Window(600, 600), departure=Window(620, 620)),
    Call("D", 6000, arrival=Window(850, 850)),
)
SCENARIO = make_scenario(make_line(8000, stops=MARKS[1:]), timetable=Timetable(CALLS))
AT_B = [(-5, 0, 0), (100, 1000, 15), (200, 2000, 0)]


def told(*samples, scenario=SCENARIO):
    advisor = Advisor(scenario)
    return advisor, [advisor.advise(Sample(*sample)) for sample in samples][-1]


def test_every_transition_is_made(monkeypatch):
    made = set()

    class Noted(dict):
        def __getitem__(self, key):
            made.add(key)
            return super().__getitem__(key)

    monkeypatch.setattr("advisor.onboard.journey.journey.TRANSITIONS", Noted(TRANSITIONS))
    runs = {
        JourneyState.JOINING: [],
        JourneyState.AT_STOP: AT_B,
        JourneyState.RUNNING: [*AT_B, (210, 2050, 9), (290, 4400, 30), (300, 1000, 30)],
        JourneyState.FINISHED: [(700, 5000, 15), (850, 6000, 0)],
    }
    for state, samples in runs.items():
        journey = Journey(Advisor(SCENARIO).itinerary, keeps_time=True)
        for sample in samples:
            journey.update(Estimate(*sample))
        assert journey.state is state
        journey.restart()
        assert journey.state is JourneyState.AT_STOP
    assert made == set(TRANSITIONS)
    assert {event for _state, event in made} == set(Event)


def test_a_stop_lasts_through_a_wandering_fix_and_drawing_up():
    wander = [(200 + n, 1988 + n, 0) for n in range(40)]
    assert told(*AT_B[:2], *wander)[1].now.regime == "STAND"
    draw_up = [(200 + n, 1988 + n, min(n, 1)) for n in range(14)]
    _, advice = told(*AT_B[:2], *draw_up)
    assert (advice.now.regime, advice.alert, advice.countdown) == ("STAND", "", 187)


def test_a_train_that_really_leaves_is_advised_and_told_that_it_is_early():
    _, advice = told(*AT_B, *((200 + n, 2000 + n * n / 4, n / 2) for n in range(1, 12)))
    assert advice.now.regime != "STAND"
    assert advice.alert.startswith("too early")


@pytest.mark.parametrize(("error", "has_arrived"), [(0, False), (10, True)])
def test_the_tolerance_of_a_stop_grows_with_the_error(error, has_arrived):
    advisor, advice = told(*AT_B[:2], (200, 1960, 0, error))
    assert (len(advisor.visits), advice.now.regime == "STAND") == (has_arrived, has_arrived)


def test_a_stand_at_a_signal_before_the_mark_is_no_arrival():
    advisor, _ = told(*AT_B[:2])
    advisor.signal(1990, is_clear=False)
    advice = advisor.advise(Sample(200, 1960, 0, 10))
    assert (advisor.visits, advice.now.reason) == ([], "signal at km 1.99 is at danger")


def test_a_stand_between_stops_is_not_called_a_departure():
    _, advice = told(*AT_B[:2], *((130 + n, 1200, 0) for n in range(3)))
    assert advice.now[::2] == ("POWER", "when the line is clear")


@pytest.mark.parametrize(("seconds", "attendance"), [(1, "MISSED"), (90, "UNSEEN")])
def test_a_stop_that_was_run_through(seconds, attendance):
    before = [(100 + n, 1000 + 20 * n, 20) for n in range(49)]
    after = [(148 + seconds + n, 1980 + 200 * (seconds > 1) + 20 * n, 20) for n in range(18)]
    advisor, advice = told(AT_B[0], *before, *after)
    assert ([v.attendance.name for v in advisor.visits], advice.stop.name) == ([attendance], "C")


@pytest.mark.parametrize(
    ("sample", "regime", "stop"),
    [
        ((500, 3000, 15), None, "C"),
        ((500, 3000, 0), "POWER", "C"),
        ((300, 1995, 0), "STAND", "C"),
        ((300, 2100, 0), "STAND", "C"),
        ((190, 1900, 8), "BRAKE", "B"),
        ((900, 6000, 0), "NONE", "B"),
    ],
)
def test_joining_misses_no_stop_behind(sample, regime, stop):
    advisor, advice = told(sample)
    assert (advisor.visits, advisor.finished, advice.stop.name) == ([], False, stop)
    assert regime in (None, advice.now.regime)


def test_with_no_timetable_the_margin_counts_from_where_the_train_joins():
    advisor, advice = told((0, 5000, 20), scenario=SCENARIO.untimed())
    assert advice.arrival < 100
    assert advisor.plan.time == pytest.approx(advice.arrival - advice.delay, abs=3)


def test_a_train_that_runs_in_to_its_first_stop_calls_there():
    later = SCENARIO.between("B", None)
    samples = [(-60, 1400, 15), (-20, 2040, 4), (-10, 2060, 0)]
    regimes = [told(*samples[:n], scenario=later)[1].now.regime for n in (1, 2, 3)]
    assert regimes == ["NONE", "NONE", "STAND"]


@pytest.mark.parametrize(
    ("arrives", "dwell", "leaves"),
    [(600, None, 620), (608, None, 620), (700, None, 710), (608, 30, 638)],
)
def test_a_booked_departure_beats_the_default_dwell(arrives, dwell, leaves):
    calls = (*CALLS[:2], replace(CALLS[2], dwell=dwell), CALLS[3])
    scenario = replace(SCENARIO, timetable=Timetable(calls))
    _, advice = told((500, 3000, 15), (arrives, 4000, 0), scenario=scenario)
    assert arrives + advice.countdown == leaves


class Operation(RuleBasedStateMachine):
    """A train is driven at random and seen through a noisy receiver. The machine keeps its own
    account of the stops from the true motion, and the advisor must agree with it."""

    @initialize(
        start=st.sampled_from([0, 900, 2000, 3100, 4000]),
        noise=st.sampled_from([0.0, 1.0, 3.0]),
        period=st.sampled_from([0.5, 1.0, 2.0]),
        seed=st.integers(0, 99),
    )
    def join(self, start, noise, period, seed):
        self.advisor, self.gauss = Advisor(SCENARIO), random.Random(seed).gauss
        self.advisor.connect(takes_commands=False)
        self.noise, self.period, self.bias = noise, period, 0.0
        self.time, self.position, self.speed = start / 20 - 60, float(start), 0.0
        self.expected, self.at = [], start if start in MARKS else None
        self.ahead = [mark for mark in MARKS if mark > start]
        self.stand(10)

    def tick(self, acceleration, has_fix=True):
        before, self.speed = self.speed, self.speed + acceleration * self.period
        self.speed = 0.0 if abs(self.speed) < 1e-9 else self.speed
        self.time += self.period
        self.position += (before + self.speed) / 2 * self.period
        seen = self.position + self.bias + self.gauss(0, self.noise)
        report = Report(self.time, seen, abs(self.speed + self.gauss(0, 0.05)), True)
        if not has_fix:
            report = Report(self.time, is_fix=True, trouble=NO_FIX)
        self.estimate = self.advisor.locate(report)
        advice = self.advisor.advise(self.estimate.sample)
        assert math.isfinite(advice.distance + advice.countdown + advice.permitted)
        if self.at is not None and self.time < CALLS[MARKS.index(self.at)].departure.earliest:
            assert advice.now.regime == "STAND"
        elif self.estimate.quality is not Quality.LOST and not self.advisor.finished:
            assert advice.now.regime != "NONE"

    def move(self, metres):
        """From rest to rest, at 0.5 m/s² or less."""
        ticks = math.ceil(math.sqrt(2 * abs(metres)) / self.period)
        for sign in (1, -1):
            for _ in range(ticks):
                self.tick(sign * metres / (ticks * self.period) ** 2)

    def run_to(self, place):
        self.at, self.bias = None, 0.0
        self.move(place - self.position)

    @rule(seconds=st.integers(2, 40))
    def stand(self, seconds):
        for _ in range(math.ceil(seconds / self.period)):
            self.tick(0.0)

    @precondition(lambda self: self.at is not None)
    @rule(metres=st.floats(-25, 25))
    def the_fix_wanders(self, metres):
        for bias in (*range(1, 11), *range(9, -1, -1)):
            self.bias = metres * bias / 10
            self.tick(0.0)

    @precondition(lambda self: self.at is not None and self.at > 0)
    @rule(metres=st.sampled_from([-700, -60, 60, 700]), ticks=st.integers(1, 3))
    def the_fix_jumps(self, metres, ticks):
        for self.bias in [metres] * ticks + [0.0] * 12:
            self.tick(0.0)

    @rule(ticks=st.integers(1, 8))
    def the_fix_goes(self, ticks):
        for tick in range(ticks + 2):
            self.tick(0.0, has_fix=tick >= ticks)

    @precondition(lambda self: self.ahead)
    @rule(off=st.floats(-30, 30))
    def call_at_the_next_stop(self, off):
        mark = self.ahead.pop(0)
        self.run_to(mark + off)
        self.stand(4)
        self.expected.append((mark, Attendance.MADE))
        self.at = mark

    @precondition(lambda self: self.at is not None and self.position < self.at - 1)
    @rule()
    def draw_up(self):
        self.move(self.at - self.position)

    @precondition(lambda self: self.ahead and self.position < self.ahead[0] - 700)
    @rule(metres=st.floats(200, 500))
    def run_to_a_signal(self, metres):
        self.run_to(self.position + metres)

    @precondition(lambda self: len(self.ahead) > 1)
    @rule()
    def skip_a_stop(self):
        mark = self.ahead.pop(0)
        self.run_to(mark + 500)
        self.expected.append((mark, Attendance.MISSED))

    @precondition(lambda self: self.ahead and self.position > (self.at or 0) - 20)
    @rule(metres=st.floats(1, 20))
    def roll_back(self, metres):
        self.move(-metres)

    @invariant()
    def the_visits_are_those_made(self):
        assert [(v.call.post, v.attendance) for v in self.advisor.visits] == self.expected
        assert self.advisor.finished == (not self.ahead)


TestOperation = Operation.TestCase
TestOperation.settings = settings(
    max_examples=settings.default.max_examples // 2, stateful_step_count=14
)
