"""The TOML train: one unit, or a list of vehicles."""

import math
from itertools import pairwise

from advisor.files import limits
from advisor.files.document import Section
from advisor.files.source import Source
from advisor.files.toml.parse import parse_toml
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle
from advisor.model.units import GRAVITY, TONNE

_TRAIN_KEYS = ("format", "name", "top_speed_kmh", "efficiency", "regeneration", "brakes")
_VEHICLE_KEYS = (
    "mass_t",
    "length_m",
    "resistance_permille",
    "rotating_factor",
    "driven_mass_t",
    "traction",
    "electric_brake",
)


def read_train(source: Source) -> Train:
    root = parse_toml(source)
    if "line" in root:
        raise source.error("this is a scenario, not a train. Give it without --train.")
    root.allow((*_TRAIN_KEYS, *_VEHICLE_KEYS, "vehicles"))
    name = root.text("name", source.path.stem)
    vehicles = _listed_vehicles(root) if "vehicles" in root else (_vehicle(root, name),)
    if not any(vehicle.traction and vehicle.traction.forces[0] > 0 for vehicle in vehicles):
        raise root.error(
            "the train cannot start. Give it a 'force_kn' above 0 at rest.", "traction"
        )
    return Train(
        name=name,
        vehicles=vehicles,
        top_speed=root.number("top_speed_kmh", limits.TOP_SPEED),
        brakes=_brakes(root.section("brakes")),
        efficiency=root.number("efficiency", limits.EFFICIENCY),
        regeneration=root.number("regeneration", limits.SHARE, default=0.0),
    )


def _listed_vehicles(root: Section) -> tuple[Vehicle, ...]:
    for key in _VEHICLE_KEYS:
        if key in root:
            raise root.error("the train has [[vehicles]]. Move this into each vehicle.", key)
    vehicles: list[Vehicle] = []
    for number, entry in enumerate(root.sections("vehicles"), 1):
        entry.allow(("name", "count", *_VEHICLE_KEYS))
        count = entry.whole_number("count", default=1)
        if len(vehicles) + count > limits.MAX_VEHICLES:
            message = f"the train has over {limits.MAX_VEHICLES} vehicles. Shorten it."
            raise entry.error(message, "count")
        vehicles += [_vehicle(entry, entry.text("name", f"vehicle {number}"))] * count
    return tuple(vehicles)


def _vehicle(entry: Section, name: str) -> Vehicle:
    mass = entry.number("mass_t", limits.MASS)
    is_driven = "traction" in entry or "electric_brake" in entry
    up_to_mass = limits.MASS._replace(high=mass / TONNE * (1 + 1e-12))
    return Vehicle(
        name=name,
        mass=mass,
        length=entry.number("length_m", limits.VEHICLE_LENGTH),
        resistance=_resistance(entry, mass),
        rotating_factor=entry.number("rotating_factor", limits.ROTATING_FACTOR, default=1.0),
        driven_mass=entry.number("driven_mass_t", up_to_mass, default=mass if is_driven else 0.0),
        traction=_effort(entry, "traction"),
        electric_brake=_effort(entry, "electric_brake"),
    )


def _resistance(entry: Section, mass: float) -> Resistance:
    key = "resistance_permille"
    terms = entry.items(key)
    if len(terms) != len(limits.RESISTANCE_TERMS):
        raise entry.error("give three numbers, [a, b, c] of a + b·V + c·V² with V in km/h.", key)
    shares = (
        entry.checked(entry.as_float(term, key) * within.scale, within, key)
        for term, within in zip(terms, limits.RESISTANCE_TERMS, strict=True)
    )
    return Resistance(*(share * mass * GRAVITY for share in shares))


def _effort(vehicle: Section, key: str) -> Effort | None:
    if key not in vehicle:
        return None
    entry = vehicle.section(key)
    entry.allow(("force_kn", "speed_kmh", "power_kw"))
    power = entry.number("power_kw", limits.POWER, default=math.inf)
    if "speed_kmh" not in entry and not isinstance(entry.value("force_kn"), list):
        return Effort((0.0,), (entry.number("force_kn", limits.FORCE),), power)
    speeds = entry.numbers("speed_kmh", limits.SPEED)
    forces = entry.numbers("force_kn", limits.FORCE)
    if not speeds or len(speeds) != len(forces):
        message = f"there are {len(forces)} forces for {len(speeds)} speeds. Give one for each."
        raise entry.error(message, "force_kn")
    if any(later <= earlier for earlier, later in pairwise(speeds)):
        raise entry.error("each speed must be above the one before. Sort them.", "speed_kmh")
    return Effort(speeds, forces, power)


def _brakes(entry: Section) -> Brakes:
    entry.allow(("service_ms2", "emergency_ms2", "build_up_s", "regulated", "friction_force_kn"))
    service = entry.number("service_ms2", limits.ACCELERATION)
    at_least_service = limits.ACCELERATION._replace(low=service)
    some_force = limits.FORCE._replace(low=1)
    return Brakes(
        service=service,
        emergency=entry.number("emergency_ms2", at_least_service, default=service),
        build_up=entry.number("build_up_s", limits.BUILD_UP, default=0.0),
        regulated=entry.flag("regulated"),
        friction_force=entry.number("friction_force_kn", some_force, default=math.inf),
    )
