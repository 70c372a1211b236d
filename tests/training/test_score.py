import re
from dataclasses import replace

import pytest

from advisor import load_scenario
from advisor.base.units import KWH
from advisor.files import built_in_names
from advisor.training.mode import Mode
from tests.builders import make_line, make_scenario
from tests.training.trainee import debrief, told

LESSONS = [name for name in built_in_names("scenario") if name.startswith("lesson")]


def test_there_are_ten_lessons():
    assert len(LESSONS) == 10


@pytest.mark.parametrize("name", LESSONS)
def test_following_the_advice_passes_each_lesson_in_a_few_minutes(name):
    result = debrief(name)
    assert result.passed
    assert result.score >= 95
    assert result.outcome.time < (360 if name in LESSONS[:5] else 660)


def test_coasting_late_is_told_with_its_distance_and_its_energy():
    good = debrief("lesson-3-coasting")
    late = debrief("lesson-3-coasting", lambda t, x, v: 1.0 if 5300 < x < 6900 else None)
    found = re.match(r"coasted (\d+) m late before km 6.9\d?: ([\d.]+) kWh", told(late))
    assert 200 < int(found[1]) < 1200
    waste = late.legs[0].energy - late.legs[0].optimum
    assert float(found[2]) == pytest.approx(waste / KWH, rel=0.3)
    assert late.parts["energy"] < good.parts["energy"] - 10
    assert not late.passed


def test_crawling_uses_less_energy_and_does_not_win():
    good = debrief("lesson-3-coasting")
    slow = debrief("lesson-3-coasting", lambda t, x, v: 0.0 if v > 11 and x < 9700 else None)
    assert slow.outcome.energy < good.outcome.energy
    assert slow.parts["punctuality"] == 0
    assert slow.score <= 80
    assert "s late" in told(slow)


def test_an_overrun_and_a_short_stop():
    over = debrief("lesson-1-stop", lambda t, x, v: 0.0 if 800 < x < 845 else None)
    assert re.search(r"overran the mark at Fonte by \d+ m", told(over))
    short = debrief("lesson-1-stop", lambda t, x, v: -0.85 if 700 < x < 900 and t < 95 else None)
    assert re.search(r"stopped \d+ m short of the mark at Fonte", told(short))
    assert short.outcome.arrived
    assert max(over.parts["stopping"], short.parts["stopping"]) < 14


def test_leaving_early_is_unsafe():
    result = debrief("lesson-1-stop", lambda t, x, v: 1.0 if 108 < t < 118 else None)
    assert re.search(r"left Fonte 1\d s early", told(result))
    assert result.parts["safety"] < 22


def test_rolling_back_on_a_climb():
    scenario = make_scenario(make_line(2500, gradients=[(0, 0), (100, 20)], stops=[600]))
    result = debrief(scenario, lambda t, x, v: 0.0 if 85 < t < 100 else None)
    assert re.search(r"rolled back \d+ m at km 0.6", told(result))
    assert result.outcome.arrived


def test_doing_nothing_scores_nothing():
    result = debrief("lesson-1-stop", lambda *_: -1.0, until=200)
    assert (result.score, result.passed, str(result.verdict)) == (0, False, "Did not arrive")


def test_quitting_keeps_the_points_of_the_legs_driven():
    result = debrief("lesson-1-stop", until=150)
    assert result.score == pytest.approx(50, abs=2)
    assert not result.passed


def test_an_intervention_fails_an_exam_whatever_the_score():
    lesson = load_scenario("lesson-2-restriction")
    lenient = replace(lesson, lesson=replace(lesson.lesson, pass_mark=1))

    def speeding(time, position, speed):
        return 0.2 if 3000 < position < 3400 else None

    exam, guided = (debrief(lenient, speeding, mode) for mode in (Mode.EXAM, Mode.GUIDED))
    assert (exam.passed, guided.passed) == (False, True)
    assert "supervision had to brake" in told(exam)
