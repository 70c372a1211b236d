import numpy as np
import pytest

from advisor.base.units import KMH
from advisor.cli.wiring import scripted_driver
from advisor.drivers.styles import STYLES
from advisor.model.regime import Regime
from advisor.predict.orders import TimingPoint
from advisor.predict.refinement import DRIVABLE
from advisor.predict.trace import State
from tests.builders import make_line, make_scenario
from tests.support.synthetic import random_scenario


def coach(line, name="experienced", margin=0.2):
    return scripted_driver(name, make_scenario(line, margin=margin), 0, None).coach


def run(guided, name="experienced", timing_points=(), due=None):
    start = State(guided.booked.start)
    return STYLES[name].run(guided.leg, start, due or guided.due, timing_points, DRIVABLE).trace


def test_he_coasts_before_the_stop():
    phases = coach(make_line(6000)).plan.phases
    assert [str(phase.regime) for phase in phases[:4]] == ["POWER", "HOLD", "COAST", "BRAKE"]
    assert phases[2].duration > 30


def test_he_lets_a_descent_run_but_only_to_the_limit():
    line = make_line(12_000, [(0, 0), (3000, -25), (7000, 0)], [(0, 100)])
    phases = coach(line, margin=0.3).plan.phases
    cruise = next(phase.end_speed for phase in phases if phase.regime is Regime.HOLD)
    assert cruise + 10 * KMH < max(phase.end_speed for phase in phases) <= 100 * KMH


def test_a_climb_to_the_stop_does_not_bring_him_to_a_crawl():
    phases = coach(make_line(6000, [(0, 0), (3500, 30)])).plan.phases
    braking = next(phase for phase in phases if phase.regime is Regime.BRAKE)
    assert braking.start_speed > 0.6 * phases[0].end_speed


def test_he_keeps_a_passing_time():
    guided = coach(make_line(8000), margin=0.3).guidance.guided
    time = run(guided).time_at(4000) + 15
    trace = run(guided, timing_points=[TimingPoint(4000, time, time)])
    assert (trace.time_at(4000), trace.end.time) == pytest.approx((time, guided.due), abs=1)


def test_with_no_time_in_hand_he_runs_flat_out():
    guided = coach(make_line(5000)).guidance.guided
    assert run(guided, due=1).end.time == pytest.approx(run(guided, "flat-out").end.time, abs=0.1)


def test_he_brakes_away_time_that_a_slope_would_gain():
    guided = coach(make_line(5000, [(0, -25)]), margin=1.0).guidance.guided
    assert run(guided).end.time == pytest.approx(guided.due, abs=1)


def test_on_random_lines_he_keeps_time_and_comes_between_steady_and_the_advice():
    energies = []
    for seed in range(10):
        guided = scripted_driver(
            "steady", random_scenario(seed, 8e3), 0, None
        ).coach.guidance.guided
        traces = [run(guided, name) for name in ("follow", "experienced", "steady")]
        assert traces[1].end.time == pytest.approx(traces[2].end.time, abs=1)
        energies.append([trace.energy for trace in traces])
    advised, experienced, steady = np.sum(energies, axis=0)
    assert advised < experienced < 0.97 * steady
