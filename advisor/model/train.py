"""A train as a list of vehicles, and the forces it can exert."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from advisor.base.units import GRAVITY, Floats
from advisor.model.air_brake import FULL_SERVICE_PSI, Shoes
from advisor.model.etcs import EtcsData
from advisor.model.losses import LossTable
from advisor.model.rail import Rail

NO_SHOES = Shoes(0.0, 0.0)


@dataclass(frozen=True)
class Effort:
    """Force at the wheel against speed: straight lines between points, under a power cap."""

    speeds: tuple[float, ...]
    forces: tuple[float, ...]
    power: float = math.inf

    def at(self, speeds: Floats) -> Floats:
        """The first and last forces hold beyond the table."""
        by_power = self.power / np.maximum(speeds, 1e-6)
        return np.minimum(np.interp(speeds, self.speeds, self.forces), by_power)


class Resistance(NamedTuple):
    """Running resistance on level straight track, in newtons: `a + b·v + c·v²`."""

    a: float
    b: float
    c: float

    def at(self, speed: float) -> float:
        return self.a + speed * (self.b + speed * self.c)


@dataclass(frozen=True)
class Vehicle:
    """A locomotive, a wagon, or a multiple unit taken as one."""

    name: str
    mass: float
    length: float
    resistance: Resistance
    rotating_factor: float = 1.0
    """Inertia over mass."""
    driven_mass: float = 0.0
    """The mass on driven axles, which bounds traction and the electric brake by adhesion."""
    traction: Effort | None = None
    electric_brake: Effort | None = None
    """On a locomotive, the dynamic brake."""
    load: float = 0.0
    """The part of the mass that is payload."""
    empty: "Vehicle | None" = None
    """The same vehicle with no load."""
    starting_resistance: float = 0.0
    """The force to break away from rest, beyond the running resistance."""
    shoes: Shoes = NO_SHOES
    independent_brake: float = 0.0
    continuous_force: float = math.inf
    fuel_rates: tuple[float, ...] = ()
    """Litres a second at idle and in notches 1 to 8."""
    traction_notches: tuple[Effort, ...] = ()
    brake_notches: tuple[Effort, ...] = ()
    """The efforts in notches 1 to 7, if they are known. Notch 8 is the whole effort."""
    has_drawbar: bool = False
    """It is joined to the vehicle ahead by a bar, which has draft gears but no slack."""


class Couplers(NamedTuple):
    """The defaults are assumptions."""

    slack: float = 0.025
    stiffness: float = 0.0
    """Of each of two linear gears in series; 0 for Mark-50 friction gears."""
    strength: float = 1.8e6
    """The tension that parts one."""


@dataclass(frozen=True)
class Brakes:
    """Rates are net decelerations on dry, level, straight track, running resistance included."""

    service: float
    emergency: float
    build_up: float = 0.0
    """The equivalent delay: the brake acts as if it came on whole after this time."""
    regulated: bool = False
    """The train keeps the same net rate on any gradient. Otherwise the gradient adds to it."""
    friction_force: float = math.inf
    """The most that the friction brake can add to the electric brake."""
    rise: float = 0.0
    """Seconds in which a brake pipe brings the service brake on, along a parabola. A third of them
    is in `build_up`. They may outlast a stop, so the curves follow them and not that delay."""
    applied: float = 0.0
    """The share of the service brake that is on already as that rise begins."""
    emergency_build_up: float | None = None
    """If it is not `build_up`."""

    @property
    def trimming_delay(self) -> float:
        """The equivalent delay for a small loss of speed, which needs only the start of a rise."""
        return self.build_up - self.rise / 5

    @property
    def regulator_lag(self) -> float:
        """The time constant with which a regulated brake makes up for the gradient.

        An assumption: it works through the same cylinders, and a gradient asks for about a quarter
        of their force. So a brake with no build-up has no lag.
        """
        return self.build_up / 4 if self.regulated else 0.0


class AirBrakeModel(StrEnum):
    """How a long train's air brake is simulated and forecast."""

    FORMULA = auto()
    """Each cylinder fills by a formula of its own, which is too quick for a long train."""
    PIPE = auto()
    """The air flows through the brake pipe."""


class Energy(StrEnum):
    ELECTRIC = auto()
    DIESEL = auto()


