"""The score, `analyse`, `compare` and the prices of restrictions all go by a train's loss table.

Each is set against a sum over the table, and against the train's twin with the table's means.
"""

from dataclasses import replace

import numpy as np
import pytest

from advisor import load_scenario
from advisor.base.units import KWH
from advisor.files import assemble
from advisor.model.forces import effort, grade_under, supplied
from advisor.predict.planner import march, plan
from advisor.training import words
from advisor.training.deviations import WasteCause
from advisor.words.language import use_language
from tests.analysis.journeys import analysed, recorded, run
from tests.cli.running import advisor_json
from tests.support.phone import simulate
from tests.training.trainee import drive, exercise_of, told

TRAIN, LESSON = "emu160-losses", "lesson-10-part-load"


def twin(scenario):
    return replace(scenario, train=replace(scenario.train, losses=None))


def by_the_table(scenario, profile):
    train, edges = scenario.train, np.linspace(*profile.position[[0, -1]], 8000)
    speed, metres = profile.speed_at(edges), edges[1] - edges[0]
    grade = np.array([grade_under(scenario.line, train, x, metres) for x in edges[:-1].tolist()])
    mean = (speed[1:] + speed[:-1]) / 2
    force = effort(train, mean, np.diff(speed**2) / (2 * metres), grade)
    drawn = supplied(train, scenario.rail, force, mean).sum() * metres
    return drawn + train.auxiliary_power * np.ptp(profile.time)


def driven(handle):
    """`handle(load)` is what the driver uses under POWER, a second after it is shown."""
    shown = []

    def hands(time, position, speed):
        now = next((x for at, x in reversed(shown) if at <= time - 1), None)
        return handle(now.load) if now and now.regime.name == "POWER" else None

    exercise = exercise_of(LESSON, hands)
    while not exercise.finished:
        moment = exercise.step()
        shown.append((moment.sample.time, moment.advice.now))
    return exercise.debrief


def test_the_score_of_a_driver_who_obeys_the_part_power():
    debrief, lesson = driven(lambda load: load), load_scenario(LESSON)
    (leg,) = debrief.legs
    assert leg.optimum == pytest.approx(by_the_table(lesson, plan(lesson).profile), rel=0.03)
    assert leg.energy == pytest.approx(leg.optimum, rel=0.03)
    assert debrief.causes[WasteCause.LOW_SPEED] == debrief.causes[WasteCause.TOO_MUCH_POWER] == 0
    assert "power" not in told(debrief)


def test_full_power_in_place_of_part_power_is_named_as_the_cause():
    debrief = driven(lambda load: 1.0)
    assert max(debrief.causes, key=debrief.causes.get) is WasteCause.TOO_MUCH_POWER
    assert "more than the part power advised" in told(debrief)
    assert "only the power advised" in words.next_time(debrief)
    use_language("pt")
    assert words.causes(debrief)[0][0] == "tração excessiva"


def test_well_under_a_low_part_power_is_too_little():
    exercise = exercise_of(LESSON, lambda t, x, v: 0.0 if 5350 < x < 6300 else None)
    drive(exercise)
    assert exercise.debrief.causes[WasteCause.LOW_SPEED] > 0


def test_analyse():
    scenario = run(train=TRAIN)
    ride = recorded(truth := simulate(scenario, "steady", 0), scenario)
    figures, other = (analysed(ride, each).figures for each in (scenario, twin(scenario)))
    standing = scenario.train.auxiliary_power * (np.ptp(truth.time) - figures.time)
    assert figures.energy == pytest.approx(truth.energy[-1] - standing, rel=0.01)
    ideal = plan(replace(scenario, running_time=figures.time), ideal=True)
    assert figures.optimum == pytest.approx(by_the_table(scenario, ideal.profile), rel=0.01)
    assert other.optimum != pytest.approx(figures.optimum, rel=0.02)


def test_compare():
    scenario = replace(run(train=TRAIN), margin=0.2)
    ends = "--from", "Ribeira", "--to", "Vale Verde", "--margin", 20
    trains = "--train", "emu160", "--train", TRAIN
    shown = advisor_json("compare", "--line", "regional", *ends, *trains)["trains"][1]
    energy = shown["energy_kwh"] * KWH
    assert energy == pytest.approx(by_the_table(scenario, plan(scenario).profile), rel=0.005)
    assert energy != pytest.approx(plan(twin(scenario)).energy, rel=0.02)


def test_restriction_prices():
    scenario = assemble(scenario="regional", train=TRAIN).untimed()

    def price(each):
        free = replace(each, restrictions=())
        return by_the_table(each, march(each).profile) - by_the_table(free, march(free).profile)

    result = advisor_json("restrictions", "regional", "--train", TRAIN, "--per-day", 1)
    energy = result["total"]["energy_kwh"] * KWH
    assert energy == pytest.approx(price(scenario), rel=0.01)
    assert energy != pytest.approx(price(twin(scenario)), rel=0.08)
