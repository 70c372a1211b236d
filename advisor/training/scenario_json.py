"""A whole scenario as JSON, in SI units and to the last bit, for the head of a run record.

The keys are written out here, not taken from the model's fields, so that the model can change
while old records still open.
"""

import math
from typing import Any

import numpy as np

from advisor.base.steps import Steps
from advisor.model.air_brake import Shoes
from advisor.model.etcs import Bands, BrakeModel, BrakePosition, EtcsData, NationalValues
from advisor.model.events import Lesson
from advisor.model.geography import Geography
from advisor.model.line import Line, Restriction, Stop
from advisor.model.posts import Direction, Jump, Posts
from advisor.model.rail import Rail
from advisor.model.scenario import OtherTrain, Scenario
from advisor.model.signalling import Loop, Signal, Signalling
from advisor.model.special_limits import SpecialLimit, SpecialLimits
from advisor.model.timetable import Call, Timetable, Window
from advisor.model.train import Brakes, Couplers, Effort, Energy, Resistance, Train, Vehicle
from advisor.words.measures import Units
from advisor.words.posts import numbered, which_of

Json = dict[str, Any]


def to_json(scenario: Scenario) -> Json:
    """Without its scripted events: the record holds those that happened."""
    line, lesson, rail = scenario.line, scenario.lesson, scenario.rail
    return {
        "name": scenario.name,
        "line": {
            "name": line.name,
            "length": line.length,
            "gradient": line.gradient.rows,
            "curvature": line.curvature.rows,
            "limit": line.limit.rows,
            "stops": [(stop.name, stop.position) for stop in line.stops],
            "posts": (line.posts.origin, line.posts.direction),
            "jumps": _jumps_json(line.posts),
            "special_limits": line.special_limits and _special_json(line.special_limits),
            "curve_constant": line.curve_constant,
            "geography": (g := line.geography)
            and [a.tolist() for a in (g.positions, g.latitudes, g.longitudes)],
            "signals": [(signal.name, signal.position, signal.distant) for signal in line.signals],
            "loops": [(x.name, x.start, x.end, x.turnout_speed) for x in line.loops],
            "neutral": line.neutral.rows,
            "tunnel_factor": line.tunnel_factor.rows,
            "tunnel_area": line.tunnel_area.rows,
        },
        "train": _train_json(scenario.train),
        "service": scenario.timetable.service,
        "calls": _calls_json(scenario.timetable),
        "restrictions": [
            (_post_json(r.from_post), _post_json(r.to_post), r.limit, r.direction)
            for r in scenario.restrictions
        ],
        "rail": (rail.name, rail.adhesion, rail.brake_factor),
        "margin": scenario.margin,
        "running_time": scenario.running_time,
        "lesson": lesson and (lesson.goal, lesson.pass_mark),
        "traffic": [
            (name, _train_json(train), _calls_json(timetable), priority)
            for name, train, timetable, priority in scenario.traffic
        ],
        "priority": scenario.priority,
        "signalling": scenario.signalling,
        "national_values": _national_json(scenario.national_values),
        "units": scenario.units,
    }


def from_json(data: Json) -> Scenario:
    line = data["line"]
    return Scenario(
        data["name"],
        Line(
            line["name"],
            line["length"],
            Steps.of(*line["gradient"]),
            Steps.of(*line["curvature"]),
            Steps.of(*line["limit"]),
            tuple(Stop(*stop) for stop in line["stops"]),
            _posts(line["posts"], line.get("jumps")),
            line["curve_constant"],
            Geography(*np.array(line["geography"])) if line.get("geography") else None,
            tuple(Signal(*signal) for signal in line.get("signals", ())),
            tuple(Loop(*loop) for loop in line.get("loops", ())),
            neutral=Steps.of(*line.get("neutral", Line.neutral.rows)),
            tunnel_factor=Steps.of(*line.get("tunnel_factor", Line.tunnel_factor.rows)),
            tunnel_area=Steps.of(*line.get("tunnel_area", Line.tunnel_area.rows)),
            special_limits=_special(line.get("special_limits")),
            category=data["train"].get("category", ""),
        ),
        _train(data["train"]),
        _timetable(data["calls"], data["service"]),
        tuple(
            Restriction(_post(a), _post(b), v, way and Direction(way))
            for a, b, v, way in data["restrictions"]
        ),
        Rail(*data["rail"]),
        data["margin"],
        data["running_time"],
        lesson=data["lesson"] and Lesson(*data["lesson"]),
        traffic=tuple(
            OtherTrain(name, _train(train), _timetable(calls), priority)
            for name, train, calls, priority in data.get("traffic", ())
        ),
        priority=data.get("priority", 0.0),
        signalling=Signalling(*data.get("signalling", ())),
        national_values=_national_values(data.get("national_values")),
        units=Units(data.get("units", "metric")),
    )


