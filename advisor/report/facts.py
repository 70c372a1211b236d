"""What `advisor check` says of a line, a train and the other parts of a run."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import compress, pairwise, product
from typing import NamedTuple, TypeAlias

import numpy as np

from advisor.base.steps import Steps
from advisor.base.units import KM, KMH, KN, KW, KWH, PER_MILLE, TONNE, Floats, figure
from advisor.model.brake_pipe import remotes
from advisor.model.etcs import Bands, BrakeModel, EtcsData, NationalValues
from advisor.model.geography import step_lengths
from advisor.model.line import Line, Restriction
from advisor.model.losses import LossTable
from advisor.model.posts import Posts
from advisor.model.rail import DRY
from advisor.model.ride import Ride
from advisor.model.timetable import Call, Timetable, Window
from advisor.model.train import AirBrakeModel, Energy, Train, Vehicle
from advisor.words.measures import MEASURES, Measures, Unit, clock
from advisor.words.posts import mark_of, posts_json

MOST_LISTED = 30
_AIR_BRAKES = {
    AirBrakeModel.PIPE: "the air flows through the brake pipe",
    AirBrakeModel.FORMULA: "Muianga (2014), which is optimistic for a long train",
}


class Fact(NamedTuple):
    key: str
    value: object
    """For JSON."""
    text: str

    @property
    def label(self) -> str:
        return self.key.partition("_")[0]


def word(key: str, text: str) -> Fact:
    return Fact(key, text, text)


def amount(key: str, value: float, unit: str) -> Fact:
    return Fact(key, figure(value), f"{figure(value):.10g} {unit}".rstrip())


def span(key: str, values: Floats, unit: str) -> Fact:
    ends = [figure(float(values[0])), figure(float(values[-1]))]
    return Fact(key, ends, f"{ends[0]:.10g} to {ends[1]:.10g} {unit}")


Item: TypeAlias = tuple[Mapping[str, object], str]
"""One of a list: for JSON, and as text."""


def listed(key: str, items: Iterable[Item]) -> Fact:
    rows = list(items)
    texts = [text for _, text in rows[:MOST_LISTED]]
    texts += [f"and {len(rows) - MOST_LISTED} more"] if len(rows) > MOST_LISTED else []
    return Fact(key, [record for record, _ in rows], "\n".join(texts) or "none")


def _measures(line: Line | None) -> Measures:
    """The text follows the line's own file, so that the two can be compared. JSON is metric."""
    return MEASURES[(line.posts if line else Posts()).units]


def _limits(line: Line) -> Fact:
    values, unit = np.sort(line.limit.values), _measures(line).speed
    text = span("", values / unit.size, unit.symbol).text
    return span("limits_kmh", values / KMH, "km/h")._replace(text=text)


def _between(line: Line | None, first: float, last: float) -> str:
    unit = _measures(line).post
    return "{} {} to {}".format(unit.symbol, *(_post(unit, post) for post in (first, last)))


def _post(unit: Unit, post: float) -> str:
    return f"{figure(post / unit.size)}{mark_of(post)}"


def _stretches(line: Line, steps: Steps, name: str = "", usual: float = 0.0) -> Iterator[Item]:
    """`name` is that of their value, if it is worth showing."""
    for *ends, value in steps.spans(line.length, usual):
        first, last = map(line.posts.post, ends)
        record = posts_json(from_km=first, to_km=last) | ({name: value} if name else {})
        yield record, _between(line, first, last) + (f", {name} {value:g}" if name else "")


def _jumps(line: Line) -> Iterator[Item]:
    for before, after in pairwise(line.posts.runs):
        first, direction = before.post(before.end), after.direction.name.lower()
        record = {**posts_json(from_km=first, to_km=after.origin), "direction": direction}
        yield record, f"{_between(line, first, after.origin)}, then {direction}"


def _special_limits(line: Line) -> Iterator[Item]:
    """The range of the limits that each category meets, in each direction."""
    categories = ["", *line.special_limits.categories] if line.special_limits else []
    for category, turned in product(categories, (line, line.reversed()) if categories else ()):
        limits, end = _limits(turned.for_category(category)), turned.stops[-1].name
        record = {"category": category or None, "to": end, "limits_kmh": limits.value}
        yield record, f"{category or 'any other train'} to {end}: {limits.text}"


def _stops(line: Line) -> Iterator[Item]:
    unit = _measures(line).post
    for stop in line.stops:
        post = line.posts.post(stop.position)
        text = f"{unit.symbol} {_post(unit, post):<9} {stop.name}"
        yield {"name": stop.name, **posts_json(km=post)}, text


