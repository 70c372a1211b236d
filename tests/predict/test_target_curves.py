"""Properties of the supervision limits, over random trains and lines."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from advisor.base.steps import Steps
from advisor.base.units import KMH
from advisor.model.etcs import BrakeModel
from advisor.model.rail import DRY, GREASY, WET
from advisor.model.train import Brakes
from advisor.predict.etcs_rates import rates_of
from advisor.predict.leg import Leg
from advisor.predict.limits import Limit, Tolerances
from advisor.predict.problems import Target
from advisor.predict.route import Route
from advisor.predict.target_curves import curves_for, plan_lead, supervised_share
from advisor.predict.trace import State
from advisor.study.braking.interventions import intervene
from firmware_sim.plant import Plant
from tests.builders import make_line, plain_train
from tests.predict.etcs_trains import (
    approaches,
    etcs_trains,
    some_train_by_percentage,
    some_train_of_either_kind,
)
from tests.strategies import numbers, some_train

either_kind = approaches(some_train_of_either_kind)
readings = st.fixed_dictionaries(
    {"position_error": numbers(0, 50), "speed_error": numbers(0, 1), "acceleration": numbers(-1, 1)}
)
fewer = settings(max_examples=settings().max_examples // 2)


def limits(route, target, speed, **reading):
    return np.array(curves_for(route, target).limits(speed, **reading))


@given(either_kind, readings)
def test_the_limits_keep_their_order_and_check_agrees_with_them(approach, reading):
    route, target, speed = approach
    curves = curves_for(route, target)
    places = curves.limits(speed, **reading)
    assume(math.isfinite(places.sbi))
    assert all(later >= earlier for later, earlier in pairwise(places))
    assert curves.start <= places.indication + reading["position_error"]
    for limit, place in zip(reversed(Limit), places, strict=False):
        before, after = (curves.check(place + d, speed, **reading)[0] for d in (-0.01, 0.01))
        assert before < limit <= after
    assert curves.check(places.permitted, speed, **reading)[1] == pytest.approx(speed, abs=1e-3)


@given(approaches(), readings)
def test_the_deceleration_curves_lie_beyond_their_limits(approach, reading):
    route, target, speed = approach
    curves = curves_for(route, target)
    places = curves.limits(speed, **reading)
    assert places.ebi <= curves.ebd(speed) <= target.position
    assert target.speed or places.sbi <= curves.sbd(speed)


@given(approaches(some_train_by_percentage), numbers(5, 30))
def test_a_higher_brake_percentage_brakes_later(approach, more):
    route, target, speed = approach
    data = route.train.etcs
    stronger = replace(route.train, etcs=replace(data, brake=data.brake + more))
    before, after = (
        limits(replace(route, train=t), target, speed) for t in (route.train, stronger)
    )
    assert (after >= before - 1e-6).all()
    assert route.rail is not DRY or after[0] > before[0]


@given(approaches(), numbers(10, 500))
def test_a_longer_train_brakes_sooner(approach, more):
    route, target, speed = approach
    (unit,) = route.train.vehicles
    longer = replace(route.train, vehicles=(replace(unit, length=unit.length + more),))
    before, after = (limits(replace(route, train=t), target, speed) for t in (route.train, longer))
    assert (after <= before + 1e-6).all()


@given(approaches(), numbers(0.001, 0.005))
def test_a_steeper_descent_brakes_sooner(approach, fall):
    route, target, speed = approach
    gradient = route.line.gradient
    steeper = replace(route.line, gradient=Steps(gradient.starts, gradient.values - fall))
    before, after = (limits(replace(route, line=x), target, speed) for x in (route.line, steeper))
    assert ((after < before) | np.isinf(before)).all()


@given(either_kind)
def test_a_worse_rail_brakes_sooner(approach):
    route, target, speed = approach
    dry, wet, greasy = (limits(replace(route, rail=r), target, speed) for r in (DRY, WET, GREASY))
    assert (greasy <= wet + 1e-6).all()
    assert (wet <= dry + 1e-6).all()
    # Own rates may allow for so much loss already, by Kwet.
    has_kwet = route.train.etcs and isinstance(route.train.etcs.brake, BrakeModel)
    assert has_kwet or greasy[0] < dry[0]


@given(approaches(), readings, st.sampled_from(["position_error", "speed_error", "acceleration"]))
def test_more_error_or_acceleration_brakes_sooner(approach, reading, key):
    before, after = (limits(*approach, **reading | {key: reading[key] + d}) for d in (0, 0.5))
    assume(np.isfinite(before).all())
    assert (after <= before).all()
    assert key == "acceleration" or after[0] < before[0]


class GuaranteedPlant(Plant):
    """Its emergency brake has just what ETCS is promised, less what the rail takes off."""

    def __init__(self, route, target, position, speed):
        dry = replace(route, rail=DRY)
        if route.rail is not DRY:
            dry = replace(dry, national_values=dry.national_values._replace(available_adhesion=1))
        rates = rates_of(dry, to_stop=not target.speed)
        train = replace(route.train, brakes=Brakes(0.1, 0.1, rates.emergency_build_up))
        super().__init__(route.line, train, route.rail, position, speed)
        self._rates, self._share = rates.safe, train.inertia * route.rail.brake_factor

    def brake_to(self, speed, until):
        """Returns where the train was last over the speed."""
        last = self.position
        while self.speed > 0 and self.position < until:
            self._emergency = self._share * self._rates.at(self.speed)
            last = self.position if self.speed > speed else last
            self.step(0.05, -1.0, emergency=True)
        return last


def most_acceleration(route, target, start):
    """The standard counts on the acceleration not growing during the build-up."""
    return max(route.coasting(x, 0) for x in np.linspace(start, target.position, 400))


@given(approaches(), numbers(0, 30), numbers(0, 1))
def test_braked_at_the_ebi_at_its_guaranteed_rate_the_plant_never_passes(approach, error, low):
    route, target, speed = approach
    curves, reading = curves_for(route, target), {"position_error": error, "speed_error": low}
    assume(math.isfinite(earliest := curves.limits(speed, **reading, acceleration=1).ebi))
    pull = most_acceleration(route, target, earliest)
    start = curves.limits(speed, **reading, acceleration=pull).ebi
    plant = GuaranteedPlant(route, target, start + error, speed + low)
    met = plant.brake_to(Tolerances.over(target.speed).emergency, target.position + 50)
    assert met <= target.position + 0.5


@fewer
@given(etcs_trains(), numbers(16, 22))
def test_on_the_level_the_guaranteed_rate_needs_most_of_the_distance(train, speed):
    route, target = Route(make_line(), train), Target(9000, 0, "")
    start = curves_for(route, target).limits(speed).ebi
    met = GuaranteedPlant(route, target, start, speed).brake_to(0, math.inf)
    assert 0.75 < (met - start) / (target.position - start) <= 1.002


@fewer
@given(etcs_trains(), st.sampled_from([DRY, WET, GREASY]), numbers(0, 20), numbers(30, 200))
def test_tripped_at_the_release_speed_the_plant_stands_within_the_overlap(
    train, rail, climb, overlap
):
    route, target = Route(make_line(gradients=[(0, climb)]), train, (), rail), Target(9000, 0, "")
    release = curves_for(route, target, overlap=overlap, position_error=5).release_speed
    assert 0 < release <= 40 * KMH
    plant = GuaranteedPlant(route, target, 9010, release + 2 * KMH)
    assert plant.brake_to(0, math.inf) <= 9000 + overlap + 0.1


@fewer
@given(approaches(some_train), st.booleans())
def test_braked_at_a_simple_curve_the_plant_never_passes(approach, emergency):
    route, target, speed = approach
    assert intervene(route, curves_for(route, target), Plant, speed, emergency=emergency).passed


@fewer
@given(either_kind, st.booleans())
def test_a_plan_with_its_lead_stays_under_the_permitted_curve(approach, moves_target):
    route, target, top = approach
    share = 0.7 * supervised_share(route, top)
    assume(share * route.dynamics().rate > 0.25)
    room = {"overlap": 50.0, "position_error": 5.0}
    lead = plan_lead(route, target, share, top, moves_target=moves_target, **room)
    end = target.position - (0 if moves_target else lead)
    curves = curves_for(route, target._replace(position=end + lead), **room)
    course = route.course(end - 6000, end, Steps.constant(top))
    march = Leg(route.dynamics(share), course, target.speed).march(State(end - 6000, top, 0))
    profile = march.trace.profile(5.0)
    for position, speed in zip(profile.position, profile.speed, strict=True):
        assert speed <= curves.check(position, speed, position_error=5)[1] + 0.02


def test_the_lead_has_its_closed_form():
    # The curves are closest at the speed where 6 s is the difference of their braking times.
    route = Route(make_line(), plain_train(brake=0.5, build_up=2))
    closest = 6 / (1 / 0.3 - 1 / 0.5)
    for moves_target in (False, True):
        lead = plan_lead(route, Target(9000, 0, ""), 0.6, 30, moves_target=moves_target)
        assert lead == pytest.approx(6 * closest / 2 + 0.5, abs=0.1)
