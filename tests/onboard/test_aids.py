"""The advised handle, the stopping prediction, and what is learned of the train and the driver."""

import math
from collections import deque
from dataclasses import replace
from itertools import groupby, pairwise

import pytest

from advisor import Advisor, InputError, Sample, load_scenario, load_train
from advisor.base.units import KMH
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.link.framer import Framer
from advisor.link.frames import encode, sealed
from advisor.link.messages import AdviceFrame
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.regime import Regime
from advisor.run.controls import Driver
from advisor.training.instructor import Lever
from firmware_sim.faults import Fault
from firmware_sim.firmware import Equipment
from tests.builders import make_line, make_scenario
from tests.cli.running import advisor_json
from tests.training.trainee import drive, exercise_of

TWO_LEGS = make_scenario(
    make_line(9000, [(0, 0), (1000, 4), (5000, -3)], stops=[3000]), margin=0.15
)
SLOW = Equipment(period_ms=400)


def by_the_mark():
    """Takes the advised handle once a second, a second after he saw it."""
    seen, last = deque([-0.5, -0.5], maxlen=2), [-math.inf]

    def hands(time, position, speed, advice):
        if time >= last[0] + 0.95:
            last[0] = time
            seen.append(advice.handle)
        return seen[0]

    return hands


def ran(scenario, hands=None, equipment=SLOW):
    driver = Driver(hands) if hands else scripted_driver("follow", scenario, 1, None)
    session, moments = simulated_session(Advisor(scenario), driver, 0, equipment=equipment), []
    while not session.finished:
        moments.append(session.step())
    return session, moments


@pytest.mark.parametrize("number", range(1, 6))
def test_the_advised_handle_alone_passes_a_lesson(number):
    names = ("stop", "restriction", "coasting", "hills", "greasy")
    exercise = exercise_of(f"lesson-{number}-{names[number - 1]}")
    exercise.controls.driver = Driver(by_the_mark())
    moments = drive(exercise)
    assert exercise.debrief.passed, (exercise.debrief.score, exercise.debrief.moments)
    assert all(m.advice.handle == round(m.advice.handle, 1) for m in moments)


@pytest.mark.parametrize("handle", [-1.0, -0.7])
@pytest.mark.parametrize("gradient", [-10, 10])
def test_the_prediction_says_where_the_present_handle_stops_the_train(handle, gradient):
    scenario = make_scenario(make_line(2500, [(0, gradient)]))
    session = simulated_session(Advisor(scenario), scripted_driver("follow", scenario, 1, None), 0)
    while (moment := session.step()).advice.now[:2] != ("BRAKE", 0):
        assert moment.advice.overshoot is None or moment.advice.now.regime == "BRAKE"
    session.controls.driver, session.controls.handle = None, handle
    session.step()
    foreseen = session.step().advice.overshoot
    while (moment := session.step()).truth.speed:
        pass
    assert foreseen == pytest.approx(moment.truth.position - 2500, abs=4, rel=0.01)
    assert foreseen < -15


def test_the_prediction_counts_the_metres_already_past_the_mark():
    advisor = Advisor(make_scenario(make_line(4000, stops=(2000,))))
    advisor.report_handle(-1.0)
    for second in range(14):
        advice = advisor.advise(Sample(second, 1920 + 10 * second, 10.0))
    assert advice.now[:2] == ("BRAKE", 0)
    assert advice.overshoot > 50 + 10**2 / (2 * advisor.scenario.train.brakes.emergency)


def test_the_aids_trail_the_advice_on_the_wire():
    frame = AdviceFrame(
        1, Regime.BRAKE, 0.0, Regime.STAND, 90.0, 10.0, None, None, -0.6, -12.0, 5.0
    )
    assert encode(frame).startswith(b"@ADV,1,BRAKE,0.0,STAND,90.0,36.0,,,-0.60,-12.0,5.0*")
    assert Framer().feed(encode(frame)) == [frame]
    assert Framer().feed(sealed(b"ADV,1,BRAKE,0,STAND,90,36,3,later"))[0].notch is None


def test_a_handle_out_of_range_is_refused():
    for handle in (1.5, math.nan):
        with pytest.raises(InputError, match="from -1 to 1"):
            Advisor(TWO_LEGS).report_handle(handle)


@pytest.mark.parametrize(
    "real", [Loading(1.25, 1.0), Loading(1.0, 1.5), Loading(0.8, 0.7), Loading(1.1, 1.0, 10.0)]
)
def test_the_mass_and_the_resistance_are_learned(real):
    session, moments = ran(replace(TWO_LEGS, real_train=real))
    learning, train = session.advisor.learning, TWO_LEGS.train
    speed = max(m.truth.speed for m in moments) * 0.85
    resistance = real.of(train).resistance.at(speed) / train.resistance.at(speed)
    assert learning.learned.knows_resistance
    assert learning.in_use.mass == pytest.approx(real.mass, rel=0.05)
    assert learning.in_use.resistance == pytest.approx(resistance, rel=0.15)
    assert abs(session.outcome().lateness) < 6
    supervised = session.advisor.supervisor.targets.route.train
    assert supervised.mass >= train.mass
    assert supervised.resistance.at(speed) <= train.resistance.at(speed)