def of_line(line: Line) -> list[Fact]:
    posts, curved = line.posts, line.curvature.values[line.curvature.values > 0]
    factors = _stretches(line, line.tunnel_factor, "factor", usual=1.0)
    reverses = [line.reverses_at(stop.position) for stop in line.stops]
    ends = np.array([posts.post(0), posts.post(line.length)])
    return [
        amount("length_m", line.length, "m"),
        span("posts_km", ends / KM, "km")._replace(text=_between(line, *ends)),
        listed("jumps", _jumps(line)),
        span("gradients_permille", np.sort(line.gradient.values) / PER_MILLE, "‰"),
        amount("rise_m", line.gradient.mean(0, line.length) * line.length, "m"),
        _limits(line),
        listed("special_limits", _special_limits(line)),
        span("radii_m", np.sort(1 / curved), "m")
        if len(curved)
        else Fact("radii_m", None, "straight"),
        amount("coordinates", len(line.geography.positions) if line.geography else 0, "points"),
        amount("signals", len(line.signals), ""),
        amount("loops", len(line.loops), ""),
        listed("neutral_sections", _stretches(line, line.neutral)),
        listed("tunnels", [*factors, *_stretches(line, line.tunnel_area, "area_m2")]),
        listed("stops", _stops(line)),
        listed("reversals", compress(_stops(line), reverses)),
    ]


def of_train(train: Train) -> list[Fact]:
    speeds = np.linspace(0, train.top_speed, 200)
    forces = train.traction(speeds, DRY)
    energy = Energy.DIESEL if train.is_diesel else Energy.ELECTRIC
    return [
        word("train", train.name),
        Fact("category", train.category or None, train.category or "none"),
        amount("vehicles", len(train.vehicles), ""),
        amount("mass_t", train.mass / TONNE, "t"),
        amount("length_m", train.length, "m"),
        amount("speed_kmh", train.top_speed / KMH, "km/h at most"),
        amount("effort_kn", round(forces[0] / KN, 1), "kN at rest"),
        amount("power_kw", round((forces * speeds).max() / KW), "kW at the wheel"),
        span("brakes_ms2", np.array([train.brakes.service, train.brakes.emergency]), "m/s²"),
        *of_air_brake(train),
        amount("efficiency", train.efficiency, "at half to full load" if train.losses else ""),
        of_losses(train.losses),
        Fact("energy", energy, energy if train.energy else f"{energy}, by its efficiency"),
        amount("auxiliary_kw", train.auxiliary_power / KW, "kW"),
        of_etcs(train.etcs),
    ]


def of_losses(table: LossTable | None) -> Fact:
    if table is None:
        return Fact("losses", None, "no table")
    speeds, loads = table.traction.speeds, table.traction.loads
    value = {"speeds": len(speeds), "loads": len(loads), "regenerates": bool(table.braking)}
    text = f"{len(loads)} loads at {len(speeds)} speeds up to {speeds[-1] / KMH:.0f} km/h"
    return Fact("losses", value, text + (", both ways" if table.braking else ", under power"))


def of_air_brake(train: Train) -> list[Fact]:
    if not train.brakes_by_shoes:
        return []
    text = f"{train.air_brake}: {_AIR_BRAKES[train.air_brake]}"
    return [
        Fact("air_brake", train.air_brake, text),
        amount("delay_s", round(train.brakes.build_up, 1), "s for the service brake, on average"),
        amount("remotes", len(remotes(train.vehicles)), "groups of locomotives"),
        amount("radio_s", train.remote_delay, "s to them"),
        amount("drawbars", sum(vehicle.has_drawbar for vehicle in train.vehicles), ""),
    ]


def of_wagons(vehicles: Sequence[Vehicle]) -> list[Fact]:
    return [
        word("train", ", ".join(vehicle.name for vehicle in vehicles[:MOST_LISTED])),
        amount("vehicles", len(vehicles), ""),
        amount("mass_t", sum(vehicle.mass for vehicle in vehicles) / TONNE, "t"),
        amount("length_m", sum(vehicle.length for vehicle in vehicles), "m"),
    ]


def _keyed(key: str, values: dict[str, object]) -> Fact:
    """Under the keys that a TOML file gives them by."""
    rows = (f"{name} = {json.dumps(value)}" for name, value in values.items() if value is not None)
    return Fact(key, values, "\n".join(rows))


