from types import SimpleNamespace

import pytest

from advisor import Advisor
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction
from advisor.run import silence as module
from advisor.run.silence import Silence
from tests.builders import make_scenario


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def silent_after(now, following, countdown):
    scenario = make_scenario()
    session = simulated_session(Advisor(scenario), scripted_driver("follow", scenario, 0, None), 0)
    moment, silence = [session.step() for _ in range(300)][-1], Silence()
    now, following = (Instruction.of(regime, 10.0) for regime in (now, following))
    advice = moment.advice._replace(now=now, next=following, countdown=countdown)
    silence.note_sample(moment._replace(advice=advice), 3.0)
    return silence, moment.sample


def test_nothing_is_reckoned_before_the_first_sample():
    assert (Silence().reckoned(), Silence().state) == (None, "waiting for the device")


def test_a_port_that_is_away_is_named():
    silence = Silence()
    silence.loss = "unplugged"
    assert (silence.state, silence.is_empty) == ("link lost: unplugged", False)


def test_a_stop_lasts_until_its_time_however_long_the_silence(clock):
    silence, _sample = silent_after(Regime.STAND, Regime.POWER, 60.0)
    clock.now = 45.0
    advice = silence.reckoned().advice
    assert (advice.now.regime, advice.countdown) == (Regime.STAND, 15.0)
    clock.now = 61.0
    assert silence.reckoned().advice.now.regime is Regime.NONE


def test_braking_that_falls_due_in_a_short_silence_is_called(clock):
    silence, sample = silent_after(Regime.COAST, Regime.BRAKE, 1.5)
    clock.now = 2.0
    moment = silence.reckoned()
    assert moment.advice.now.regime is Regime.BRAKE
    assert moment.sample.position == pytest.approx(sample.position + 2 * sample.speed)
