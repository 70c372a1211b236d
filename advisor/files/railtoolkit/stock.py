"""Railtoolkit rolling stock."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from advisor.files import limits
from advisor.files.document import Section
from advisor.files.limits import Range
from advisor.files.railtoolkit.common import chosen
from advisor.model.errors import suggest
from advisor.model.rail import DRY
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle
from advisor.model.units import GRAVITY, KMH, PER_MILLE, TONNE

_POWERED = ("traction unit", "multiple unit")
_TYPES = (*_POWERED, "passenger", "freight")
_TERM = Range(0, 100, "per mille", PER_MILLE)
_BRAKING = Range(-5, 5, "m/s²")
_NEWTONS = Range(0, 5e7, "N")
_HUNDRED, _HEADWIND = 100 * KMH, 15 * KMH
PASSENGER_BRAKING, FREIGHT_BRAKING = 0.375, 0.225
EFFICIENCIES = {"electric": 0.80, "diesel": 0.33, "steam": 0.08}
"""The format gives none, so these are assumptions."""


def read_stock(root: Section) -> Train:
    train = chosen(root, "trains", "If it is a path, give it with --line.")
    stock = {entry.text("id"): entry for entry in root.sections("vehicles")}
    names = [str(name) if isinstance(name, str | int) else "?" for name in train.items("formation")]
    if not 0 < len(names) <= limits.MAX_VEHICLES:
        raise train.error(f"give 1 to {limits.MAX_VEHICLES} vehicles.", "formation")
    for name in names:
        if name not in stock:
            raise train.error(f"there is no vehicle '{name}'. {suggest(name, stock)}", "formation")
    entries = [stock[name] for name in names]
    vehicles = {name: _vehicle(stock[name]) for name in set(names)}
    powered = [entry for entry in entries if _type(entry) in _POWERED]
    if not powered:
        raise train.error("the train has no traction unit or multiple unit. Add one.", "formation")
    # The format has one rotating factor for the train: the mean weighted by empty mass.
    rotating = np.average(
        [vehicles[name].rotating_factor for name in names],
        weights=[entry.number("mass", limits.MASS) for entry in entries],
    )
    top_speeds = [e.number("speed_limit", limits.TOP_SPEED) for e in entries if "speed_limit" in e]
    rate = _braking(entries)
    return Train(
        name=train.text("name", train.text("id", root.source.path.stem)),
        vehicles=tuple(replace(vehicles[name], rotating_factor=float(rotating)) for name in names),
        top_speed=min(top_speeds or [powered[0].number("speed_limit", limits.TOP_SPEED)]),
        brakes=Brakes(rate, rate, regulated=True),
        efficiency=EFFICIENCIES.get(powered[0].text("power_type", ""), EFFICIENCIES["electric"]),
    )


def _type(entry: Section) -> str:
    if (kind := entry.text("vehicle_type")) not in _TYPES:
        raise entry.error(f"'{kind}' is not known. {suggest(kind, _TYPES)}", "vehicle_type")
    return kind


def _braking(entries: list[Section]) -> float:
    given = [
        entry.checked(abs(entry.number("a_braking", _BRAKING)), limits.ACCELERATION, "a_braking")
        for entry in entries
        if "a_braking" in entry
    ]
    carries_people = any(_type(entry) in ("passenger", "multiple unit") for entry in entries)
    return min(given, default=PASSENGER_BRAKING if carries_people else FREIGHT_BRAKING)


def _vehicle(entry: Section) -> Vehicle:
    kind, empty = _type(entry), entry.number("mass", limits.MASS)
    mass = empty + entry.number("load_limit", limits.MASS._replace(low=0), default=0.0)
    base, rolling, air = (
        GRAVITY * entry.number(f"{term}_resistance", _TERM, default=0.0)
        for term in ("base", "rolling", "air")
    )
    traction, driven = None, 0.0
    if kind in _POWERED:
        driven = entry.number("mass_traction", Range(0, empty / TONNE * 1.001, "t", TONNE), empty)
        a, b, c = base * driven + rolling * (empty - driven), 0.0, air * empty / _HUNDRED**2
        traction = _effort(entry)
        # The table is what the unit really pulls on dry rail, so adhesion must not cut it there.
        grip = DRY.adhesion_at(np.array(traction.speeds)) * GRAVITY
        driven = max(driven, float((traction.forces / grip).max()))
    else:
        a, c = base * mass, air * mass / _HUNDRED**2
        b = rolling * mass / _HUNDRED if kind == "passenger" else 0.0
    wind = 0.0 if kind == "freight" else _HEADWIND
    return Vehicle(
        name=entry.text("name", entry.text("id")),
        mass=mass,
        length=entry.number("length", limits.VEHICLE_LENGTH),
        resistance=Resistance(a + c * wind**2, b + 2 * c * wind, c),
        rotating_factor=entry.number(
            "rotation_mass", limits.ROTATING_FACTOR, 1.09 if traction else 1.06
        ),
        driven_mass=driven,
        traction=traction,
    )


def _effort(entry: Section) -> Effort:
    rows = entry.sections("tractive_effort", columns=("speed", "force"))
    speeds = tuple(row.number("speed", limits.SPEED) for row in rows)
    forces = tuple(row.number("force", _NEWTONS) for row in rows)
    if not rows or forces[0] == 0 or any(later <= earlier for earlier, later in pairwise(speeds)):
        raise entry.error("give rising speeds, and a force above 0 at rest.", "tractive_effort")
    return Effort(speeds, forces)
