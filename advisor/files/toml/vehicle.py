"""One vehicle of a TOML train."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from advisor.base.units import GRAVITY, KMH, TONNE
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.model import resistance
from advisor.model.air_brake import Shoes
from advisor.model.levers import NOTCHES
from advisor.model.train import NO_SHOES, Effort, Resistance, Vehicle

VEHICLE_KEYS = (
    *("mass_t", "load_t", "length_m", "rotating_factor", "driven_mass_t"),
    *("resistance_permille", "resistance", "starting_permille"),
    *("traction", "electric_brake", "independent_brake_kn", "rigging", "fuel_l_h"),
)
_FORMS = {
    "davis": (),
    "aar": ("drag_coefficient", "poor_track"),
    "canadian-national": ("streamlining",),
}
_EFFORT_KEYS = ("force_kn", "speed_kmh", "power_kw")
_NEWTONS_PER_PSI_CM2 = 0.6894757


def vehicle_of(entry: Section, name: str) -> Vehicle:
    tare = entry.number("mass_t", limits.MASS)
    load = entry.number("load_t", limits.MASS._replace(low=0), default=0.0)
    if not load:
        return _weighing(entry, name, tare, is_empty=False)
    loaded = _weighing(entry, name, tare + load, is_empty=False)
    return replace(loaded, load=load, empty=_weighing(entry, name, tare, is_empty=True))


def _weighing(entry: Section, name: str, mass: float, *, is_empty: bool) -> Vehicle:
    is_driven = "traction" in entry or "electric_brake" in entry
    up_to_mass = limits.MASS._replace(high=mass / TONNE * (1 + 1e-12))
    running = _resistance(entry, mass)
    starting = entry.number("starting_permille", limits.RESISTANCE_TERMS[0], default=0.0)
    traction = entry.section("traction") if "traction" in entry else None
    pulls, brakes = _efforts(entry, "traction", "continuous_kn"), _efforts(entry, "electric_brake")
    return Vehicle(
        name=name,
        mass=mass,
        length=entry.number("length_m", limits.VEHICLE_LENGTH),
        resistance=running,
        rotating_factor=entry.number("rotating_factor", limits.ROTATING_FACTOR, default=1.0),
        driven_mass=entry.number("driven_mass_t", up_to_mass, default=mass if is_driven else 0.0),
        traction=pulls[-1] if pulls else None,
        electric_brake=brakes[-1] if brakes else None,
        starting_resistance=max(starting * mass * GRAVITY - running.a, 0.0),
        shoes=_shoes(entry.section("rigging"), is_empty) if "rigging" in entry else NO_SHOES,
        independent_brake=entry.number("independent_brake_kn", limits.FORCE, default=0.0),
        continuous_force=(
            traction.number("continuous_kn", limits.FORCE, math.inf) if traction else math.inf
        ),
        fuel_rates=_fuel_rates(entry) if "fuel_l_h" in entry else (),
        traction_notches=pulls[:-1],
        brake_notches=brakes[:-1],
    )


def _resistance(entry: Section, mass: float) -> Resistance:
    key = "resistance_permille"
    if "resistance" in entry and key not in entry:
        return _by_formula(entry.section("resistance"), mass, "traction" in entry)
    terms = entry.items(key)
    if len(terms) != len(limits.RESISTANCE_TERMS):
        raise entry.error("give three numbers, [a, b, c] of a + b·V + c·V² with V in km/h.", key)
    shares = (
        entry.checked(entry.as_float(term, key) * within.scale, within, key)
        for term, within in zip(terms, limits.RESISTANCE_TERMS, strict=True)
    )
    return Resistance(*(share * mass * GRAVITY for share in shares))


def _by_formula(entry: Section, mass: float, is_locomotive: bool) -> Resistance:
    form = entry.choice("form", _FORMS)
    entry.allow(("form", "axles", "area_m2", *_FORMS[form]))
    axles = round(entry.number("axles", Range(1, 1000)))
    area = entry.number("area_m2", Range(0, 40, "m²"))
    if form == "davis":
        return resistance.davis(mass, axles, area, is_locomotive=is_locomotive)
    if form == "aar":
        drag_area = area * entry.number("drag_coefficient", Range(0, 10))
        return resistance.aar(mass, axles, drag_area, is_track_poor=entry.flag("poor_track"))
    return resistance.canadian_national(
        mass, axles, area, entry.number("streamlining", Range(0, 50))
    )


def _efforts(vehicle: Section, key: str, *more_keys: str) -> tuple[Effort, ...]:
    """The whole effort comes last, after the lower notches if they are given."""
    if key not in vehicle:
        return ()
    entry = vehicle.section(key)
    entry.allow((*_EFFORT_KEYS, "notches", *more_keys))
    if "notches" not in entry:
        return (_effort(entry),)
    for own in _EFFORT_KEYS:
        if own in entry:
            raise entry.error("the last of 'notches' is the whole effort. Remove this.", own)
    notches = entry.sections("notches")
    if len(notches) != NOTCHES:
        message = f"there are {len(notches)}. Give a table for each of notches 1 to {NOTCHES}."
        raise entry.error(message, "notches")
    for notch in notches:
        notch.allow(_EFFORT_KEYS)
    efforts = tuple(map(_effort, notches))
    corners = [speed for effort in efforts for speed in effort.speeds]
    speeds = np.union1d(corners, np.arange(limits.TOP_SPEED.high * limits.TOP_SPEED.scale))
    for notch, (lower, higher) in zip(notches[1:], pairwise(efforts), strict=True):
        if len(weaker := speeds[higher.at(speeds) < lower.at(speeds) - 1]):
            message = (
                f"at {weaker[0] / KMH:.0f} km/h it is weaker than the notch before. Sort them."
            )
            raise notch.error(message)
    return efforts


def _effort(entry: Section) -> Effort:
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


def _shoes(entry: Section, is_empty: bool) -> Shoes:
    factors = {
        "piston_cm2": Range(1, 5000, "cm²", _NEWTONS_PER_PSI_CM2),
        "cylinders": Range(1, 50),
        "lever_ratio": Range(0.1, 50),
        "efficiency": limits.EFFICIENCY,
        "friction": Range(0.01, 1),
    }
    entry.allow((*factors, "spring_psi", "empty_share"))
    empty_share = entry.number("empty_share", limits.EFFICIENCY, default=1.0)
    force = math.prod(entry.number(key, within) for key, within in factors.items())
    spring = entry.number("spring_psi", Range(0, 12, "psi"), default=0.0)
    return Shoes(force * (empty_share if is_empty else 1.0), spring)


def _fuel_rates(entry: Section) -> tuple[float, ...]:
    rates = entry.numbers("fuel_l_h", Range(0, 10_000, "l/h", 1 / 3600))
    if len(rates) != NOTCHES + 1 or any(later <= earlier for earlier, later in pairwise(rates)):
        raise entry.error("give nine rising rates: idle, and notches 1 to 8.", "fuel_l_h")
    return rates
