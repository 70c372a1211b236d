"""The view ahead, layer by layer."""

import re
from dataclasses import replace

import numpy as np
import pytest

from advisor.base.units import KMH
from advisor.cab.chart import ground, landmarks, speeds
from advisor.cab.chart.route import ChartRoute
from advisor.cab.chart.window import Viewport
from advisor.cab.drawing.grid import TextGrid
from advisor.cab.trail import Trail
from advisor.cab.widgets.ahead import SPANS
from advisor.model.line import Restriction
from advisor.model.posts import Direction, Posts
from advisor.onboard.advice import Sample
from tests.cab.fakes import plan, scenario

WINDOW = Viewport(start=0.0, cell=100.0, width=50)


def lines(grid):
    return ["".join(span.text for span in row) for row in grid.rows()]


def columns(grid, character):
    return sorted({x for line in lines(grid) for x, c in enumerate(line) if c == character})


def test_coasting_and_braking_points_are_lettered_in_place():
    plot = TextGrid(50, 10)
    speeds.mark_points(plot, WINDOW, ChartRoute(scenario()), plan())
    assert columns(plot, "C") == [11, 32]
    assert columns(plot, "B") == [19, 37]


def test_the_plan_comes_down_on_the_stop():
    plot = TextGrid(50, 10)
    speeds.draw_plan(plot, WINDOW, ChartRoute(scenario()), plan())
    assert len(lines(plot)[-1].rstrip()) - 1 == WINDOW.column(4000)


def test_only_temporary_restrictions_are_hatched():
    plot = TextGrid(50, 10)
    speeds.draw_limits(plot, WINDOW, ChartRoute(scenario()))
    assert columns(plot, "╱") == [24, 25, 26]


@pytest.mark.parametrize("span", SPANS)
def test_a_restriction_of_one_metre_shows_at_every_zoom(span):
    route = ChartRoute(replace(scenario(), restrictions=(Restriction(11_111, 11_112, 15 * KMH),)))
    plot, window = TextGrid(71, 7), Viewport.around(1000.0, span, 71)
    speeds.draw_limits(plot, window, route)
    speeds.label_limits(plot, window, route)
    assert "15" in "\n".join(lines(plot))


def test_posts_may_decrease():
    row = TextGrid(50, 1)
    landmarks.draw_posts(row, WINDOW, Posts(20_500.0, Direction.DECREASING))
    assert re.findall(r"\d+", lines(row)[0]) == ["20", "19", "18", "17", "16"]
    assert columns(row, "╵") == [5, 15, 25, 35, 45]


def test_gradients_read_without_colour():
    row = TextGrid(50, 1)
    ground.draw_gradients(row, WINDOW, scenario().line)
    assert [band.strip() for band in lines(row)[0].split("▏")[1:]] == [
        "0",
        "↗ 12",
        "↘ 8",
        "↗ 4",
        "level",
    ]


def test_the_train_keeps_its_column_as_the_line_scrolls():
    fronts = np.linspace(0, 5e6, 997)
    assert len({Viewport.around(front, 4000.0, 71).column(front) for front in fronts}) == 1


def test_the_trail_forgets_ground_rolled_back_over_and_ground_long_past():
    trail = Trail()
    for position, speed in ((0, 0), (100, 10), (200, 20), (150, -1)):
        trail.add(Sample(0.0, position, speed))
    driven = trail.speed_at(np.array([-1.0, 50, 150, 180]))
    np.testing.assert_array_equal(driven, [np.nan, 5, 1, np.nan])
    for position in range(1000, 100_000, 1000):
        trail.add(Sample(0.0, position, 30.0))
    np.testing.assert_array_equal(trail.speed_at(np.array([5e3, 85e3])), [np.nan, 30])
