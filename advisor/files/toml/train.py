"""The TOML train: one unit, or a list of vehicles."""

import math
from dataclasses import replace

from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.files.core.source import Source, locate, open_source
from advisor.files.core.spelling import fold
from advisor.files.toml.etcs import etcs_of
from advisor.files.toml.parse import parse_toml
from advisor.files.toml.vehicle import VEHICLE_KEYS, vehicle_of
from advisor.model.brake_pipe import LONGEST_REACH, PipeResponse, remotes
from advisor.model.freight import air_brakes, fuel_losses
from advisor.model.train import AirBrakeModel, Brakes, Couplers, Energy, Train, Vehicle

_TRAIN_KEYS = ("format", "name", "top_speed_kmh", "efficiency", "regeneration", "brakes")
_OPTIONAL_KEYS = ("category", "energy", "auxiliary_kw", "losses")
_LONG_KEYS = ("air_brake", "remote_delay_s")
_GEARS = ("mark-50", "linear")
LINEAR_GEAR = 4.33e6
REMOTE_DELAY = Range(0, 30, "s")


def read_train(source: Source) -> Train:
    root = parse_toml(source)
    if "line" in root:
        raise source.error("this is a scenario, not a train. Give it without --train.")
    tables = ("vehicles", "couplers", "etcs")
    root.allow((*_TRAIN_KEYS, *_OPTIONAL_KEYS, *_LONG_KEYS, *VEHICLE_KEYS, *tables))
    name = root.text("name", source.path.stem)
    vehicles = _listed_vehicles(root) if "vehicles" in root else (vehicle_of(root, name),)
    if not any(vehicle.traction and vehicle.traction.forces[0] > 0 for vehicle in vehicles):
        raise root.error(
            "the train cannot start. Give it a 'force_kn' above 0 at rest.", "traction"
        )
    is_long = "couplers" in root
    if not is_long:
        _refuse_long_keys(root, vehicles)
    model = AirBrakeModel(root.choice("air_brake", tuple(AirBrakeModel), AirBrakeModel.FORMULA))
    remote_delay = root.number("remote_delay_s", REMOTE_DELAY, default=0.0)
    if remote_delay and not remotes(vehicles):
        root.warn("every locomotive is at the front, so this does nothing.", "remote_delay_s")
    top_speed = root.number("top_speed_kmh", limits.TOP_SPEED)
    length = sum(vehicle.length for vehicle in vehicles)
    has_fuel = not is_long and all(vehicle.fuel_rates for vehicle in vehicles if vehicle.traction)
    has_table = "losses" in root or (has_fuel and "efficiency" not in root)
    train = Train(
        name=name,
        vehicles=vehicles,
        top_speed=top_speed,
        brakes=(
            _air_brakes(root, vehicles, model, remote_delay)
            if is_long
            else _brakes(root.section("brakes"))
        ),
        efficiency=1.0 if has_table else root.number("efficiency", limits.EFFICIENCY),
        regeneration=root.number("regeneration", limits.SHARE, default=0.0),
        couplers=_couplers(root.section("couplers")) if is_long else None,
        etcs=etcs_of(root.section("etcs"), length, top_speed) if "etcs" in root else None,
        energy=_energy(root) if "energy" in root else None,
        auxiliary_power=root.number("auxiliary_kw", limits.AUXILIARY_POWER, default=0.0),
        # Spelt as it is in a line table's headings.
        category=fold(root.text("category", "")),
        air_brake=model,
        remote_delay=remote_delay,
    )
    train = _with_losses(root, train) if has_table else train
    root.note_unread(may_restrict=False)
    return train


def _with_losses(root: Section, train: Train) -> Train:
    from advisor.files.core.losses import with_losses
    from advisor.files.tables.losses import read_losses

    for key in ("efficiency", "regeneration"):
        if key in root:
            raise root.error("the train's table stands in its place. Remove one.", key)
    if "losses" not in root and (fuel := fuel_losses(train)):
        return with_losses(train, fuel, lambda message: root.error(message, "fuel_l_h"))
    with root.blaming("losses"):
        location = locate(root.text("losses"), "loss table", root.source.path.parent)
        table = read_losses(open_source(location, "loss table"))
    if table.traction.speeds[-1] < 0.99 * train.top_speed:
        root.warn("it ends below the top speed, so its last speed's losses hold above.", "losses")
    if not table.braking and any(vehicle.electric_brake for vehicle in train.vehicles):
        root.warn("it has no 'regen_loss_kw', so the electric brake returns nothing.", "losses")
    return with_losses(train, table, lambda message: root.error(message, "losses"))


