"""The rates and build-up times that ETCS counts on, for one train, country and rail.

Clauses are those of ERA's SUBSET-026, version 4.0.0.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import GRAVITY, KMH
from advisor.model.etcs import (
    Bands,
    BrakeModel,
    BrakePosition,
    EtcsData,
    check_conversion,
    converted,
)
from advisor.model.forces import drag
from advisor.model.rail import DRY
from advisor.predict.route import TABLE_REACH, Route

ADHESION_BAND = 5 * KMH
"""Adhesion falls smoothly with speed. It is taken in steps of this, each at its lowest."""


class Rates(NamedTuple):
    safe: Bands
    """A_brake_safe, of the emergency brake."""
    expected: Bands
    """A_brake_service."""
    emergency_build_up: float
    """T_be."""
    service_build_up: float
    """T_bs."""


def etcs_data(route: Route) -> EtcsData:
    if route.train.etcs is None:
        raise InputError(f"{route.train.name} has no ETCS data. Add [etcs] to its file.")
    return route.train.etcs


def commands_service_brake(route: Route) -> bool:
    """3.13.10.4.9."""
    return etcs_data(route).service_brake_command and route.national_values.service_brake


def rates_of(route: Route, *, to_stop: bool = True) -> Rates:
    """On dry rail they are the standard's. A worse rail also takes off what it takes off the real
    brake, so that a guarantee which holds on dry rail holds on any."""
    data, train, national = etcs_data(route), route.train, route.national_values
    left = route.rail.brake_factor
    if isinstance(model := data.brake, BrakeModel):
        kt, weight = 1.0, national.available_adhesion
        # 3.13.6.2.1.4. Kwet and the rail's factor stand for the same loss, so the lower counts.
        safe = _combined(
            lambda rate, kdry, kwet: kdry * min(kwet + weight * (1 - kwet), left) * rate,
            *(model.emergency, model.kdry, model.kwet),
        )
    else:
        check_conversion(data.position, model, train.length, train.top_speed)
        model = converted(data.position, model, train.length, to_stop)
        kt, kr = national.kt, national.kr.at(train.length)
        # 3.13.6.2.1.4.
        safe = _combined(lambda rate, kv: kv * kr * left * rate, model.emergency, national.kv)
    expected = _combined(lambda rate: left * rate, model.service)
    if route.rail.is_slippery:
        # 3.13.6.2.1.3. The whole line is slippery, as when the driver selects it (3.13.5.4).
        safe = _combined(min, safe, Bands.constant(_reduced_adhesion(route, data)))
    if route.rail.adhesion < DRY.adhesion:
        grip = _grip(route)
        safe, expected = _combined(min, safe, grip), _combined(min, expected, grip)
    # 3.13.6.2.2.3 and 3.13.6.3.2.4.
    return Rates(safe, expected, kt * model.emergency_build_up, model.service_build_up)


def shortfalls(route: Route) -> list[str]:
    """Where the train's ETCS data promise more than its brakes give, on level track."""
    train, brakes = route.train, route.train.brakes
    if train.etcs is None:
        return []
    rates, speeds = rates_of(route), np.linspace(0.0, train.top_speed, 201)
    resistance = drag(train, speeds, np.zeros_like(speeds))
    most = (train.brake_force_limit(speeds, route.rail) + resistance) / train.inertia
    quickest = brakes.emergency_build_up or brakes.build_up
    promises = [("emergency", rates.safe, rates.emergency_build_up, brakes.emergency, quickest)]
    if commands_service_brake(route):
        service = rates.expected, rates.service_build_up, brakes.service, brakes.build_up
        promises.append(("service", *service))
    found = []
    for name, promised, build_up, rate, takes in promises:
        given = np.minimum(rate * route.rail.brake_factor, most)
        wanted = np.array([promised.at(speed) for speed in speeds])
        if (wanted - given)[worst := int((wanted - given).argmax())] > 1e-6:
            found.append(
                f"ETCS counts on {wanted[worst]:.3f} m/s² from the {name} brake at "
                f"{speeds[worst] / KMH:.0f} km/h, but it gives {given[worst]:.3f}"
            )
        if build_up < takes - 1e-6:
            found.append(
                f"ETCS counts on the {name} brake building up in {build_up:.1f} s, but it takes "
                f"{takes:.1f}"
            )
    return found


def _combined(formula: Callable[..., float], *parts: Bands) -> Bands:
    starts = sorted({start for part in parts for start in part.starts})
    ends = (*starts[1:], starts[-1] + 1)
    return Bands(tuple(starts), tuple(formula(*(part.at(end) for part in parts)) for end in ends))


def _reduced_adhesion(route: Route, data: EtcsData) -> float:
    """A_MAXREDADH (3.13.6.2.1.6)."""
    adhesion_free, passenger, freight = route.national_values.reduced_adhesion
    if data.position is not BrakePosition.PASSENGER_P:
        return freight
    return adhesion_free if data.adhesion_free_brake else passenger


def _grip(route: Route) -> Bands:
    train = route.train
    starts = np.arange(0.0, TABLE_REACH * train.top_speed, ADHESION_BAND)
    rates = route.rail.adhesion_at(starts + ADHESION_BAND) * (GRAVITY * train.mass / train.inertia)
    return Bands(tuple(starts.tolist()), tuple(rates.tolist()))
