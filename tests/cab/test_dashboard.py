"""Drawing only what has changed, the working timetable, and driving from memory."""

import math
import re
from dataclasses import replace

import pytest
from rich.cells import cell_len

from advisor.cab.dashboard import Dashboard
from advisor.cab.widgets.ahead import AheadPanel
from advisor.cab.working_timetable import expected_time, timetable_lines
from advisor.onboard.advice import Status
from advisor.training.instructor import Lever
from advisor.training.mode import Mode
from tests.cab.driving import driving, synchronous
from tests.cab.views import lines_of, view_of
from tests.training.trainee import drive, exercise_of


def test_what_is_not_redrawn_is_what_would_have_been_drawn(monkeypatch):
    run, kept, draws = exercise_of("lesson-2-restriction"), Dashboard(), []
    draw = AheadPanel.draw
    monkeypatch.setattr(AheadPanel, "draw", lambda *given: draws.append(draw(*given)))
    moments = drive(run, until=40)
    run.pull(Lever.RESTRICTION)
    moments += drive(run, until=90)
    fresh_draws = 0
    for number, moment in enumerate(moments):
        lines = lines_of(view := view_of(run, moment), kept, (80, 24))
        if number % 23 == 0:
            fresh, fresh_draws = lines_of(view, size=(80, 24)), fresh_draws + 1
            # The chart may lag by part of a dot, which can move a mark to the next cell.
            assert lines[:10] + lines[-2:] == fresh[:10] + fresh[-2:]
            assert sum(a != b for a, b in zip("".join(lines), "".join(fresh), strict=True)) <= 4
    assert len(draws) - fresh_draws < len(moments) / 5


@pytest.mark.parametrize("name", ["single-track", "lesson-6-long-train"])
@pytest.mark.parametrize("size", [(80, 24), (80, 30), (144, 36), (240, 100)])
def test_the_panels_fill_the_screen_exactly(name, size):
    run = exercise_of(name)
    for shows_timetable in (False, True):
        lines = lines_of(view_of(run, run.step(), shows_timetable=shows_timetable), size=size)
        assert list(map(cell_len, lines)) == [size[0]] * size[1]


@synchronous
async def test_a_key_turns_the_chart_into_the_timetable_and_back():
    async with driving(exercise_of("lesson-1-stop")) as cab:
        await cab.press("t")
        await cab.shows("working timetable", "◆ Fonte", "09:01:45  09:02:00  09:01:40")
        await cab.press("t")
        await cab.shows("km across")


def test_the_timetable_moves_with_the_train():
    run = exercise_of("lesson-2-restriction")

    def order(until):
        text = "\n".join(lines_of(view_of(run, drive(run, until)[-1], shows_timetable=True)))
        table = text.partition("working timetable")[2].partition("╰")[0]
        return re.findall(r"(\d\.\d\d) +(\d+) +(?:◆ )?([A-Za-z]*)", table)

    ahead = [("3.40", "30", "restriction"), ("3.60", "100", ""), ("5.00", "120", "Lagoa")]
    assert order(0) == [("1.80", "100", "Moinho"), ("1.80", "60", "your"), *ahead]
    assert [name for *_figures, name in order(220)][-3:] == ["", "your", "Lagoa"]


def test_expected_times_come_true_and_carry_lateness_on():
    run = exercise_of("regional")
    drive(run, until=-5)
    for _ in range(3):
        run.pull(Lever.DELAY)
    now = drive(run, until=200)[-1]
    stops = [x for x in timetable_lines(run.scenario, run.booked_legs) if x.stops][1:]
    first, second = (expected_time(x, run.booked_legs, now) for x in stops[:2])
    assert first > stops[0].arrival + 60
    assert 0 < second - stops[1].arrival <= first - stops[0].arrival + 1e-6

    lines = timetable_lines(run.scenario, run.booked_legs)
    on_the_way = [x for x in lines if now.sample.position < x.position < stops[0].position - 1]
    expected = [expected_time(x, run.booked_legs, now) for x in on_the_way]
    moments = drive(run, until=first)
    passed = [next(m for m in moments if m.sample.position >= x.position) for x in on_the_way]
    assert expected
    assert expected == pytest.approx([m.sample.time for m in passed], abs=10)


def test_a_run_with_no_times_is_booked_by_its_margin():
    run = exercise_of(exercise_of("lesson-1-stop").scenario.untimed())
    arrivals = [x.arrival for x in timetable_lines(run.scenario, run.booked_legs)]
    assert math.isnan(arrivals[0])
    assert 60 < arrivals[1] < arrivals[2] < 300


@pytest.mark.parametrize("shows_timetable", [False, True])
def test_route_mode_gives_away_nothing_ahead(shows_timetable):
    """Two runs that differ only in a restriction ahead look the same."""
    run = exercise_of("lesson-2-restriction", mode=Mode.ROUTE)
    moment = next(m for m in drive(run, until=150) if m.advice.status is Status.INDICATION)
    assert moment.advice.permitted <= moment.advice.limit
    open_road = replace(moment.scenario, restrictions=())
    unwarned = moment.advice._replace(status=Status.NORMAL, permitted=moment.advice.limit)
    with_it, without = (
        "\n".join(lines_of(view_of(run, each, shows_timetable=shows_timetable)))
        for each in (moment, moment._replace(scenario=open_road, advice=unwarned))
    )
    assert with_it == without
    assert "Drive from memory" in with_it
    assert "◆ Lagoa" not in with_it
    assert not re.search(r"Lagoa (in )?[\d.]+ k?m", with_it)