@pytest.mark.parametrize(
    "equipment",
    [
        SLOW,
        Equipment("tachometer", 0.02, period_ms=400),
        Equipment(faults=[*map(Fault.parse, ["lose=0.3", "freeze@30+6", "jump=90@70+20"])]),
    ],
)
def test_a_true_model_is_left_alone_whatever_the_sensor(equipment):
    session, _ = ran(TWO_LEGS, equipment=equipment)
    in_use = session.advisor.learning.in_use
    assert in_use[:2] == pytest.approx(AS_BOOKED[:2], abs=0.05)


def test_a_handle_that_is_not_the_trains_teaches_nothing():
    _, moments = ran(TWO_LEGS)
    for handle in (0.0, 1.0, 0.3):
        advisor = Advisor(TWO_LEGS)
        advisor.report_handle(handle)
        for moment in moments[::3]:
            advisor.advise(moment.sample)
            assert advisor.learning.in_use == AS_BOOKED


def test_the_instructors_key_changes_the_train_and_the_cab_says_what_was_learned(tmp_path):
    exercise, notices = exercise_of(TWO_LEGS, record=tmp_path / "run"), set()
    before = drive(exercise, 100)[-1]
    exercise.pull(Lever.LOAD)
    assert exercise.step().energy == pytest.approx(before.energy, rel=0.01)
    while not exercise.finished:
        exercise.step()
        notices.add(exercise.notice)
    assert exercise.session.advisor.learning.in_use.mass == pytest.approx(1.25, rel=0.05)
    assert any(notice.startswith("Learned: mass 12") for notice in notices)
    assert exercise.debrief.outcome.arrived
    assert advisor_json("replay", tmp_path / "run", "--headless")["differences"] == 0


def test_a_driver_who_holds_low_is_counted_on_and_not_nagged():
    scenario = make_scenario(make_line(16_000), "udd450", margin=0.25)
    follows = scripted_driver("follow", scenario, 1, None).hands

    def low(time, position, speed, advice):
        is_holding = advice.regime == "HOLD"
        lowered = advice._replace(target_speed=advice.target_speed - 2 * KMH * is_holding)
        return follows(time, position, speed, lowered)

    session, moments = ran(scenario, low)
    assert session.advisor.guidance.habits.hold_error == pytest.approx(-2 * KMH, abs=0.15)
    regimes = [str(regime) for regime, _ in groupby(m.advice.now.regime for m in moments)]
    assert regimes == ["STAND", "POWER", "HOLD", "COAST", "BRAKE", "STAND"]
    assert abs(session.outcome().lateness) < 5


def test_a_little_over_a_limit_is_a_nudge_and_a_warning_is_a_brake():
    advisor = Advisor(make_scenario(make_line(limits=[(0, 80)]), margin=0.0))
    shown = [advisor.advise(Sample(t, 3000 + 22 * t, 78 * KMH)) for t in range(12)][-1]
    over, warned = (advisor.advise(Sample(12 + n, 3264, v * KMH)) for n, v in enumerate((81, 85)))
    assert (shown.now.regime, over.now.regime, over.status.name) == ("HOLD", "HOLD", "OVERSPEED")
    assert over.handle < shown.handle
    assert over.alert.startswith("ease off")
    assert (warned.now.regime, warned.status.name) == ("BRAKE", "WARNING")


def test_no_instruction_is_short_for_a_driver_who_ignores_them_all():
    advisor, position, shown = Advisor(make_scenario(make_line(20_000), margin=0.3)), 0.0, []
    for time in range(600):
        speed = min(time / 2, 24 + 4 * math.sin(time / 15))
        position += speed
        shown.append((advisor.advise(Sample(time, position, speed)).now.regime, time))
    starts = [next(run)[1] for _regime, run in groupby(shown, lambda pair: pair[0])]
    assert len(starts) > 2
    assert min(b - a for a, b in pairwise(starts)) >= 8


def test_the_speed_hold_keeps_its_speed_over_hills_where_it_is_allowed():
    hills = make_scenario(make_line(gradients=[(0, 0), (800, 12), (1500, -12)]), speed_hold=True)
    exercise = exercise_of(hills)
    drive(exercise, 40)
    exercise.controls.driver = None
    exercise.hold_speed()
    speeds = [m.truth.speed for m in drive(exercise, 140)]
    assert max(abs(v - exercise.controls.held_speed) for v in speeds[30:]) < 1 * KMH
    lesson = exercise_of(load_scenario("lesson-1-stop"))
    drive(lesson, 20)
    lesson.controls.driver = None
    lesson.hold_speed()
    assert (lesson.controls.held_speed, "no speed hold" in lesson.notice) == (None, True)


def test_an_etcs_trains_advice_stays_under_its_permitted_curve():
    scenario = load_scenario("regional").between("Vale Verde", "Ponte Nova").untimed()
    scenario = replace(scenario, train=load_scenario("lesson-8-curves").train, margin=0.0)
    session, moments = ran(scenario)
    assert max(m.advice.status for m in moments).name == "INDICATION"
    assert session.outcome().arrived


def test_braking_for_a_limit_just_before_a_stop_keeps_its_own_target():
    line = make_line(1000, limits=[(0, 80), (850, 40), (950, 80)])
    run = make_scenario(line, load_train("ute2240"), margin=0.06)
    session = simulated_session(Advisor(run), scripted_driver("follow", run, 0, None), 0)
    targets = set()
    while not session.finished:
        if (now := session.step().advice.now).regime is Regime.BRAKE:
            targets.add(round(now.target_speed / KMH))
    assert targets == {40, 0}
    assert session.outcome().interventions == 0
