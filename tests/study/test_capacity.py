import csv
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.files.tables.section_times import SectionTime
from advisor.study.capacity.single_track import DAY, Capacity
from tests.cli.running import advisor_json

MINUTES = st.integers(3, 90).map(lambda minutes: 60.0 * minutes)


@given(st.lists(st.tuples(MINUTES, MINUTES), min_size=1, max_size=6), MINUTES, st.integers(0, 300))
def test_the_graph_keeps_each_section_to_one_train_and_leaves_its_window(times, crossing, minutes):
    sections = [SectionTime(str(i), str(i + 1), *pair) for i, pair in enumerate(times)]
    capacity, window = Capacity(sections, crossing), 60.0 * minutes
    trains = list(capacity.graph(window))
    assert len(trains) == 2 * capacity.pairs(window)
    uses = [[] for _ in sections]
    for name, entries in trains:
        assert all(entry.departure >= entry.arrival for entry in entries)
        for leaves, arrives in pairwise(entries):
            index = min(leaves.place, arrives.place)
            assert arrives.arrival - leaves.departure == times[index][name[0] == "D"]
            uses[index].append((leaves.departure % DAY, arrives.arrival - leaves.departure))
    for runs in uses:
        runs.sort()
        gaps = [b - a - length for (a, length), (b, _) in pairwise([*runs, (runs[0][0] + DAY, 0)])]
        assert min(gaps) >= crossing / 2
        assert max(gaps) >= window


def test_figures_and_timetable_from_section_times(tmp_path):
    (times := tmp_path / "times").write_text("from,to,up_min,down_min\nA,B,40,40\nB,C,68.73,58.3\n")
    words = ("--crossing-min", 14, "--load-t", 10_296, "--csv", tmp_path / "csv")
    found = advisor_json("capacity", "--times", times, *words, "--plot", tmp_path / "graph.svg")
    assert (found["critical_section"], found["cycle_min"]) == ("B to C", 141.03)
    assert (found["pairs_per_day"], found["pairs_with_maintenance"]) == (10, 9)
    assert found["colson_pairs"] == pytest.approx(0.82 * 1320 / 141.03, abs=0.005)
    assert found["tonnes_per_year"] == 37_065_600
    assert (found["another_loop"]["cycle_min"], found["another_loop"]["pairs_per_day"]) == (94, 15)
    rows = list(csv.DictReader((tmp_path / "csv").read_text().splitlines()))
    assert len(rows) == (20 + 18) * 3
    assert "10 pairs a day" in (tmp_path / "graph.svg").read_text()


def test_a_loop_that_is_too_short_does_not_count():
    short, long = (advisor_json("capacity", "--train", name) for name in ("ute2240", "gbmx-80"))
    assert [len(found["sections"]) for found in (short, long)] == [3, 2]
    assert long["another_loop"]["cycle_min"] < long["cycle_min"]
    assert (short["tonnes_per_year"], long["tonnes_per_year"] > 0) == (None, True)
