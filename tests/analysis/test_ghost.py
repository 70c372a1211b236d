import math

import numpy as np
import pytest

from advisor.analysis.ghost import Ghost
from advisor.base.errors import InputError
from advisor.cab.app import CabApp
from advisor.cli.training import header_of
from advisor.cli.wiring import simulated_session
from advisor.onboard.advisor import Advisor
from advisor.training.exercise import Exercise
from advisor.training.mode import Mode
from tests.analysis.journeys import joined, planned, recorded, run
from tests.cab.driving import Cab, synchronous

THIRD = run().line.stops[2].name


def test_each_leg_is_a_race_of_its_own():
    first, second = planned(run()), planned(run("Vale Verde", THIRD))
    ghost = Ghost(recorded(joined(first, second, wait=200), run()), run("Ribeira", THIRD))
    # The train takes a tenth longer, and stands for less.
    for truth, start in ((first, 0.0), (second, 1.1 * first.time[-1] + 20)):
        ghost.follow(start, truth.position[0], 0.0)
        assert ghost.lead == pytest.approx(0, abs=0.5)
        ghost.follow(start + 1.1 * truth.time[1500], truth.position[1500], truth.speed[1500])
        assert ghost.lead == pytest.approx(15, abs=2)
        assert ghost.position == pytest.approx(truth.position[1650], abs=50)


def test_it_is_absent_where_the_ride_did_not_run():
    truth = planned(run("Vale Verde", THIRD))
    ghost = Ghost(recorded(truth, run()), run("Ribeira", THIRD))
    ghost.follow(0, 0, 0)
    ghost.follow(100, 2000, 20)
    assert math.isnan(ghost.lead)
    assert np.isnan(ghost.speed_at(np.array([2000.0]))).all()
    ghost.follow(300, 5200, 0)
    assert ghost.position == pytest.approx(5200, abs=20)


@pytest.mark.parametrize(
    ("ends", "message"),
    [(("Vale Verde", "Ribeira"), "other way"), (("Vale Verde", THIRD), "not part of this run")],
)
def test_a_ride_that_is_no_rival(ends, message):
    with pytest.raises(InputError, match=message):
        Ghost(recorded(planned(run()), run()), run(*ends))


@synchronous
async def test_the_cab_shows_it():
    session = simulated_session(Advisor(run()), None, 0)
    exercise = Exercise(session, header_of(session, "", Mode.GUIDED, None))
    app = CabApp(exercise, ghost=Ghost(recorded(planned(run()), run()), run()))
    async with app.run_test(size=(120, 30)) as pilot:
        cab = Cab(app, pilot)
        await cab.shows("ghost level", "○")
        assert "ghost level" in cab.text.splitlines()[0]
