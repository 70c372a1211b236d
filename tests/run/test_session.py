import numpy as np
import pytest

from advisor import Advisor, load_scenario
from advisor.base.units import KMH, KWH
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import AdviceFrame, NewRestriction, NewTime, Odometry
from advisor.model.regime import Regime
from advisor.run.controls import Controls
from advisor.run.headless import run_to_end
from advisor.run.session import Session
from tests.builders import make_line, make_scenario
from tests.support.closed_loop import drive, trial


class Device:
    """A train with its own crude physics that knows only ODO and ADV."""

    def __init__(self, post=0.0, way=1):
        self.post, self.way, self.speed, self.ticks, self.heard = post, way, 0.0, 0, []
        self.extra, self.track = b"", []

    def read(self, timeout):
        if self.heard:
            self.speed = max(self.speed + 0.25 * self._acceleration(self.heard[-1]), 0.0)
            self.post += self.way * 0.25 * self.speed
        self.track.append((self.post, self.speed))
        self.ticks += 1
        extra, self.extra = self.extra, b""
        wrapping = (65000 + self.ticks) % 65536, (2**32 - 9000 + 250 * self.ticks) % 2**32
        return extra + encode(Odometry(*wrapping, self.post, self.speed))

    def write(self, data):
        self.heard += Framer().feed(data)

    def _acceleration(self, advice):
        gap = advice.target_speed - self.speed
        if advice.regime is Regime.BRAKE:
            needed = (advice.target_speed**2 - self.speed**2) / (2 * max(advice.next_distance, 0.1))
            return max(min(needed, 0), -0.77)
        by_regime = {Regime.POWER: min(0.4, max(gap, 0)), Regime.HOLD: min(max(gap, -0.3), 0.3)}
        return by_regime.get(advice.regime, -0.04 if advice.regime is Regime.COAST else -0.7)


LINE = make_line(6000, limits=[(0, 100), (2500, 40), (3000, 100)], stops=[4000])


@pytest.mark.parametrize("line", [LINE, LINE.reversed()])
def test_a_device_that_only_listens_gets_one_advice_a_sample_and_arrives(line):
    device = Device(line.posts.origin, line.posts.direction)
    session = Session(Advisor(make_scenario(line)), device, Controls())
    assert run_to_end(session) == ""
    assert all(type(frame) is AdviceFrame for frame in device.heard)
    assert [frame.seq for frame in device.heard] == [
        (65001 + n) % 65536 for n in range(device.ticks)
    ]
    outcome = session.outcome()
    assert outcome.arrived
    assert outcome.overspeed < 0.01
    assert outcome.stop_error < 5
    assert outcome.energy > 0


def test_restrictions_and_times_arrive_on_the_wire():
    device = Device()
    session = Session(Advisor(make_scenario(make_line(6000))), device, Controls())
    session.step()
    device.extra = encode(NewRestriction(0, 3000, 3200, 30 * KMH)) + encode(
        NewTime(1, 6000, 500, 500)
    )
    run_to_end(session)
    assert max(speed for post, speed in device.track if 3000 < post < 3270) <= 30.01 * KMH
    outcome = session.outcome()
    assert outcome.time - outcome.lateness == pytest.approx(500)


def test_an_intervention_brakes_a_driver_who_never_does():
    session = simulated_session(Advisor(make_scenario(LINE)), None, 0)
    session.controls.handle = 1.0
    moments = [session.step() for _ in range(2500)]
    inside = [m.sample.speed for m in moments if 2500 < m.sample.position < 3000]
    assert max(inside) < 47.5 * KMH
    assert session.outcome().interventions >= 1


def test_the_emergency_brake_stays_on_until_the_train_stands():
    session = simulated_session(Advisor(make_scenario(LINE)), None, 0)
    session.controls.handle = 1.0
    speed = [session.step().sample.speed for _ in range(300)][-1]
    session.controls.emergency, steps = True, 0
    while session.step().sample.speed:
        steps += 1
    assert steps / 10 == pytest.approx(speed / 1.1 + 1.5, abs=0.4)
    # It stays on until the train must have stopped, even on a locked wheel.
    held = next(n for n in range(600) if session.step() and not session.controls.emergency)
    assert 0 < held / 10 < 20
    assert [session.step().sample.speed for _ in range(100)][-1] > 1


@pytest.mark.sweep
def test_a_late_driver_in_a_different_train():
    trials = [trial(seed) for seed in range(12)]
    for seed, (outcome, *_) in enumerate(trials):
        assert (outcome.arrived, outcome.overspeed, outcome.interventions) == (True, 0, 0), seed
        assert outcome.stop_error <= 5, seed
    # Shares of every arrival, even one that this train could not have made on time.
    off = np.abs([delay for each in trials for delay in each.delays])
    assert np.mean(off <= 5) >= 0.85
    assert np.mean(off <= 10) >= 0.95
    assert np.mean([change.notice >= 8 for each in trials for change in each.changes]) >= 0.97


@pytest.fixture(scope="module")
def advised():
    return drive(load_scenario("regional"), "follow")


@pytest.mark.parametrize(
    ("baseline", "least", "most_kwh"),
    [("experienced", 0.02, 117.2), ("steady", 0.08, 126.6), ("flat-out", 0.33, 189.9)],
)
def test_what_following_saves_on_regional(advised, baseline, least, most_kwh):
    """A baseline that used more than `most_kwh` would have become a straw man."""
    other = drive(load_scenario("regional"), baseline)
    for outcome in (advised, other):
        assert (outcome.arrived, outcome.overspeed, outcome.interventions) == (True, 0, 0)
    assert abs(advised.lateness) <= 5
    assert other.lateness < -60 if baseline == "flat-out" else abs(other.lateness) <= 5
    assert 1 - advised.energy / other.energy >= least
    assert other.energy <= most_kwh * KWH


@pytest.mark.parametrize("ends", [(None, None), ("Termas", "Fundo do Vale")])
def test_mountain_diesel_both_ways(ends):
    outcome = drive(load_scenario("mountain-diesel").between(*ends), "follow")
    assert (outcome.arrived, outcome.overspeed) == (True, 0)
    assert outcome.stop_error <= 5
    assert abs(outcome.lateness) <= 5


def test_steady_never_coasts_and_flat_out_is_early():
    scenario = make_scenario(LINE, margin=0.2)
    driver = scripted_driver("steady", scenario, 0, None)
    assert Regime.COAST not in [phase.regime for phase in driver.coach.plan.phases]
    assert drive(scenario, "flat-out").lateness < -40
