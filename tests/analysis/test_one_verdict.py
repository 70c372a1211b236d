"""The debrief and `analyse` judge the same driving alike."""

import numpy as np
import pytest

from advisor.base.units import KMH
from advisor.training.driven import Driven
from tests.analysis.journeys import analysed
from tests.builders import make_line, make_scenario
from tests.run.devices import Train, mapped, obeys, receiver, run
from tests.support.phone import Phone, Truth, record


def both(line, driver):
    scenario, train = make_scenario(mapped(line), "emu160"), Train(receiver(noise=1.0), driver)
    exercise, _ = run(scenario, train)
    position, speed = np.array(train.track).T
    truth = Truth(0.5 * np.arange(len(speed)), position, speed, speed)
    (leg,) = analysed(record(truth, scenario.line, Phone(1.0, 1.0, 0.1), 0), scenario).legs
    return exercise, leg


@pytest.mark.parametrize(("stands", "halts"), [(5, 0), (40, 1)])
def test_on_stands_and_energy(stands, halts):
    stopped = []

    def driver(time, position, speed, advice):
        stopped.extend([time] * (time > 60 and not speed))
        is_held = time > 60 and time < (stopped[0] + stands if stopped else np.inf)
        return -0.45 if is_held else obeys(time, position, speed, advice)

    exercise, leg = both(make_line(3000, limits=[(0, 65)]), driver)
    assert len(Driven(exercise.log.legs[0]).halts) == len(leg.halts) == halts
    assert leg.figures.energy == pytest.approx(exercise.debrief.outcome.energy, rel=0.03)


def test_on_an_overspeed_of_the_tail():
    def driver(time, position, speed, advice):
        return 0.55 if 500 < position < 620 else obeys(time, position, speed, advice)

    exercise, leg = both(make_line(3000, limits=[(0, 30), (500, 100)]), driver)
    (live,), (recorded,) = exercise.debrief.outcome.overspeeds, leg.overspeeds
    assert recorded.is_of_the_tail
    assert recorded.speed - recorded.limit == pytest.approx(live.excess, abs=4 * KMH)