def _refuse_long_keys(root: Section, vehicles: tuple[Vehicle, ...]) -> None:
    remedy = "Give the train 'couplers' in place of 'brakes', or remove"
    for key in _LONG_KEYS:
        if key in root:
            raise root.error(f"only a long train has this. {remedy} it.", key)
    if any(v.has_drawbar or v.traction_notches or v.brake_notches for v in vehicles):
        raise root.error(f"only a long train has 'notches' or 'drawbar_set'. {remedy} them.")


def _energy(root: Section) -> Energy:
    if (name := root.text("energy").casefold()) not in tuple(Energy):
        raise root.error(f"'{name:.40}' is not known. Give 'electric' or 'diesel'.", "energy")
    return Energy(name)


def _listed_vehicles(root: Section) -> tuple[Vehicle, ...]:
    for key in VEHICLE_KEYS:
        if key in root:
            raise root.error("the train has [[vehicles]]. Move this into each vehicle.", key)
    vehicles: list[Vehicle] = []
    for number, entry in enumerate(root.sections("vehicles"), 1):
        entry.allow(("name", "count", "like", "empty", "drawbar_set", *VEHICLE_KEYS))
        count = entry.whole_number("count", default=1)
        if len(vehicles) + count > limits.MAX_VEHICLES:
            message = f"the train has over {limits.MAX_VEHICLES} vehicles. Shorten it."
            raise entry.error(message, "count")
        entry = entry.over(_pattern(entry)) if "like" in entry else entry
        vehicle = vehicle_of(entry, entry.text("name", f"vehicle {number}"))
        vehicles += _in_sets(entry, (entry.flag("empty") and vehicle.empty) or vehicle, count)
    return tuple(vehicles)


def _in_sets(entry: Section, vehicle: Vehicle, count: int) -> list[Vehicle]:
    """Drawbars join the vehicles of a set, and couplers join the sets."""
    size = entry.whole_number("drawbar_set", default=1)
    if count % size:
        message = f"{count} vehicles do not make whole sets of {size}. Change this or 'count'."
        raise entry.error(message, "drawbar_set")
    empty = vehicle.empty and replace(vehicle.empty, has_drawbar=True)
    joined = replace(vehicle, has_drawbar=True, empty=empty)
    return [vehicle, *[joined] * (size - 1)] * (count // size)


def _pattern(entry: Section) -> Section:
    """The built-in vehicle, or the vehicle's file, that an entry is like."""
    with entry.blaming("like"):
        location = locate(entry.text("like"), "vehicle", entry.source.path.parent)
        pattern = parse_toml(open_source(location, "vehicle"))
        pattern.allow(("format", "name", *VEHICLE_KEYS))
    return pattern


def _couplers(entry: Section) -> Couplers:
    entry.allow(("gear", "slack_mm", "stiffness_kn_mm", "strength_kn"))
    usual = Couplers()
    gear = entry.choice("gear", _GEARS, _GEARS[0])
    if gear != "linear" and "stiffness_kn_mm" in entry:
        raise entry.error("only a linear gear has one stiffness. Remove it.", "stiffness_kn_mm")
    stiffness = entry.number("stiffness_kn_mm", Range(0.5, 500, "kN/mm", 1e6), LINEAR_GEAR)
    return Couplers(
        entry.number("slack_mm", Range(0, 500, "mm", 1e-3), usual.slack),
        stiffness if gear == "linear" else 0.0,
        entry.number("strength_kn", limits.FORCE._replace(low=10), usual.strength),
    )


def _air_brakes(
    root: Section, vehicles: tuple[Vehicle, ...], model: AirBrakeModel, remote_delay: float
) -> Brakes:
    if "brakes" in root:
        raise root.error("a train with couplers brakes by its rigging. Remove this.", "brakes")
    if len(vehicles) < 2 or any(v.length < 1 or (v.empty or v).mass < 2000 for v in vehicles):
        raise root.error("they need two or more vehicles, of at least 1 m and 2 t.", "couplers")
    if not any(vehicle.shoes.force_per_psi for vehicle in vehicles):
        raise root.error("no vehicle has a 'rigging', so the train has no brake.", "couplers")
    reach = PipeResponse.of(vehicles, remote_delay).reach
    if model is AirBrakeModel.PIPE and reach > LONGEST_REACH:
        raise root.error(
            f"a locomotive would feed {reach:.0f} m of brake pipe, and can feed "
            f"{LONGEST_REACH:.0f} m. Shorten the train, or put a locomotive further back.",
            "air_brake",
        )
    brakes = air_brakes(vehicles, model, remote_delay)
    if not limits.ACCELERATION.admits(brakes.service):
        message = f"as the rigging's service rate, {limits.ACCELERATION.complaint(brakes.service)}"
        raise root.error(message, "vehicles")
    return brakes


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
