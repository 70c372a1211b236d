"""The saving that can be defended, and its upper bound."""

from dataclasses import replace
from pathlib import Path

import pytest

from advisor.analysis.batch import judge_together
from advisor.base.units import KMH
from advisor.model.line import Restriction
from advisor.predict.route import Route
from tests.analysis.journeys import analysed, planned, recorded, run
from tests.cli.running import advisor, advisor_json
from tests.support.phone import as_gpx

WORKS = Restriction(2400, 2800, 30 * KMH)


def ride_under(*restrictions, margin=0.05, seed=0, scenario=None, **options):
    scenario = scenario or run()
    truth = planned(replace(scenario, restrictions=restrictions), margin, **options)
    return recorded(truth, scenario, seed=seed)


def judged(*rides, scenario=None):
    scenario = scenario or run()
    return judge_together([analysed(ride, scenario) for ride in rides], Route.of(scenario))


@pytest.mark.parametrize("restriction", [WORKS, Restriction(0, 900, 30 * KMH)])
def test_the_best_driving_under_a_limit_that_the_line_lacks_has_nothing_to_save(restriction):
    found = judged(ride_under(restriction), ride_under(restriction, margin=0.1, seed=1))
    slowing = found.shown[0].slowings[0]
    assert slowing.start < restriction.from_post + 50 < restriction.to_post < slowing.end
    assert (slowing.lowest, slowing.rides) == (pytest.approx(30 * KMH, abs=2 * KMH), 2)
    for bounding, defensible in zip(found.bounding, found.defensible, strict=True):
        assert bounding.figures.saving_share > 0.15
        assert abs(defensible.figures.saving_share) < 0.04


def test_waste_elsewhere_still_shows_as_it_would_with_the_limit_known():
    ride = ride_under(WORKS, margin=1e-6, brake_share=0.3)
    known = analysed(ride, replace(run(), restrictions=(WORKS,))).figures
    (found,) = judged(ride).defensible
    assert 0 < 0.4 * known.saving < found.figures.saving < 1.1 * known.saving


def test_a_slowing_that_another_ride_did_not_need_is_waste():
    found = judged(ride_under(WORKS), ride_under())
    assert found.shown[0].limits.least(WORKS.from_post, WORKS.to_post) > 80 * KMH
    assert found.defensible[0].figures.saving == pytest.approx(found.bounding[0].figures.saving)


def test_stops_and_the_lines_own_limits_are_no_slowings():
    whole = replace(run("Ribeira", None), restrictions=(WORKS,))
    found = judged(ride_under(WORKS, margin=0, scenario=whole), scenario=whole)
    assert not found.shown[0].slowings


def test_a_ride_the_other_way_frees_nothing():
    back = run("Vale Verde", "Ribeira")
    found = judged(ride_under(WORKS), ride_under(scenario=back))
    assert [len(each.slowings) for each in found.shown] == [1, 0]


def test_the_command_leads_with_it_and_gives_the_bound(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.gpx").write_text(as_gpx(ride_under(WORKS)))
    words = "analyse", "a.gpx", "--line", "regional", "--train", "ute2240"
    result = advisor_json(*words)
    for part in (result, *result["rides"], *result["legs"]):
        assert part["defensible_saving_percent"] < part["saving_percent"] - 10
    assert result["slowings"][0]["speed_kmh"] == pytest.approx(30, abs=2)
    text = " ".join(advisor(*words).stdout.split())
    lead, bound = (f"saving of {result[x + 'saving_percent']:.1f}%" for x in ("defensible_", ""))
    assert text.index(lead) < text.index(f"{bound}, which is the upper bound")
