"""A wheel whose sensor dies at a stand, and comes back with the train under way."""

from advisor.onboard.positioning.positioning import Positioning
from advisor.onboard.positioning.report import Report
from tests.builders import make_scenario


def test_the_error_covers_the_distance_that_was_not_counted():
    positioning, rate, back = Positioning(make_scenario()), 0.3, 15.0
    for time in (tenth / 10 for tenth in range(200)):
        true, is_back = rate * time**2 / 2, time > back
        report = Report(time, (true - rate * back**2 / 2) * is_back, rate * time * is_back)
        estimate = positioning.update(report, handle=1.0)
    assert 30 < true - estimate.position < estimate.stated_error
