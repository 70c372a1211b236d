"""A whole scenario as JSON, in SI units and to the last bit, for the header of a run record.

It leaves out the scripted events, because the record's frames hold those that happened.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from operator import attrgetter
from typing import Any

import numpy as np

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.model.air_brake import Shoes
from advisor.model.etcs import Bands, BrakeModel, BrakePosition, EtcsData, NationalValues
from advisor.model.events import Lesson
from advisor.model.geography import Geography
from advisor.model.levers import NOTCHES
from advisor.model.line import Line, Restriction, Stop
from advisor.model.losses import LossMap, LossTable
from advisor.model.posts import Direction, Jump, Posts
from advisor.model.rail import Rail
from advisor.model.scenario import OtherTrain, Scenario
from advisor.model.signalling import Loop, Signal, Signalling
from advisor.model.special_limits import SpecialLimit, SpecialLimits
from advisor.model.timetable import Call, Timetable, Window
from advisor.model.train import (
    AirBrakeModel,
    Brakes,
    Couplers,
    Effort,
    Energy,
    Resistance,
    Train,
    Vehicle,
)
from advisor.training.shapes import (
    FLAG,
    TEXT,
    MisfitError,
    Shape,
    either,
    keyed,
    made,
    many,
    nullable,
    number,
    one_of,
    require,
    row,
    since,
)
from advisor.words.measures import Units
from advisor.words.posts import Repeated


def _within(values: limits.Range) -> Shape:
    return number(values.low * values.scale, values.high * values.scale)


def _table(make: Callable[..., Any], least: int = 1, **columns: Shape) -> Shape:
    """Columns of one length, of which the first must rise. A field may also be a single value."""

    def checked(**values: Any) -> Any:
        lengths = {len(each) for each in values.values() if isinstance(each, tuple)}
        require(len(lengths) == 1, "should have lists of one length")
        return make(**values)

    (first, shape), *others = columns.items()
    return row(checked, {first: many(shape, least, float), **dict(others)})


def _steps(value: Shape) -> Shape:
    return _table(Steps.of, starts=_PLACE, values=many(value))


def _bands(value: Shape) -> Shape:
    return _table(Bands, starts=number(0, 1e5), values=many(value))


def _geography(**columns: tuple[float, ...]) -> Geography:
    return Geography(**{name: np.array(values) for name, values in columns.items()})


def _check_calls(scenario: Scenario, path: str) -> None:
    posts = scenario.line.posts
    places = [posts.readings(call.post) for call in scenario.timetable.calls]
    order = [each[0] for each in places]
    is_on_line = -1 <= order[0] < order[-1] <= scenario.line.length + 1
    if not is_on_line or order != sorted(order) or any(len(each) > 1 for each in places):
        raise MisfitError("should lie in order along line.length, by line.posts and jumps", path)


def _scenario(*, line: Line, train: Train, **rest: Any) -> Scenario:
    # The stored limits are already those of the train's category.
    scenario = Scenario(line=replace(line, category=train.category), train=train, **rest)
    _check_calls(scenario, ".calls")
    for n, other in enumerate(scenario.traffic):
        if any(len(line.posts.readings(call.post)) > 1 for call in other.timetable.calls):
            raise MisfitError("should say which of a repeated post is meant", f".traffic[{n}]")
        _check_calls(scenario.run_of(other), f".traffic[{n}].calls")
    return scenario


_ANY_POST, _SHARE, _ANY_FORCE = _within(limits.POST), _within(limits.SHARE), _within(limits.FORCE)
_LIMIT, _VELOCITY, _RATE = map(_within, (limits.SPEED_LIMIT, limits.SPEED, limits.ACCELERATION))
_PLACE, _LENGTH = number(-1e4, 2e7), _within(limits.LINE_LENGTH)
_BUILD_UP, _CORRECTION = _within(limits.BUILD_UP), _within(limits.CORRECTION)
_DIRECTION, _PRIORITY, _CLOCK_TIME = one_of(Direction), number(-100, 100), number(-1e7, 1e7)
_POSITION = attrgetter("position")
_REPEATED = {"real": _ANY_POST, "which": made(int, number(0, 9999))}
_POST = either(list, row(lambda real, which: Repeated(real, which), _REPEATED), _ANY_POST, Repeated)

_JUMP = row(Jump, {"position": _PLACE, "post": _ANY_POST, "direction": _DIRECTION})
_JUMPS = {
    "posts.jumps": many(_JUMP, rising=_POSITION),
    "posts.length": nullable(_LENGTH, inf),
    "posts.is_reversed": FLAG,
}
_SPECIAL = {"steps": _steps(nullable(_LIMIT, inf)), "category": TEXT, "is_forwards": nullable(FLAG)}
_SPECIALS = {"general": _steps(_LIMIT), "specials": many(row(SpecialLimit, _SPECIAL))}
_DEGREES = {"latitudes": many(number(-90, 90)), "longitudes": many(number(-360, 360))}
_SIGNAL = row(Signal, {"name": TEXT, "position": _PLACE, "distant": number(0, 1e5)})
_LOOP = row(Loop, {"name": TEXT, "start": _PLACE, "end": _PLACE, "turnout_speed": _LIMIT})
_LINE = {
    "name": TEXT,
    "length": _LENGTH,
    "gradient": _steps(_within(limits.GRADIENT)),
    "curvature": _steps(number(0, 1 / limits.RADIUS.low)),
    "limit": _steps(_LIMIT),
    "stops": many(row(Stop, {"name": TEXT, "position": _PLACE}), 2, _POSITION),
    "posts": row(None, {"posts.origin": _ANY_POST, "posts.direction": _DIRECTION}),
    "jumps": since(1, nullable(row(None, _JUMPS))),
    "special_limits": since(1, nullable(row(SpecialLimits, _SPECIALS))),
    "curve_constant": number(0, 10),
    "geography": since(1, nullable(_table(_geography, 2, positions=_PLACE, **_DEGREES))),
    "signals": since(1, many(_SIGNAL, rising=_POSITION)),
    "loops": since(1, many(_LOOP)),
    "neutral": since(1, _steps(_SHARE)),
    "tunnel_factor": since(1, _steps(_within(limits.TUNNEL_FACTOR))),
    "tunnel_area": since(1, _steps(number(0, limits.TUNNEL_AREA.high))),
}

_EFFORT = _table(
    Effort, speeds=_VELOCITY, forces=many(_ANY_FORCE), power=nullable(number(1, 1e9), inf)
)
_LOWER_NOTCHES = nullable(many(_EFFORT, NOTCHES - 1, most=NOTCHES - 1), ())
_VEHICLE = {
    "name": TEXT,
    "mass": _within(limits.MASS),
    "length": _within(limits.VEHICLE_LENGTH),
    "resistance": row(Resistance, {"a": _ANY_FORCE, "b": number(0, 2e6), "c": number(0, 4e5)}),
    "rotating_factor": _within(limits.ROTATING_FACTOR),
    "driven_mass": _within(limits.MASS._replace(low=0)),
    "starting_resistance": since(1, _ANY_FORCE),
    "shoes": since(1, row(Shoes, {"force_per_psi": _ANY_FORCE, "spring_psi": number(0, 12)})),
    "independent_brake": since(1, _ANY_FORCE),
    "continuous_force": since(1, nullable(_ANY_FORCE, inf)),
    "fuel_rates": since(1, many(number(0, 3))),
    "traction": nullable(_EFFORT),
    "electric_brake": nullable(_EFFORT),
    "traction_notches": since(3, _LOWER_NOTCHES),
    "brake_notches": since(3, _LOWER_NOTCHES),
    "has_drawbar": since(3, FLAG),
}


def _loss_map(speeds: tuple[float, ...], loads: tuple[float, ...], watts: Any) -> LossMap:
    require([len(each) for each in watts] == [len(loads)] * len(speeds), "should be a whole grid")
    require(len({*speeds}) * len({*loads}) == len(speeds) * len(loads), "should repeat no point")
    return LossMap(speeds, loads, watts)


_LOSSES = row(
    _loss_map,
    {
        "speeds": many(_VELOCITY, 2, float),
        "loads": many(_SHARE, 2, float),
        "watts": many(many(number(-1e8, 1e8))),
    },
)
_COUPLERS = {"slack": number(0, 0.5), "stiffness": number(0, 5e8), "strength": number(1e4, 5e7)}
_BRAKE_MODEL = {
    "rates": row(None, dict.fromkeys(("emergency", "service"), _bands(_RATE))),
    "build_up": row(None, dict.fromkeys(("emergency_build_up", "service_build_up"), _BUILD_UP)),
    "factors": row(None, dict.fromkeys(("kdry", "kwet"), _bands(_within(limits.GUARANTEE)))),
}
_ETCS = {
    "position": one_of(BrakePosition),
    "brake": either(dict, keyed(BrakeModel, _BRAKE_MODEL), number(30, 250), BrakeModel),
    "traction_cut_off": _BUILD_UP,
    "service_brake_command": FLAG,
    "traction_cut_off_command": FLAG,
    "adhesion_free_brake": FLAG,
    "rotating_mass": nullable(_within(limits.ROTATING_MASS)),
    "under_reading": _within(limits.SPEED_ERROR),
}
_TRAIN = {
    "name": TEXT,
    "category": since(1, TEXT),
    "vehicles": many(keyed(Vehicle, _VEHICLE), 1, most=limits.MAX_VEHICLES),
    "top_speed": _within(limits.TOP_SPEED),
    "brake_rates": row(
        None, dict.fromkeys(("brakes.service", "brakes.emergency"), number(0.01, 10))
    ),
    "brakes.build_up": number(0, 600),
    "brakes.rise": since(3, number(0, 1800)),
    "brakes.emergency_build_up": since(3, nullable(number(0, 600))),
    "brakes.regulated": FLAG,
    "brakes.friction_force": nullable(number(1, 1e9), inf),
    "efficiency": row(None, {"efficiency": _within(limits.EFFICIENCY), "regeneration": _SHARE}),
    "couplers": since(1, nullable(row(Couplers, _COUPLERS))),
    "etcs": since(1, nullable(keyed(EtcsData, _ETCS))),
    "energy": since(1, nullable(one_of(Energy))),
    "auxiliary_power": since(1, _within(limits.AUXILIARY_POWER)),
    "tunnel_factors": since(1, many(many(number(0, 1000), 2, most=2))),
    "losses": since(
        3, nullable(row(LossTable, {"traction": _LOSSES, "braking": nullable(_LOSSES)}))
    ),
    "air_brake": since(3, one_of(AirBrakeModel)),
    "remote_delay": since(3, number(0, 30)),
}
_ROLLING_STOCK = keyed(Train, _TRAIN, brakes=Brakes)

_TIMES = {
    f"{window}.{end}": nullable(_CLOCK_TIME, null)
    for window in ("arrival", "departure")
    for end, null in (("earliest", -inf), ("latest", inf))
}
_CALL = {
    "name": TEXT,
    "post": _POST,
    "stops": FLAG,
    "times": row(None, _TIMES),
    "dwell": nullable(_within(limits.DWELL)),
}
_CALLS = many(row(Call, _CALL, arrival=Window, departure=Window), 2)
_OTHER = {"name": TEXT, "train": _ROLLING_STOCK, "timetable.calls": _CALLS, "priority": _PRIORITY}
_RESTRICTION = {
    "from_post": _POST,
    "to_post": _POST,
    "limit": _LIMIT,
    "direction": nullable(_DIRECTION),
}
_SIGNALLING = {"setting": number(0, 600), "sighting": number(0, 600), "overlap": number(0, 2000)}
_NATIONAL_VALUES = {
    "kv": _bands(_CORRECTION),
    "kr": _bands(_CORRECTION),
    "kt": _CORRECTION,
    "available_adhesion": _SHARE,
    "reduced_adhesion": many(_RATE, 3, most=3),
    "release_speed": _VELOCITY,
    "service_brake": FLAG,
    "speed_error_compensated": FLAG,
}
_SCENARIO = {
    "name": TEXT,
    "line": keyed(Line, _LINE, posts=Posts),
    "train": _ROLLING_STOCK,
    "timetable.service": TEXT,
    "timetable.calls": _CALLS,
    "restrictions": many(row(Restriction, _RESTRICTION)),
    "rail": row(Rail, {"name": TEXT, "adhesion": number(0.01, 1), "brake_factor": number(0.1, 1)}),
    "margin": _within(limits.MARGIN),
    "running_time": nullable(number(1e-3, 1e7)),
    "lesson": nullable(row(Lesson, {"goal": TEXT, "pass_mark": _within(limits.MARK)})),
    "traffic": since(1, many(row(OtherTrain, _OTHER, timetable=Timetable))),
    "priority": since(1, _PRIORITY),
    "signalling": since(1, row(Signalling, _SIGNALLING)),
    "national_values": since(1, keyed(NationalValues, _NATIONAL_VALUES)),
    "units": since(1, one_of(Units)),
}
SCENARIO = keyed(_scenario, _SCENARIO, timetable=Timetable)
