"""A TTOBench train: one mass, with caps on its forces, powers and rates."""

import math

from advisor.base.units import GRAVITY
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.files.ttobench.etcs import read_etcs
from advisor.files.ttobench.losses import BRAKE_KEY, TRACTION_KEY, is_table, with_tables
from advisor.files.ttobench.parse import RESISTANCE_UNITS, UNITS_FOR, in_si, name_of, quantity
from advisor.files.ttobench.tunnels import read_tunnel_factors
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle

_REGENERATION_KEYS = ("max reg braking force", "max reg braking power", BRAKE_KEY)


def read_train(root: Section) -> Train:
    if "mass" not in root:
        raise root.source.error(
            "there is no 'mass', so this is not a TTOBench train. Give a train."
        )
    name = name_of(root)
    mass = quantity(root, "mass", limits.MASS)
    rotating_factor, resistance = _rotating_factor(root), _resistance(root, mass)
    # The model caps force, not acceleration: this force gives the cap from rest on the level.
    acceleration = _cap(root, "max acceleration", limits.ACCELERATION)
    most_force = min(mass * rotating_factor * acceleration + resistance.a, mass * GRAVITY)
    vehicle = Vehicle(
        name=name,
        mass=mass,
        length=quantity(root, "length", limits.VEHICLE_LENGTH, default=0.0),
        resistance=resistance,
        rotating_factor=rotating_factor,
        driven_mass=mass,
        traction=_traction(root, most_force),
        electric_brake=_electric_brake(root, mass),
    )
    train = Train(
        name=name,
        vehicles=(vehicle,),
        top_speed=quantity(root, "max speed", limits.TOP_SPEED),
        brakes=_brakes(root, vehicle),
        efficiency=_constant(root, TRACTION_KEY, limits.EFFICIENCY, 1.0),
        regeneration=_constant(root, BRAKE_KEY, limits.SHARE, 0.0),
        etcs=read_etcs(root),
        tunnel_factors=read_tunnel_factors(root, resistance),
    )
    train = with_tables(train, root)
    root.skip("num seats", "num coaches")
    root.note_unread()
    return train


def _constant(root: Section, key: str, within: Range, default: float) -> float:
    return default if is_table(root, key) else quantity(root, key, within, default)


def _rotating_factor(root: Section) -> float:
    rho = in_si(root, "rho", UNITS_FOR["%"])
    # Files give either the rotating share, 6%, or the factor, 1.06.
    return root.checked(1 + rho if rho < 1 else rho, limits.ROTATING_FACTOR, "rho")


def _resistance(root: Section, mass: float) -> Resistance:
    terms = []
    for n, share in enumerate(limits.RESISTANCE_TERMS):
        key, within = f"rolling resistance r{n}", share._replace(scale=share.scale * mass * GRAVITY)
        terms.append(root.checked(in_si(root, key, RESISTANCE_UNITS[n]), within, key))
    return Resistance(*terms)


def _traction(root: Section, most_force: float) -> Effort:
    force = _cap(root, "max traction force", limits.FORCE._replace(low=1))
    power = _cap(root, "max traction power", limits.POWER)
    if math.isinf(force) and math.isinf(power):
        raise root.error("it is missing, and so is the force. Add one.", "max traction power")
    return Effort((0.0,), (min(force, most_force),), power)


def _electric_brake(root: Section, mass: float) -> Effort | None:
    force = _cap(root, "max reg braking force", limits.FORCE)
    power = _cap(root, "max reg braking power", limits.POWER._replace(low=0))
    if force == 0 or power == 0 or not any(key in root for key in _REGENERATION_KEYS):
        return None
    return Effort((0.0,), (min(force, mass * GRAVITY),), power)


def _brakes(root: Section, vehicle: Vehicle) -> Brakes:
    key = "max pn braking force"
    friction = _cap(root, key, limits.FORCE)
    total = friction + (vehicle.electric_brake.forces[0] if vehicle.electric_brake else 0.0)
    if total == 0:
        raise root.error("the train has no brake at all. Give a force above 0.", key)
    rate = _cap(root, "max deceleration", limits.ACCELERATION)
    if math.isinf(rate):
        rate = total / (vehicle.mass * vehicle.rotating_factor)
        if not limits.ACCELERATION.admits(rate):
            message = "it is missing, and the brake forces do not settle it. Add it."
            raise root.error(message, "max deceleration")
    return Brakes(service=rate, emergency=rate, regulated=True, friction_force=friction)


def _cap(root: Section, key: str, within: Range) -> float:
    """An upper bound, which is infinite if absent. Some files give those on braking as negative."""
    if key not in root:
        return math.inf
    value = in_si(root, key, UNITS_FOR[within.unit])
    is_braking = "braking" in key or "deceleration" in key
    return root.checked(abs(value) if is_braking else value, within, key)