def _post_json(post: float) -> object:
    return post if (which := which_of(post)) is None else (float(post), which)


def _post(data: Any) -> float:
    return numbered(*data) if isinstance(data, list | tuple) else float(data)


def _jumps_json(posts: Posts) -> object:
    return (posts.jumps, posts.length, posts.is_reversed) if posts.jumps else None


def _posts(start: Any, data: Any) -> Posts:
    origin, direction = start
    rows, length, is_reversed = data or ((), math.inf, False)
    jumps = tuple(Jump(position, post, Direction(way)) for position, post, way in rows)
    return Posts(origin, Direction(direction), jumps, length, is_reversed)


def _special_json(limits: SpecialLimits) -> object:
    return limits.general.rows, [
        ((steps.rows.starts, list(map(_finite, steps.rows.values))), category, way)
        for steps, category, way in limits.specials
    ]


def _special(data: Any) -> SpecialLimits | None:
    if data is None:
        return None
    general, rows = data
    specials = (
        SpecialLimit(Steps.of(starts, [_or(v, math.inf) for v in values]), category, way)
        for (starts, values), category, way in rows
    )
    return SpecialLimits(Steps.of(*general), tuple(specials))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _call(
    name: str, post: Any, stops: bool, times: list[float | None], dwell: float | None
) -> Call:
    arrival, departure = (
        Window(_or(times[i], -math.inf), _or(times[i + 1], math.inf)) for i in (0, 2)
    )
    return Call(name, _post(post), stops, arrival, departure, dwell)


def _calls_json(timetable: Timetable) -> list[object]:
    return [
        (
            c.name,
            _post_json(c.post),
            c.stops,
            [_finite(t) for t in (*c.arrival, *c.departure)],
            c.dwell,
        )
        for c in timetable.calls
    ]


def _timetable(calls: list[Any], service: str = "") -> Timetable:
    return Timetable(tuple(_call(*call) for call in calls), service)


def _train_json(train: Train) -> Json:
    brakes = train.brakes
    return {
        "name": train.name,
        "category": train.category,
        "vehicles": [_vehicle_json(vehicle) for vehicle in train.vehicles],
        "top_speed": train.top_speed,
        "brake_rates": (brakes.service, brakes.emergency),
        "build_up": brakes.build_up,
        "regulated": brakes.regulated,
        "friction_force": _finite(brakes.friction_force),
        "efficiency": (train.efficiency, train.regeneration),
        "couplers": train.couplers,
        "etcs": train.etcs and _etcs_json(train.etcs),
        "energy": train.energy,
        "auxiliary_power": train.auxiliary_power,
        "tunnel_factors": train.tunnel_factors,
    }


def _train(train: Json) -> Train:
    service, emergency = train["brake_rates"]
    friction_force = _or(train["friction_force"], math.inf)
    return Train(
        train["name"],
        tuple(map(_vehicle, train["vehicles"])),
        train["top_speed"],
        Brakes(service, emergency, train["build_up"], train["regulated"], friction_force),
        train["efficiency"][0],
        train["efficiency"][1],
        Couplers(*train["couplers"]) if train.get("couplers") else None,
        _etcs(train["etcs"]) if train.get("etcs") else None,
        energy=Energy(train["energy"]) if train.get("energy") else None,
        auxiliary_power=train.get("auxiliary_power", 0.0),
        tunnel_factors=tuple((area, factor) for area, factor in train.get("tunnel_factors", ())),
        category=train.get("category", ""),
    )


