"""Trains with ETCS data: plain ones for closed forms, and random ones."""

from dataclasses import replace

from advisor.base.units import KMH
from advisor.model.etcs import Bands, BrakeModel, BrakePosition, EtcsData, NationalValues
from advisor.predict.problems import Target
from advisor.predict.route import Route
from tests.builders import plain_train
from tests.strategies import seeded, some_line, some_rail, some_train

ONE = Bands.constant


def own_train(emergency=1.0, service=0.8, t_be=4.0, t_bs=3.0, length=0.0, **data):
    model = BrakeModel(ONE(emergency), ONE(service), t_be, t_bs)
    etcs = EtcsData(BrakePosition.PASSENGER_P, model, **data)
    return replace(plain_train(brake=0.8, length=length), etcs=etcs)


def some_bands(dice, low, high):
    kmh = [0, *sorted(dice.sample(range(10, 151), dice.randint(0, 3)))]
    return Bands(tuple(k * KMH for k in kmh), tuple(dice.number(low, high) for _ in kmh))


def some_own_rates(dice):
    rates = some_bands(dice, 0.7, 1.4), some_bands(dice, 0.4, 1.0)
    factors = some_bands(dice, 0.7, 1), some_bands(dice, 0.8, 1)
    return BrakeModel(*rates, dice.number(0, 8), dice.number(0, 8), *factors)


def some_train_by_percentage(dice):
    return _with_etcs(dice, dice.number(70, 220))


def some_etcs_train(dice):
    return _with_etcs(dice, dice.one_of(dice.number(70, 220), some_own_rates(dice)))


def some_train_of_either_kind(dice):
    return dice.one_of(some_etcs_train, some_train)(dice)


def _with_etcs(dice, brake):
    train = some_train(dice)
    rotating = train.inertia / train.mass - 1
    data = EtcsData(
        dice.one_of(*BrakePosition),
        brake,
        dice.number(0, 4),
        *(dice.one_of(False, True) for _ in range(3)),
        # ETCS takes it that no train has under 2%.
        dice.one_of(None, rotating) if rotating >= 0.02 else rotating,
    )
    return replace(train, etcs=data)


def some_approach(dice, make_train):
    line, train, number = some_line(dice), make_train(dice), dice.number
    national = NationalValues(
        some_bands(dice, 0.7, 1), ONE(number(0.9, 1)), number(1, 1.3), number(0, 1)
    )
    route = Route(line, train, (), some_rail(dice), national)
    part = dice.one_of(0.0, number(0.1, 0.6))
    target = Target(number(0.3, 1) * line.length, part * train.top_speed, "target")
    return route, target, number(target.speed + 10 * KMH, train.top_speed)


def etcs_trains():
    return seeded(some_etcs_train)


def approaches(make_train=some_etcs_train):
    """A route, a target on it, and a speed that is well over the target's."""
    return seeded(some_approach, make_train)
