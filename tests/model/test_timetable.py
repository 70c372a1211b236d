import pytest

from advisor.model.timetable import OPEN, Call, Timetable, Window
from advisor.words.measures import clock


def test_a_miss_is_signed_and_zero_inside_the_window():
    assert [Window(10, 20).miss(time) for time in (4, 15, 23)] == [-6, 0, 3]
    assert OPEN.miss(1e6) == 0


@pytest.mark.parametrize(
    ("departure", "start"), [(Window(60, 90), 60), (Window(latest=90), 90), (OPEN, 0)]
)
def test_the_run_starts_at_the_first_departure(departure, start):
    assert Timetable((Call("A", 0, departure=departure), Call("B", 1))).start == start


def test_the_clock_rounds_and_wraps_at_midnight():
    assert [clock(time) for time in (38_537, 59.6, 86_460)] == ["10:42:17", "00:01:00", "00:01:00"]
