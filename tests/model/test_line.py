import math
from dataclasses import replace

import pytest

from advisor.base.errors import InputError
from advisor.model.line import Restriction, Stop
from advisor.model.posts import Direction, Posts


def test_posts_convert_both_ways_when_they_decrease():
    posts = Posts(12_400, Direction.DECREASING)
    assert (posts.post(400), posts.position(12_000)) == (12_000, 400)
    assert [posts.label(p) for p in (0, 50, 12_401)] == ["km 12.4", "km 12.35", "km 0.0"]


def test_grade_adds_800_over_the_radius(line):
    assert line.grade.at([0, 500, 1000, 1500]) == pytest.approx([0.01, 0.012, -0.003, -0.005])


def test_reversing_flips_gradients_and_keeps_each_place_at_its_post(line):
    back = line.reversed()
    assert back.posts.post(back.stop("Birch").position) == 12_000
    assert back.grade.at([0, 4500, 5000, 5500]) == pytest.approx([0.005, 0.007, -0.008, -0.01])
    assert list(back.limit.at([3999, 4000])) == [30, 20]
    assert (back.reversed().stops, back.reversed().posts) == (line.stops, line.posts)


def test_stops_are_found_in_any_case_or_suggested(line):
    assert line.stop(" birch").position == 2000
    with pytest.raises(InputError, match="Did you mean 'Cedar'"):
        line.stop("Ceder")
    with pytest.raises(InputError, match="Choose from: Alder, Birch"):
        line.stop("Zzz")
    with pytest.raises(InputError, match=r"km 10\.0 and km 16\.0"):
        replace(line, stops=(Stop("A", 0), Stop("A", 6000))).stop("A")


def test_the_lowest_of_overlapping_limits_holds(line):
    limit = line.restricted([Restriction(11_000, 13_000, 25), Restriction(12_800, 12_500, 10)])
    assert list(limit.starts) == [0, 2000, 2500, 2800, 3000]
    assert list(limit.values) == [20, 25, 10, 25, 30]


def test_a_restriction_applies_in_its_direction_and_on_the_line_only(line):
    one_way = Restriction(11_000, 12_000, 10, Direction.DECREASING)
    assert (line.span(one_way), line.reversed().span(one_way)) == (None, (4000, 5000))
    assert line.span(Restriction(1000, 2000, 10)) is None


def test_a_restriction_at_one_post_still_binds(line):
    assert line.restricted([Restriction(13_000, 13_000, 5)]).at(3000) == 5


@pytest.mark.parametrize("values", [(0, 1, 0), (0, math.inf, 10), (0, 1, math.nan)])
def test_an_impossible_restriction_is_refused(values):
    with pytest.raises(InputError):
        Restriction(*values)
