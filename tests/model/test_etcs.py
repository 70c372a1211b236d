"""The figures are those of ERA's braking curves tool."""

import pytest

from advisor.base.units import KMH
from advisor.model.etcs import Bands, BrakePosition, basic_deceleration, converted


def test_the_basic_deceleration():
    speeds, rates = basic_deceleration(150)
    assert [speed / KMH for speed in speeds] == pytest.approx([0, 143.869, 150, 180], abs=1e-3)
    assert rates == pytest.approx([1.201, 0.9556, 0.8906, 0.8632], abs=1e-4)
    assert basic_deceleration(100).starts[1] / KMH == pytest.approx(120.948, abs=1e-3)


@pytest.mark.parametrize(
    ("position", "seconds", "factor"),
    [
        ("freight-g", (14.45, 22.39), 1.16),
        ("freight-p", (10.63, 22.39), 1.2),
        ("passenger-p", (10.63, 18.4), 1.2),
    ],
)
def test_the_build_up_of_700_m(position, seconds, factor):
    for to_stop, times in ((True, 1), (False, factor)):
        model = converted(BrakePosition(position), 200, 700, to_stop)
        build_ups = model.emergency_build_up / times, model.service_build_up / times
        assert build_ups == pytest.approx(seconds)
        assert model.service == basic_deceleration(135)


def test_short_and_very_long_trains():
    def build_ups(position, length):
        model = converted(BrakePosition(position), 100, length, True)
        return model.emergency_build_up, model.service_build_up

    assert build_ups("freight-p", 100) == pytest.approx((2.3 + 0.17 * 16, 3 + 2.77))
    assert build_ups("freight-g", 100) == pytest.approx((12.05, 3 + 2.77 * 4))
    assert build_ups("freight-g", 1000) == pytest.approx((-0.4 + 16 + 3, 10.5 + 3.2 + 18))


def test_a_band_includes_its_upper_end():
    assert [Bands((0, 10), (1, 2)).at(speed) for speed in (0, 10, 10.01)] == [1, 1, 2]
