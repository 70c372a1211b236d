from itertools import groupby

import pytest

from advisor import braking_curve, load_train
from advisor.base.units import KMH
from advisor.model.rail import DRY, GREASY, WET
from advisor.onboard.advice import Status
from advisor.onboard.positioning.report import Estimate
from advisor.onboard.supervision.supervisor import Supervisor
from advisor.onboard.supervision.targets import Targets
from advisor.predict.limits import Tolerances
from advisor.predict.route import Route
from tests.builders import make_line

LINE = make_line(limits=[(0, 100), (5000, 40), (6000, 100)])


def supervisor(rail=DRY):
    return Supervisor(Targets(Route(LINE, load_train("ute2240"), rail=rail)))


@pytest.mark.parametrize(
    ("limit", "over"), [(60, (4, 5.5, 7.5)), (140, (5, 6.85, 9.75)), (250, (5, 10, 15))]
)
def test_tolerances(limit, over):
    assert [v / KMH - limit for v in Tolerances.over(limit * KMH)] == pytest.approx(over)


@pytest.mark.parametrize(
    ("kmh", "status"),
    [
        (100, "NORMAL"),
        (102, "OVERSPEED"),
        (104.5, "WARNING"),
        (106, "INTERVENTION"),
        (108, "EMERGENCY"),
    ],
)
def test_over_a_ceiling(kmh, status):
    assert supervisor().check(Estimate(0, 1000, kmh * KMH)).status.name == status


def onsets(rail):
    """Where each status begins, for a train that holds 25 m/s up to the 40 limit."""
    watch = supervisor(rail)
    statuses = [(x, watch.check(Estimate(x / 25, x, 25)).status) for x in range(3000, 5000)]
    return {status: next(run)[0] for status, run in groupby(statuses, key=lambda pair: pair[1])}


def test_the_curves_come_in_order_and_on_time():
    at = onsets(DRY)
    assert list(at) == list(Status)
    last_moment = braking_curve(LINE, load_train("ute2240"), 5000, 40 * KMH).braking_point(25)
    assert at[Status.INTERVENTION] == pytest.approx(last_moment - 5, abs=1.5)
    leads = [(at[Status.INTERVENTION] - at[Status(n)]) / 25 for n in (1, 2, 3)]
    assert leads == pytest.approx([13, 4, 2], abs=0.3)


def test_wet_and_greasy_rail_lengthen_the_curves():
    dry, wet, greasy = (onsets(rail)[Status.INTERVENTION] for rail in (DRY, WET, GREASY))
    assert greasy + 20 < wet < dry - 20


def test_a_limit_rises_only_when_the_tail_is_surely_clear():
    speeds = [supervisor().check(Estimate(0, x, 5)).permitted / KMH for x in (6074, 6076)]
    assert speeds == pytest.approx([40, 100])


def statuses_at(speeds):
    watch = supervisor()
    estimates = (Estimate(5 * n, 1000, v * KMH, has_stopped=not v) for n, v in enumerate(speeds))
    return [watch.check(estimate).status.name for estimate in estimates]


def test_an_intervention_lasts_until_the_speed_is_permitted():
    assert statuses_at([106, 101, 99]) == ["INTERVENTION", "INTERVENTION", "NORMAL"]


def test_an_emergency_lasts_until_the_train_stands():
    assert statuses_at([110, 50, 0]) == ["EMERGENCY", "EMERGENCY", "NORMAL"]


def test_a_doubtful_position_is_taken_at_its_far_end():
    exact, doubtful = (supervisor().check(Estimate(0, 4400, 20, error)) for error in (0, 105))
    assert doubtful.permitted < exact.permitted
    assert doubtful.permitted == supervisor().check(Estimate(0, 4500, 20)).permitted
