"""Trains that are not as booked."""

from dataclasses import replace

from advisor.model.loading import Loading
from advisor.model.train import Train


def perturbed(
    train: Train, mass_factor: float, resistance_factor: float, brake_factor: float = 1.0
) -> Train:
    """A train that differs from the model. Its brake follows the load, so only `brake_factor`
    changes the rates. Its ETCS data stay: they are what is believed of it."""
    vehicles = tuple(
        replace(v, shoes=v.shoes._replace(force_per_psi=v.shoes.force_per_psi * brake_factor))
        for v in Loading(mass_factor, resistance_factor).of(train).vehicles
    )
    brakes = replace(
        train.brakes,
        service=train.brakes.service * brake_factor,
        emergency=train.brakes.emergency * brake_factor,
        friction_force=train.brakes.friction_force * brake_factor,
    )
    return replace(train, vehicles=vehicles, brakes=brakes)
