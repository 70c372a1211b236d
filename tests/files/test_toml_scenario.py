import pytest

from advisor.files import load_scenario
from advisor.model.posts import Direction
from advisor.model.rail import DRY, WET
from advisor.model.scenario import DEFAULT_MARGIN

BASE = 'line = "regional"\ntrain = "ute2240"\n'


def test_the_released_samples_load_alike_inline_and_from_files(samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inline = load_scenario(samples / "scenario_format1_inline.toml")
    files = load_scenario(samples / "scenario_format1_files.toml")
    assert (inline.name, inline.train.name) == ("Sample run", "Sample unit")
    assert (inline.rail, inline.margin, inline.timetable.service) == (WET, 0.08, "N 1")
    assert (len(inline.timetable.calls), len(inline.restrictions)) == (5, 2)
    assert (files.timetable, files.restrictions) == (inline.timetable, inline.restrictions)


def test_a_line_and_a_train_are_enough(write):
    scenario = load_scenario(write(BASE, "plain.toml"))
    assert (scenario.name, scenario.rail, scenario.margin) == ("plain", DRY, DEFAULT_MARGIN)
    assert [c.name for c in scenario.timetable.calls] == [s.name for s in scenario.line.stops]


def test_a_backward_timetable_turns_the_line_and_passes_what_it_omits(write):
    calls = '[[timetable]]\nstation = "Miramar"\n[[timetable]]\nstation = "Castelo"\n'
    scenario = load_scenario(write(BASE + calls))
    assert scenario.line.posts.direction is Direction.DECREASING
    assert list(map(scenario.position, scenario.timetable.calls)) == pytest.approx([0, 19_400])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (BASE + "format = 2", "Upgrade"),
        (BASE + "margin = 5", "Did you mean 'margin_percent'"),
        (BASE + "margin_percent = -1", "out of range"),
        (BASE + 'rail = "wett"', "key 'rail': there is no rail condition 'wett'"),
        (BASE.replace("regional", "regionl"), "Did you mean 'regional'"),
        (BASE.replace('"regional"', "5"), "key 'line'"),
        ('line = "regional"', "key 'train': it is missing"),
        (BASE + 'restrictions = "absent.csv"', "absent.csv: there is no such file"),
        (BASE + "restrictions = [1]", "key 'restrictions[1]'"),
        (BASE + "restrictions = [{from_km = 1, to_km = 2}]", "'restrictions[1].limit_kmh'"),
        (BASE + "restrictions = [{from_km = 90, to_km = 91, limit_kmh = 30}]", "is not on line"),
        (BASE + "timetable = []", "two calls or more"),
        (BASE + "timetable = [{km = 0}, {km = 1, arival = '1:00'}]", "Did you mean 'arrival'"),
        (BASE + "timetable = [{km = 0, departure = 10.3}, {km = 1}]", "'timetable[1].departure'"),
    ],
)
def test_faults_name_their_key(refusal, content, expected):
    assert expected in refusal(load_scenario, content)
