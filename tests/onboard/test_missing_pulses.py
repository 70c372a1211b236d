"""A wheel whose sensor gives no pulses for a while."""

from advisor.onboard.positioning.positioning import Positioning
from advisor.onboard.positioning.report import Quality, Report
from tests.builders import make_scenario


def test_the_error_covers_the_distance_that_was_not_counted():
    positioning, rate, back = Positioning(make_scenario()), 0.3, 15.0
    for time in (tenth / 10 for tenth in range(200)):
        true, is_back = rate * time**2 / 2, time > back
        report = Report(time, (true - rate * back**2 / 2) * is_back, rate * time * is_back)
        estimate = positioning.update(report, handle=1.0)
    assert 30 < true - estimate.position < estimate.stated_error


def test_pulses_that_stop_at_speed_are_no_stand_until_the_train_must_have_stopped():
    positioning, speed, position, counted, seen = Positioning(make_scenario()), 0.0, 0.0, 0.0, []
    for time in (half / 2 for half in range(300)):
        handle, is_dead = 1.0 if time < 45 else -0.7, time > 35
        speed = max(speed + (0.4 if handle > 0 else -0.5) / 2, 0.0)
        position += speed / 2
        counted = counted if is_dead else position
        estimate = positioning.update(Report(time, counted, speed * (not is_dead)), handle)
        seen.append((speed, estimate))
        assert abs(estimate.position - position) < estimate.stated_error or not is_dead
    assert not any(each.quality is Quality.MEASURED for speed, each in seen[72:] if speed)
    assert (estimate.quality, estimate.has_stopped) == (Quality.MEASURED, True)
