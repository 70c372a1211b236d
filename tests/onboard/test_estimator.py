import pytest

from advisor import Advisor, Sample
from advisor.link.clock import DeviceClock
from advisor.onboard.estimator import Estimator
from tests.builders import make_line, make_scenario


def estimates(spoil, seconds=20):
    """A train at 20 m/s, whose readings from 5 s on are spoilt."""
    estimator = Estimator(make_scenario())
    readings = (Sample(n / 10, 1000 + 2.0 * n, 20.0) for n in range(10 * seconds))
    return [estimator.update(spoil(r) if r.time >= 5 else r) for r in readings]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda r: r._replace(position=1098.0), "frozen"),
        (lambda r: r._replace(position=r.position + 700), "jumped"),
        (lambda r: r._replace(position=-5e6), "not on the line"),
        (lambda r: r._replace(speed=300.0), "impossible"),
    ],
)
def test_bad_readings_are_reckoned_over_and_then_advice_is_withdrawn(spoil, cause):
    run = estimates(spoil)
    for sample, trouble, _ in run[50:79]:
        assert (sample.position, sample.speed, trouble) == (
            pytest.approx(1000 + 20 * sample.time),
            20,
            "",
        )
    assert run[78].sample.error > run[50].sample.error
    assert cause in run[81].trouble


def test_readings_that_agree_for_long_enough_are_believed():
    run = estimates(lambda r: r._replace(position=r.position + 700))
    assert run[125].trouble
    assert run[135] == (Sample(13.5, 1970.0, 20.0), "", False)


def test_one_wild_time_is_not_taken_and_a_reboot_is_carried_over():
    clock = DeviceClock()
    times = [clock.seconds(t, unseen=1.5) for t in (50_000, 9_000_000, 50_100, 0, 100, 200)]
    assert times == [0, None, 0.1, None, 1.6, 1.7]


def test_braking_uses_the_safe_end_of_the_interval():
    scenario = make_scenario(make_line(limits=[(0, 80), (3000, 30)]), margin=0.0)

    def brake_point(error):
        advisor = Advisor(scenario)
        profile = advisor.plan.profile
        for x in range(1, 3000):
            place = profile.position[:1] + x
            sample = Sample(profile.time_at(place)[0], x, profile.speed_at(place)[0], error)
            if advisor.advise(sample).now.regime == "BRAKE":
                return x
        return None

    assert brake_point(5) - brake_point(45) == pytest.approx(40, abs=1)


def test_a_speed_in_the_wrong_unit_withdraws_the_advice():
    estimator = Estimator(make_scenario())
    troubles = [estimator.update(Sample(n / 10, 2 * n, 20 / 3.6)).trouble for n in range(200)]
    assert all("check their units" in trouble for trouble in troubles[60:])
