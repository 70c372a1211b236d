"""Line tables with jumps, miles and special limits, and restrictions with hours."""

import pytest

from advisor.base.errors import InputWarning
from advisor.base.units import KMH, MILE, MPH
from advisor.files import assemble, load_line, load_train
from advisor.files.core.hints import Hints
from advisor.files.load import load_restrictions
from advisor.model.in_force import late_events
from advisor.model.scenario import Scenario


@pytest.fixture
def jumps(samples):
    return load_line(samples / "line_jumps.csv")


@pytest.mark.parametrize(
    "table",
    [
        "km,km_after,limit_kmh\n0,,80\n5,4.7,\n10,,\n",
        "km,km_after,limit_kmh\n0,,80\n5,20,\n14.7,,\n",
        "from_km,to_km,km_after,limit_kmh\n0,5,4.7,80\n4.7,10,,80\n",
    ],
)
def test_a_jump_adds_no_length_and_takes_none(write, table):
    assert load_line(write(table)).length == pytest.approx(10_300)


def test_a_jump_that_is_not_marked_is_refused(refusal):
    assert "km_after" in refusal(load_line, "km,limit_kmh\n0,80\n5,80\n4.7,80\n10,\n")


def test_a_restriction_says_which_of_two_posts_it_means(jumps, write, refusal):
    head = "from_km,to_km,limit_kmh\n"
    (second,) = load_restrictions(write(head + "0.6#2,9.9,40\n"), jumps)
    assert jumps.span(second) == pytest.approx((900, 1800))
    assert jumps.reversed().span(second) == pytest.approx((600, 1500))
    message = refusal(load_restrictions, head + "0.6,9.9,40\n", jumps)
    assert "row 2" in message
    assert "km 0.6 is ambiguous" in message


@pytest.mark.parametrize(
    ("heading", "first", "last", "hints"),
    [
        ("miles", "12.5", "18.125", Hints()),
        ("post", "12m 40ch", "18m 10ch", Hints()),
        ("post", "12m 880yd", "18m 220yd", Hints()),
        ("post", "12.40", "18.10", Hints(post_unit="miles-chains")),
    ],
)
def test_miles_and_chains(write, heading, first, last, hints):
    line = load_line(write(f"{heading},limit_mph\n{first},60\n{last},\n"), hints)
    assert (line.posts.post(0), line.length) == pytest.approx((12.5 * MILE, 5.625 * MILE))
    assert line.limit.at(0) == pytest.approx(60 * MPH)


@pytest.mark.parametrize(
    "table", ["post,limit_mph\n0,60\n10,\n", "mileage,limit_mph\n1.40,60\n9.10,\n"]
)
def test_posts_that_may_be_in_two_units_are_refused(refusal, table):
    assert "--post-unit" in refusal(load_line, table)


def test_a_message_about_a_line_in_miles_speaks_miles(write, refusal):
    line = load_line(write("miles,post_after,limit_mph\n0,,60\n5,4.5,\n10,,\n", "line"))
    message = refusal(load_restrictions, "from,to,limit_mph\n4m 60ch,7m 00ch,20\n", line)
    assert "mile 4.75 is ambiguous" in message


def test_limits_follow_the_posts_direction_and_the_train(jumps):
    def limits(line, train):
        run = Scenario.calling_everywhere(line, load_train(train))
        return [round(run.line.limit.at(x) / KMH) for x in (100, 2300)]

    assert limits(jumps, "ute2240") == [80, 60]
    assert limits(jumps.reversed(), "ute2240") == [80, 80]
    assert limits(jumps, "ore-44") == limits(jumps.reversed(), "ore-44") == [50, 50]


def test_a_train_with_no_category_is_told_of_the_line_s(samples, write):
    text = (samples / "train_format1_unit.toml").read_text()
    with pytest.warns(InputWarning, match="categories freight"):
        assemble(line=str(samples / "line_jumps.csv"), train=str(write(text)))


def night_run(samples, write, departure):
    night = write("from_km,to_km,limit_kmh,hours\n18,19,30,22:00-05:00\n", "night")
    calls = write(f"station,departure\nAlder,{departure}\nDamson,\n", "calls")
    return assemble(line=str(samples / "line.csv"), restrictions=str(night), timetable=str(calls))


@pytest.mark.parametrize(
    ("departure", "applies"),
    [("10:00", False), ("21:58", True), ("23:59", True), ("04:30", True), ("04:59", False)],
)
def test_a_restriction_holds_if_the_train_is_there_in_its_hours(samples, write, departure, applies):
    run = night_run(samples, write, departure)
    assert (len(run.restrictions), len(run.dormant)) == (applies, not applies)


def test_a_late_train_is_given_the_restriction_that_the_plan_left_out(samples, write):
    with pytest.warns(InputWarning, match="a late train could meet"):
        run = night_run(samples, write, "21:30")
    (event,) = late_events(run)
    assert (event.change.limit, event.time) == (30 * KMH, 25 * 60)
