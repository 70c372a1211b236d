import random
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from advisor import Advisor, InputError, Restriction, Sample
from advisor.base.units import KMH
from advisor.model.timetable import Call, Timetable, Window
from advisor.onboard.advice import Status
from tests.builders import make_line, make_scenario

SCENARIO = make_scenario(make_line(12_000), "udd450", margin=0.2)


def as_planned(advisor, until=np.inf):
    """Samples of a train that runs exactly as first planned."""
    profile = advisor.plan.profile
    for time in np.arange(0, min(profile.time[-1] + 1, until), 0.2):
        row = min(np.searchsorted(profile.time, time, "right"), len(profile.time)) - 1
        speed = np.interp(time, profile.time, profile.speed)
        run = (profile.speed[row] + speed) / 2 * (time - profile.time[row])
        yield Sample(float(time), float(profile.position[row] + run), float(speed))


def after(seconds, scenario=SCENARIO):
    advisor = Advisor(scenario)
    for sample in as_planned(advisor, seconds):
        advice = advisor.advise(sample)
    return advisor, sample, advice


def sequence(advices):
    return [str(regime) for regime, _ in groupby(advice.now.regime for advice in advices)]


def test_a_run_as_planned_needs_no_replan():
    advisor = Advisor(SCENARIO)
    first = advisor.plan
    advices = [advisor.advise(sample) for sample in as_planned(advisor)]
    assert sequence(advices) == ["POWER", "HOLD", "COAST", "BRAKE", "STAND"]
    assert advisor.plan is first
    assert advisor.finished
    assert all(advice.now.reason and advice.status <= Status.INDICATION for advice in advices)


@pytest.mark.parametrize("seed", range(3))
def test_noise_does_not_make_the_advice_flip(seed):
    advisor, noise = Advisor(SCENARIO), random.Random(seed).uniform
    advices = [
        advisor.advise(Sample(time, x + noise(-2, 2), v and max(v + noise(-1.5, 1.5) * KMH, 0.1)))
        for time, x, v, _ in as_planned(advisor)
    ]
    assert sequence(advices) == ["POWER", "HOLD", "COAST", "BRAKE", "STAND"]


def test_the_same_samples_give_the_same_advice():
    samples = [s._replace(time=s.time * 1.02) for s in as_planned(Advisor(SCENARIO))]
    first, second = (list(map(Advisor(SCENARIO).advise, samples)) for _ in range(2))
    assert first == second


def test_the_countdown_runs_to_the_next_instruction():
    advisor, sample, advice = after(200)
    hold = advisor.plan.phases[1]
    assert (advice.now.regime, advice.next.regime) == ("HOLD", "COAST")
    assert advice.distance == pytest.approx(hold.end - sample.position)
    assert advice.countdown == pytest.approx(hold.end_time - sample.time, abs=0.1)
    assert advice.now.target_speed / KMH % 5 == pytest.approx(0, abs=1e-6)


def test_a_new_restriction_is_planned_for_at_once():
    advisor, sample, _ = after(200)
    start = sample.position + 2000
    advisor.restrict(Restriction(start, start + 200, 30 * KMH))
    assert advisor.plan.profile.speed_at(np.array([start]))[0] < 30 * KMH
    assert any("30 km/h restriction" in phase.reason for phase in advisor.plan.phases)
    assert advisor.advise(sample).now.regime == "HOLD"


def test_too_fast_for_a_new_restriction_says_brake_now_and_by_how_much():
    advisor, sample, _ = after(200)
    advisor.restrict(Restriction(sample.position + 200, sample.position + 400, 30 * KMH))
    advice = advisor.advise(sample)
    assert (advice.now.regime, advice.now.target_speed) == ("BRAKE", pytest.approx(30 * KMH))
    assert advice.status >= Status.INTERVENTION
    left = (sample.speed**2 - 2 * 0.65 * (200 - 1.5 * sample.speed)) ** 0.5 / KMH - 30
    assert advice.alert.startswith("brake now: will be")
    assert int(advice.alert.split()[4]) == pytest.approx(left, abs=1.5)


def test_a_new_time_is_planned_for_at_once():
    advisor, sample, before = after(200)
    advisor.retime("B", before.arrival + 60, before.arrival + 60)
    assert advisor.advise(sample).arrival == pytest.approx(before.arrival + 60, abs=4)
    with pytest.raises(InputError, match="no call 'Z' ahead"):
        advisor.retime("Z", 0, 1)


def test_a_late_train_runs_flat_out_and_shows_its_delay():
    advisor = Advisor(SCENARIO)
    due = advisor.plan.time
    for time in range(300):
        advice = advisor.advise(Sample(time, 0, 0))
    assert "COAST" not in [phase.regime for phase in advisor.plan.phases]
    assert advice.delay == pytest.approx(299 + due / 1.2 - due, abs=2)


def test_a_stop_is_a_dwell_and_then_the_next_leg():
    calls = (
        Call("A", 0),
        Call("M", 3000, arrival=Window(220, 240), departure=Window(300, 300), dwell=20),
        Call("B", 12_000),
    )
    advisor, sample, advice = after(np.inf, replace(SCENARIO, timetable=Timetable(calls)))
    assert (advice.now.regime, advice.next.regime, advice.stop.name) == ("STAND", "POWER", "B")
    assert advice.countdown == pytest.approx(300 - sample.time)
    assert [(visit.call.name, visit.delay) for visit in advisor.visits] == [("M", 0)]
    assert advisor.advise(sample._replace(time=300)).now.regime == "POWER"


def test_a_train_that_stops_short_is_told_to_draw_up():
    advisor, sample, _ = after(Advisor(SCENARIO).plan.time - 20)
    advices = [advisor.advise(Sample(sample.time + n, sample.position, 0)) for n in range(1, 5)]
    assert advices[-1].now.regime == "POWER"
    assert not advisor.finished


def test_an_impossible_scenario_has_problems():
    steep = make_scenario(make_line(gradients=[(0, 0), (2000, 90)]), "udd450")
    assert [problem.kind for problem in Advisor(steep).problems] == ["stall"]


def test_braking_uses_the_safe_end_of_the_interval():
    scenario = make_scenario(make_line(limits=[(0, 80), (3000, 30)]), margin=0.0)

    def brake_point(error):
        advisor = Advisor(scenario)
        profile = advisor.plan.profile
        for x in range(1, 3000):
            place = profile.position[:1] + x
            sample = Sample(profile.time_at(place)[0], x, profile.speed_at(place)[0], error)
            if advisor.advise(sample).now.regime == "BRAKE":
                return x
        return None

    assert brake_point(5) - brake_point(45) == pytest.approx(40, abs=1)
