import json

import numpy as np
import pytest
from click.testing import CliRunner

from advisor import Advisor, load_scenario
from advisor.cli.drive import command
from advisor.cli.wiring import DRIVERS, scripted_driver, simulated_session
from advisor.drivers.hands import ByHand
from advisor.model.levers import DETENTS, Levers
from advisor.run.headless import run_to_end
from tests.builders import make_line, make_scenario, plain_train


@pytest.mark.parametrize("name", DRIVERS)
def test_by_hand_every_driver_moves_in_tenths_once_a_second_and_stops_at_the_mark(name):
    scenario = make_scenario(make_line(700, limits=[(0, 60)]), margin=0.15)
    driver = scripted_driver(name, scenario, 0, None, by_hand=True)
    session, moments = simulated_session(Advisor(scenario), driver, 0), []
    session.on_moment.append(moments.append)
    run_to_end(session)
    times, handles = np.array([(each.sample.time, each.handle) for each in moments]).T
    assert set(handles) <= {tenth / 10 for tenth in range(-10, 11)}
    assert np.diff(times[1:][np.diff(handles) != 0]).min() > 0.999
    outcome = session.outcome()
    assert (outcome.arrived, outcome.overspeed, outcome.interventions) == (True, 0, 0)
    assert outcome.stop_error <= 5


def test_a_long_trains_handle_goes_to_its_detents():
    hands = ByHand(lambda time, wish, *_: wish, load_scenario("heavy-haul").train)
    for time, detent in enumerate(DETENTS):
        assert Levers.of(hands.handle(time, detent.handle + 0.0009, 0, None)) == detent


def test_he_looks_at_once_when_the_clock_is_put_back():
    hands = ByHand(lambda time, wish, *_: wish, plain_train())
    moves = [(100.0, 0.52), (100.9, -1.0), (20.0, -0.27)]
    assert [hands.handle(time, wish, 0, None) for time, wish in moves] == [0.5, 0.5, -0.3]


def test_the_option_changes_the_run():
    plain = ["lesson-1-stop", "--headless", "--no-record", "--json"]
    runs = [json.loads(CliRunner().invoke(command, plain + x).stdout) for x in ([], ["--hands"])]
    assert all(run["arrived"] for run in runs)
    assert runs[0]["energy_kwh"] != runs[1]["energy_kwh"]


def test_the_option_needs_a_scripted_driver():
    assert "Add --driver" in str(CliRunner().invoke(command, ["--hands"]).exception)