@dataclass(frozen=True)
class Train:
    name: str
    vehicles: tuple[Vehicle, ...]
    """From the front."""
    top_speed: float
    brakes: Brakes
    efficiency: float
    """Work at the wheel over energy from the supply. With `losses`, this and the next are means."""
    regeneration: float = 0.0
    """The share of the electric brake's work that returns to the supply."""
    couplers: Couplers | None = None
    """Given for a long train: one with slack, an air brake and notches."""
    etcs: EtcsData | None = None
    """What its supervision counts on. The train itself brakes by `brakes`."""
    energy: Energy | None = None
    """None leaves it to be guessed from the efficiency."""
    auxiliary_power: float = 0.0
    """Drawn from the supply or the fuel all the time, for heating, lights and compressors."""
    tunnel_factors: tuple[tuple[float, float], ...] = ()
    """Its own factor on the square term of resistance, by a tunnel's cross-section in m²."""
    category: str = ""
    """Chooses among a line's limits, such as `freight`."""
    losses: LossTable | None = None
    air_brake: AirBrakeModel = AirBrakeModel.FORMULA
    remote_delay: float = 0.0
    """Seconds that an order takes to the locomotives that are not at the front."""

    def __hash__(self) -> int:
        """Enough to tell most trains apart. Hashing every vehicle would slow each look-up."""
        return hash((self.name, self.mass, self.brakes.service, self.brakes.build_up))

    @cached_property
    def is_diesel(self) -> bool:
        """If unsaid: no engine turns half its fuel into work, and no electric drive loses half."""
        return self.energy is Energy.DIESEL if self.energy else self.efficiency < 0.5

    @property
    def brakes_by_shoes(self) -> bool:
        """Its brake force is that of its vehicles' shoes, so the rates change with its load."""
        return self.couplers is not None

    @cached_property
    def mass(self) -> float:
        return sum(vehicle.mass for vehicle in self.vehicles)

    @cached_property
    def driven_mass(self) -> float:
        return max(sum(vehicle.driven_mass for vehicle in self.vehicles), 1.0)

    @cached_property
    def inertia(self) -> float:
        """Mass with the rotating parts' share."""
        return sum(vehicle.mass * vehicle.rotating_factor for vehicle in self.vehicles)

    @cached_property
    def length(self) -> float:
        return sum(vehicle.length for vehicle in self.vehicles)

    @cached_property
    def resistance(self) -> Resistance:
        terms = zip(*(vehicle.resistance for vehicle in self.vehicles), strict=True)
        return Resistance(*map(sum, terms))

    def traction(self, speeds: Floats, rail: Rail) -> Floats:
        """The most tractive effort that the motors and the rail allow."""
        return _within_adhesion(((v.traction, v.driven_mass) for v in self.vehicles), speeds, rail)

    def electric_brake(self, speeds: Floats, rail: Rail) -> Floats:
        efforts = ((v.electric_brake, v.driven_mass) for v in self.vehicles)
        return _within_adhesion(efforts, speeds, rail)

    def rated_forces(self, speeds: Floats) -> tuple[Floats, Floats]:
        """Of the traction and the electric brake on any rail. A load is a share of these."""
        traction, electric = np.zeros_like(speeds), np.zeros_like(speeds)
        for vehicle in self.vehicles:
            traction += vehicle.traction.at(speeds) if vehicle.traction else 0.0
            electric += vehicle.electric_brake.at(speeds) if vehicle.electric_brake else 0.0
        return traction, electric

    def brake_force_limit(self, speeds: Floats, rail: Rail) -> Floats:
        """The most brake force that the equipment and the rail allow, with every axle braked.

        The force applied is what gives `rail.brake_factor` times the brake's net rate, up to this.
        """
        if self.brakes_by_shoes:
            return self._air_brake_limit(speeds, rail)
        equipment = self.brakes.friction_force + self.electric_brake(speeds, rail)
        return np.minimum(equipment, rail.adhesion_at(speeds) * (self.mass * GRAVITY))

    def _air_brake_limit(self, speeds: Floats, rail: Rail) -> Floats:
        """A light wagon slides while a heavy one could take more, so its excess is lost."""
        grip, total = rail.adhesion_at(speeds) * GRAVITY, np.zeros_like(speeds)
        most = self.brakes.emergency / self.brakes.service * rail.brake_factor
        for (shoes, mass), count in Counter((v.shoes, v.mass) for v in self.vehicles).items():
            total += count * np.minimum(most * shoes.force(FULL_SERVICE_PSI), grip * mass)
        return total


def _within_adhesion(
    efforts: Iterable[tuple[Effort | None, float]], speeds: Floats, rail: Rail
) -> Floats:
    grip = rail.adhesion_at(speeds) * GRAVITY
    total = np.zeros_like(grip)
    for (effort, driven_mass), count in Counter(efforts).items():
        if effort is not None:
            total += count * np.minimum(effort.at(speeds), grip * driven_mass)
    return total