def _bands(rows: list[list[float]]) -> Bands:
    starts, values = rows
    return Bands(tuple(starts), tuple(values))


def _etcs_json(etcs: EtcsData) -> Json:
    brake = etcs.brake
    return {
        "position": etcs.position.value,
        "brake": {
            "rates": (brake.emergency, brake.service),
            "build_up": (brake.emergency_build_up, brake.service_build_up),
            "factors": (brake.kdry, brake.kwet),
        }
        if isinstance(brake, BrakeModel)
        else brake,
        "traction_cut_off": etcs.traction_cut_off,
        "service_brake_command": etcs.service_brake_command,
        "traction_cut_off_command": etcs.traction_cut_off_command,
        "adhesion_free_brake": etcs.adhesion_free_brake,
        "rotating_mass": etcs.rotating_mass,
        "under_reading": etcs.under_reading,
    }


def _etcs(data: Json) -> EtcsData:
    if isinstance(brake := data["brake"], dict):
        emergency, service, kdry, kwet = map(_bands, (*brake["rates"], *brake["factors"]))
        emergency_build_up, service_build_up = brake["build_up"]
        brake = BrakeModel(emergency, service, emergency_build_up, service_build_up, kdry, kwet)
    return EtcsData(
        BrakePosition(data["position"]),
        brake,
        data["traction_cut_off"],
        data["service_brake_command"],
        data["traction_cut_off_command"],
        data["adhesion_free_brake"],
        data["rotating_mass"],
        data["under_reading"],
    )


def _national_json(values: NationalValues) -> Json:
    return {
        "kv": values.kv,
        "kr": values.kr,
        "kt": values.kt,
        "available_adhesion": values.available_adhesion,
        "reduced_adhesion": values.reduced_adhesion,
        "release_speed": values.release_speed,
        "service_brake": values.service_brake,
        "speed_error_compensated": values.speed_error_compensated,
    }


def _national_values(data: Json | None) -> NationalValues:
    if data is None:
        return NationalValues()
    return NationalValues(
        _bands(data["kv"]),
        _bands(data["kr"]),
        data["kt"],
        data["available_adhesion"],
        tuple(data["reduced_adhesion"]),
        data["release_speed"],
        data["service_brake"],
        data["speed_error_compensated"],
    )


def _vehicle_json(vehicle: Vehicle) -> Json:
    efforts = {"traction": vehicle.traction, "electric_brake": vehicle.electric_brake}
    return {
        "name": vehicle.name,
        "mass": vehicle.mass,
        "length": vehicle.length,
        "resistance": vehicle.resistance,
        "rotating_factor": vehicle.rotating_factor,
        "driven_mass": vehicle.driven_mass,
        "starting_resistance": vehicle.starting_resistance,
        "shoes": vehicle.shoes,
        "independent_brake": vehicle.independent_brake,
        "continuous_force": _finite(vehicle.continuous_force),
        "fuel_rates": vehicle.fuel_rates,
    } | {key: e and (e.speeds, e.forces, _finite(e.power)) for key, e in efforts.items()}


def _vehicle(data: Json) -> Vehicle:
    traction, electric_brake = (
        rows and Effort(tuple(rows[0]), tuple(rows[1]), _or(rows[2], math.inf))
        for rows in (data["traction"], data["electric_brake"])
    )
    return Vehicle(
        data["name"],
        data["mass"],
        data["length"],
        Resistance(*data["resistance"]),
        data["rotating_factor"],
        data["driven_mass"],
        traction,
        electric_brake,
        starting_resistance=data.get("starting_resistance", 0.0),
        shoes=Shoes(*data.get("shoes", (0.0, 0.0))),
        independent_brake=data.get("independent_brake", 0.0),
        continuous_force=_or(data.get("continuous_force"), math.inf),
        fuel_rates=tuple(data.get("fuel_rates", ())),
    )
