"""How a train on the day differs from the one that was booked."""

from dataclasses import replace
from typing import NamedTuple

from advisor.model.train import Resistance, Train, Vehicle


class Loading(NamedTuple):
    """Factors on the mass and on the running resistance."""

    mass: float = 1.0
    resistance: float = 1.0
    head_wind: float = 0.0
    """In m/s. It adds to the speed in the square term of the resistance. Below 0 it is from
    behind."""

    @property
    def tail_wind(self) -> float:
        return max(-self.head_wind, 0.0)

    def of(self, train: Train) -> Train:
        """A unit's brake follows its load, so its rates stay. A long train's shoes do not."""
        if self == AS_BOOKED:
            return train
        brakes = train.brakes
        if train.brakes_by_shoes:
            rates = brakes.service / self.mass, brakes.emergency / self.mass
            brakes = replace(brakes, service=rates[0], emergency=rates[1])
        return replace(train, vehicles=tuple(map(self._vehicle, train.vehicles)), brakes=brakes)

    def _vehicle(self, vehicle: Vehicle) -> Vehicle:
        a, b, c = (term * self.resistance for term in vehicle.resistance)
        wind = self.head_wind
        return replace(
            vehicle,
            mass=vehicle.mass * self.mass,
            driven_mass=vehicle.driven_mass * self.mass,
            resistance=Resistance(a + c * wind**2, b + 2 * c * wind, c),
        )


AS_BOOKED = Loading()
