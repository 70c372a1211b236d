"""Trains with ETCS data: plain ones for closed forms, and random ones."""

from dataclasses import replace

from hypothesis import strategies as st

from advisor.model.etcs import Bands, BrakeModel, BrakePosition, EtcsData, NationalValues
from advisor.model.units import KMH
from advisor.predict.problems import Target
from advisor.predict.route import Route
from tests.builders import plain_train
from tests.strategies import lines, numbers, rails, trains

ONE = Bands.constant


def own_train(emergency=1.0, service=0.8, t_be=4.0, t_bs=3.0, length=0.0, **data):
    model = BrakeModel(ONE(emergency), ONE(service), t_be, t_bs)
    etcs = EtcsData(BrakePosition.PASSENGER_P, model, **data)
    return replace(plain_train(brake=0.8, length=length), etcs=etcs)


@st.composite
def bands(draw, low, high):
    kmh = [0, *sorted(draw(st.sets(st.integers(10, 150), max_size=3)))]
    return Bands(tuple(k * KMH for k in kmh), tuple(draw(numbers(low, high)) for _ in kmh))


percentages = numbers(70, 220)
own_rates = st.builds(
    BrakeModel,
    *(bands(0.7, 1.4), bands(0.4, 1.0), numbers(0, 8), numbers(0, 8)),
    *(bands(0.7, 1), bands(0.8, 1)),
)


@st.composite
def etcs_trains(draw, brakes=percentages | own_rates):
    train = draw(trains())
    rotating = train.inertia / train.mass - 1
    data = EtcsData(
        draw(st.sampled_from(BrakePosition)),
        draw(brakes),
        draw(numbers(0, 4)),
        *(draw(st.booleans()) for _ in range(3)),
        # ETCS takes it that no train has under 2%.
        None if rotating >= 0.02 and draw(st.booleans()) else rotating,
    )
    return replace(train, etcs=data)


national_values = st.tuples(
    bands(0.7, 1), numbers(0.9, 1).map(ONE), numbers(1, 1.3), numbers(0, 1)
).map(lambda values: NationalValues(*values))


@st.composite
def approaches(draw, stock=None):
    """A route, a target on it, and a speed that is well over the target's."""
    line, train = draw(lines()), draw(etcs_trains() if stock is None else stock)
    route = Route(line, train, (), draw(rails), draw(national_values))
    part = draw(st.just(0.0) | numbers(0.1, 0.6))
    target = Target(draw(numbers(0.3, 1)) * line.length, part * train.top_speed, "target")
    return route, target, draw(numbers(target.speed + 10 * KMH, train.top_speed))