def _banded(bands: Bands, unit: float = KMH) -> object:
    """One number, or pairs of a band's start and its value."""
    pairs = [(figure(start / unit), figure(value)) for start, value in zip(*bands, strict=True)]
    return pairs if len(pairs) > 1 else pairs[0][1]


def of_etcs(data: EtcsData | None) -> Fact:
    if data is None:
        return Fact("etcs", None, "none: the simple curves supervise it")
    brake: dict[str, object] = {"brake_percent": data.brake}
    if isinstance(model := data.brake, BrakeModel):
        brake = {
            "emergency_ms2": _banded(model.emergency),
            "service_ms2": _banded(model.service),
            "kdry": _banded(model.kdry),
            "kwet": _banded(model.kwet),
            "emergency_build_up_s": model.emergency_build_up,
            "service_build_up_s": model.service_build_up,
        }
    return _keyed(
        "etcs",
        {
            "position": data.position.value,
            **brake,
            "traction_cut_off_s": data.traction_cut_off,
            "service_brake_command": data.service_brake_command,
            "traction_cut_off_command": data.traction_cut_off_command,
            "adhesion_free_brake": data.adhesion_free_brake,
            "rotating_mass_percent": data.rotating_mass and figure(100 * data.rotating_mass),
            "speed_error_percent": figure(100 * data.under_reading),
        },
    )


def of_national_values(values: NationalValues) -> Fact:
    return _keyed(
        "national_values",
        {
            "kv": _banded(values.kv),
            "kr": _banded(values.kr, 1.0),
            "kt": values.kt,
            "available_adhesion": values.available_adhesion,
            "reduced_adhesion_ms2": values.reduced_adhesion,
            "release_speed_kmh": figure(values.release_speed / KMH),
            "service_brake": values.service_brake,
            "speed_error_compensated": values.speed_error_compensated,
        },
    )


def of_restrictions(
    restrictions: Sequence[Restriction], line: Line | None, key: str = "restrictions"
) -> Fact:
    return listed(key, (_restriction(each, line) for each in restrictions))


def _restriction(each: Restriction, line: Line | None) -> Item:
    direction = each.direction.name.lower() if each.direction else "both"
    hours, unit = _hours(each.hours or ()), _measures(line).speed
    ends = posts_json(from_km=each.from_post, to_km=each.to_post)
    record = {**ends, "limit_kmh": figure(each.limit / KMH), "direction": direction}
    place = _between(line, each.from_post, each.to_post)
    parts = [f"{place}: {figure(each.limit / unit.size):g} {unit.symbol}", direction, *hours]
    return record | ({"hours": hours} if hours else {}), ", ".join(parts)


def _hours(spells: Sequence[Window]) -> list[str]:
    """Hours that come round daily are given once."""
    return list(dict.fromkeys(map(_times, spells)))


def _times(window: Window) -> str:
    return "..".join(dict.fromkeys(clock(t) if np.isfinite(t) else "" for t in window))


def of_ride(ride: Ride) -> list[Fact]:
    has_fix = ~np.isnan(ride.latitude)
    north, east = ride.latitude[has_fix], ride.longitude[has_fix]

    def known(key: str, values: Floats, unit: str) -> Fact:
        values = np.sort(values[~np.isnan(values)]).round(1)
        return span(key, values, unit) if len(values) else Fact(key, None, "none")

    return [
        amount("points", len(ride), ""),
        amount("fixes", len(north), ""),
        word("start", f"{datetime.fromtimestamp(ride.time[0], UTC):%Y-%m-%dT%H:%M:%SZ}"),
        amount("time_s", np.ptp(ride.time), "s"),
        amount("gap_s", np.diff(ride.time[has_fix]).max(initial=0), "s at most between fixes"),
        amount("length_m", round(step_lengths(north, east).sum()), "m"),
        known("speeds_kmh", ride.speed / KMH, "km/h"),
        known("heights_m", ride.height, "m"),
        known("accuracy_m", ride.accuracy, "m"),
        known("power_kw", ride.power / KW, "kW"),
        known("energy_kwh", ride.energy / KWH, "kWh"),
    ]


def of_timetable(timetable: Timetable) -> Fact:
    return listed("calls", map(_call, timetable.calls))


def _call(call: Call) -> Item:
    arrive, leave = _times(call.arrival), _times(call.departure)
    record = {"name": call.name, "stops": call.stops, "arrival": arrive, "departure": leave}
    return record, f"{'stop' if call.stops else 'pass'} {arrive:>18} {leave:>8}  {call.name}"
