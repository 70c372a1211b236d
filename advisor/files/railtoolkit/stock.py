"""Railtoolkit rolling stock."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from advisor.base.errors import InputError, suggest
from advisor.base.units import GRAVITY, KMH, KN, PER_MILLE, TONNE
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.files.railtoolkit.common import LABELS, chosen, entries_of, leave_out
from advisor.model.rail import DRY
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle

_POWERED = ("traction unit", "multiple unit")
_VEHICLE_TYPES = (*_POWERED, "passenger", "freight")
_TERM = Range(0, 100, "per mille", PER_MILLE)
_BRAKING = Range(-5, 5, "m/s²")
_NEWTONS = Range(0, 5e7, "N")
_HUNDRED, _HEADWIND = 100 * KMH, 15 * KMH
PASSENGER_BRAKING, FREIGHT_BRAKING = 0.375, 0.225
EFFICIENCIES = {"electric": 0.80, "diesel": 0.33, "steam": 0.08}
"""The format gives none, so these are assumptions."""
ADHESION, ASSUMED_TOP_SPEED = 0.2, 140 * KMH
"""Assumptions, for a unit with no tractive effort: its effort over its driven weight, and, if no
vehicle has a speed limit either, the top speed."""


class UnpoweredError(InputError):
    """A sound file of wagons or coaches alone, which can be described but not run."""

    vehicles: tuple[Vehicle, ...] = ()


def read_stock(root: Section) -> Train:
    stock = _stock(root)
    train, names = _formation(root, stock)
    entries = [stock[name] for name in names]
    vehicles = {name: _vehicle(stock[name]) for name in dict.fromkeys(names)}
    top_speeds = [e.number("speed_limit", limits.TOP_SPEED) for e in entries if "speed_limit" in e]
    rate = _braking(entries)
    efficiencies = [
        EFFICIENCIES[_one_of(entry, "power_type", EFFICIENCIES, "electric")]
        for entry in entries
        if _type(entry) in _POWERED
    ]
    leave_out([entry for name, entry in stock.items() if name not in vehicles], "vehicles")
    root.leave("paths", why="a path is read by --line")
    root.note_unread()
    if not efficiencies:
        raise _unpowered(root, train, tuple(vehicles[name] for name in names))
    # The format has one rotating factor for the train: the mean weighted by empty mass.
    rotating = np.average(
        [vehicles[name].rotating_factor for name in names],
        weights=[entry.number("mass", limits.MASS) for entry in entries],
    )
    vehicles = {name: _rotating(vehicle, float(rotating)) for name, vehicle in vehicles.items()}
    return Train(
        name=train.text("name", train.text("id", root.source.path.stem)),
        vehicles=tuple(vehicles[name] for name in names),
        top_speed=min(top_speeds) if top_speeds else _assumed_top_speed(train, vehicles.values()),
        brakes=Brakes(rate, rate, regulated=True),
        efficiency=efficiencies[0],
        category=_category(entries),
    )


def _category(entries: list[Section]) -> str:
    """A locomotive alone has none."""
    kinds = set(map(_type, entries))
    if "freight" in kinds:
        return "freight"
    return "passenger" if kinds & {"passenger", "multiple unit"} else ""


def _stock(root: Section) -> dict[str, Section]:
    remedy = "Copy in those of its formation."
    remedy = remedy if "trains" in root else "If it is a path, give it with --line."
    stock: dict[str, Section] = {}
    for entry in entries_of(root, "vehicles", remedy):
        if stock.setdefault(entry.text("id"), entry) is not entry:
            raise entry.error("another vehicle has this id. Rename one.", "id")
    return stock


def _formation(root: Section, stock: dict[str, Section]) -> tuple[Section, list[str]]:
    """The entry that names the train, and its vehicles. With no trains, a unit runs alone."""
    if "trains" not in root:
        units = [name for name, entry in stock.items() if _type(entry) in _POWERED]
        names = [units[root.source.pick(units, "powered vehicles")]] if units else list(stock)
        return stock[names[0]], names
    train = chosen(entries_of(root, "trains", ""), "trains")
    names = [str(name) if isinstance(name, str | int) else "?" for name in train.items("formation")]
    if not 0 < len(names) <= limits.MAX_VEHICLES:
        raise train.error(f"give 1 to {limits.MAX_VEHICLES} vehicles.", "formation")
    for name in names:
        if name not in stock:
            raise train.error(f"there is no vehicle '{name}'. {suggest(name, stock)}", "formation")
    return train, names


def _unpowered(root: Section, train: Section, vehicles: tuple[Vehicle, ...]) -> InputError:
    if "trains" in root:
        return train.error("the train has no traction unit or multiple unit. Add one.", "formation")
    error = UnpoweredError(
        f"{root.source.path}: no vehicle is powered, so they cannot run. "
        "Add a traction unit, and their formation under 'trains'."
    )
    error.vehicles = vehicles
    return error


def _assumed_top_speed(train: Section, vehicles: Iterable[Vehicle]) -> float:
    ends = [vehicle.traction.speeds[-1] for vehicle in vehicles if vehicle.traction]
    speed = min(filter(limits.TOP_SPEED.admits, ends), default=ASSUMED_TOP_SPEED)
    train.warn(f"no vehicle has a 'speed_limit', so {speed / KMH:g} km/h is assumed.")
    return speed


def _rotating(vehicle: Vehicle, factor: float) -> Vehicle:
    empty = vehicle.empty and _rotating(vehicle.empty, factor)
    return replace(vehicle, rotating_factor=factor, empty=empty)


def _type(entry: Section) -> str:
    return _one_of(entry, "vehicle_type", _VEHICLE_TYPES)


def _one_of(entry: Section, key: str, words: Collection[str], default: str | None = None) -> str:
    if (word := entry.text(key, default)).casefold() not in words:
        raise entry.error(f"'{word}' is not known. {suggest(word, words)}", key)
    return word.casefold()


def _braking(entries: list[Section]) -> float:
    given = [
        entry.checked(abs(entry.number("a_braking", _BRAKING)), limits.ACCELERATION, "a_braking")
        for entry in entries
        if "a_braking" in entry
    ]
    carries_people = any(_type(entry) in ("passenger", "multiple unit") for entry in entries)
    return min(given, default=PASSENGER_BRAKING if carries_people else FREIGHT_BRAKING)


def _vehicle(entry: Section) -> Vehicle:
    kind, tare = _type(entry), entry.number("mass", limits.MASS)
    load = entry.number("load_limit", limits.MASS._replace(low=0), default=0.0)
    entry.skip(*LABELS)
    if kind == "freight":
        entry.leave("rolling_resistance", why="a wagon's formula has no such term")
    if kind not in _POWERED:
        entry.leave("tractive_effort", "mass_traction", "power_type", why="it is not powered")
    traction = _effort(entry, tare) if kind in _POWERED else None
    loaded = _weighing(entry, tare, tare + load, traction)
    return (
        replace(loaded, load=load, empty=_weighing(entry, tare, tare, traction)) if load else loaded
    )


def _weighing(entry: Section, empty: float, mass: float, traction: Effort | None) -> Vehicle:
    kind = _type(entry)
    base, rolling, air = (
        GRAVITY * entry.number(f"{term}_resistance", _TERM, default=0.0)
        for term in ("base", "rolling", "air")
    )
    driven = 0.0
    if traction:
        driven = _driven_mass(entry, empty)
        a, b, c = base * driven + rolling * (empty - driven), 0.0, air * empty / _HUNDRED**2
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


def _driven_mass(entry: Section, empty: float) -> float:
    return entry.number("mass_traction", Range(0, empty / TONNE * 1.001, "t", TONNE), empty)


def _effort(entry: Section, empty: float) -> Effort:
    if "tractive_effort" not in entry:
        force = ADHESION * GRAVITY * (_driven_mass(entry, empty) or empty)
        entry.warn(f"it has no 'tractive_effort', so {force / KN:.0f} kN is assumed at any speed.")
        return Effort((0.0,), (force,))
    rows = entry.sections("tractive_effort", columns=("speed", "force"))
    pairs = sorted({(r.number("speed", limits.SPEED), r.number("force", _NEWTONS)) for r in rows})
    speeds, forces = tuple(speed for speed, _ in pairs), tuple(force for _, force in pairs)
    if not rows or forces[0] == 0 or any(later <= earlier for earlier, later in pairwise(speeds)):
        raise entry.error("give one force for each speed, above 0 at rest.", "tractive_effort")
    return Effort(speeds, forces)
