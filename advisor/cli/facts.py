"""What `advisor check` says of each kind of file."""

import json
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from advisor.files import load_scenario
from advisor.files.load import (
    load_journey,
    load_restrictions,
    load_timetable,
    load_train,
)
from advisor.files.railtoolkit.stock import UnpoweredError
from advisor.files.source import Source
from advisor.files.tables.moves import read_moves
from advisor.files.tables.section_times import read_section_times
from advisor.files.toml.network import read_network
from advisor.files.toml.prices import load_prices
from advisor.model.errors import InputError
from advisor.model.etcs import Bands, BrakeModel, EtcsData, NationalValues
from advisor.model.line import Line, Restriction, straight_line
from advisor.model.rail import DRY
from advisor.model.steps import Steps
from advisor.model.timetable import Timetable
from advisor.model.train import Energy, Train, Vehicle
from advisor.model.units import KM, KMH, KN, KW, KWH, PER_MILLE, TONNE, Floats, clock, figure
from advisor.predict.etcs_rates import shortfalls
from advisor.predict.planner import plan
from advisor.predict.route import Route

MOST_LISTED = 30


class Fact(NamedTuple):
    key: str
    value: object
    """For JSON."""
    text: str

    @property
    def label(self) -> str:
        return self.key.partition("_")[0]


class Findings(NamedTuple):
    facts: list[Fact]
    profile: tuple[Line, Steps] | None = None
    warnings: list[str] = []  # noqa: RUF012


def _word(key: str, text: str) -> Fact:
    return Fact(key, text, text)


def _amount(key: str, value: float, unit: str) -> Fact:
    return Fact(key, figure(value), f"{figure(value):.10g} {unit}".rstrip())


def _range(key: str, values: Floats, unit: str) -> Fact:
    ends = [figure(float(values[0])), figure(float(values[-1]))]
    return Fact(key, ends, f"{ends[0]:.10g} to {ends[1]:.10g} {unit}")


def _listed(key: str, items: Sequence[dict[str, object]], texts: Sequence[str]) -> Fact:
    more = [f"and {len(texts) - MOST_LISTED} more"] if len(texts) > MOST_LISTED else []
    return Fact(key, items, "\n".join([*texts[:MOST_LISTED], *more]) or "none")


def _stretches(
    key: str, line: Line, kinds: Sequence[tuple[list[tuple[float, float, float]], str]]
) -> Fact:
    """Each kind is some spans and the name of their value, if that is worth showing."""
    items: list[dict[str, object]] = []
    texts = []
    for spans, name in kinds:
        for *ends, value in spans:
            first, last = (figure(line.posts.post(end) / KM) for end in ends)
            items.append({"from_km": first, "to_km": last} | ({name: value} if name else {}))
            texts.append(f"km {first} to {last}" + (f", {name} {value:g}" if name else ""))
    return _listed(key, items, texts)


def _of_line(line: Line) -> list[Fact]:
    posts, curved = line.posts, line.curvature.values[line.curvature.values > 0]
    stops = [(stop.name, figure(posts.post(stop.position) / KM)) for stop in line.stops]
    return [
        _amount("length_m", line.length, "m"),
        _range("posts_km", np.array([posts.post(0), posts.post(line.length)]) / KM, "km"),
        _range("gradients_permille", np.sort(line.gradient.values) / PER_MILLE, "‰"),
        _amount("rise_m", line.gradient.mean(0, line.length) * line.length, "m"),
        _range("limits_kmh", np.sort(line.limit.values) / KMH, "km/h"),
        _range("radii_m", np.sort(1 / curved), "m")
        if len(curved)
        else Fact("radii_m", None, "straight"),
        _amount("coordinates", len(line.geography.positions) if line.geography else 0, "points"),
        _amount("signals", len(line.signals), ""),
        _amount("loops", len(line.loops), ""),
        _stretches("neutral_sections", line, [(line.neutral.spans(line.length), "")]),
        _stretches(
            "tunnels",
            line,
            [
                (line.tunnel_factor.spans(line.length, usual=1.0), "factor"),
                (line.tunnel_area.spans(line.length), "area_m2"),
            ],
        ),
        _listed(
            "stops",
            [{"name": n, "km": km} for n, km in stops],
            [f"km {km:<9} {n}" for n, km in stops],
        ),
    ]


def _of_train(train: Train) -> list[Fact]:
    speeds = np.linspace(0, train.top_speed, 200)
    forces = train.traction(speeds, DRY)
    energy = Energy.DIESEL if train.is_diesel else Energy.ELECTRIC
    return [
        _word("train", train.name),
        _amount("vehicles", len(train.vehicles), ""),
        _amount("mass_t", train.mass / TONNE, "t"),
        _amount("length_m", train.length, "m"),
        _amount("speed_kmh", train.top_speed / KMH, "km/h at most"),
        _amount("effort_kn", round(forces[0] / KN, 1), "kN at rest"),
        _amount("power_kw", round((forces * speeds).max() / KW), "kW at the wheel"),
        _range("brakes_ms2", np.array([train.brakes.service, train.brakes.emergency]), "m/s²"),
        _amount("efficiency", train.efficiency, ""),
        Fact("energy", energy, energy if train.energy else f"{energy}, by its efficiency"),
        _amount("auxiliary_kw", train.auxiliary_power / KW, "kW"),
        _of_etcs(train.etcs),
    ]


def _of_wagons(vehicles: Sequence[Vehicle]) -> list[Fact]:
    return [
        _word("train", ", ".join(vehicle.name for vehicle in vehicles[:MOST_LISTED])),
        _amount("vehicles", len(vehicles), ""),
        _amount("mass_t", sum(vehicle.mass for vehicle in vehicles) / TONNE, "t"),
        _amount("length_m", sum(vehicle.length for vehicle in vehicles), "m"),
    ]


def _keyed(key: str, values: dict[str, object]) -> Fact:
    """Under the keys that a TOML file gives them by."""
    rows = (f"{name} = {json.dumps(value)}" for name, value in values.items() if value is not None)
    return Fact(key, values, "\n".join(rows))


def _banded(bands: Bands, unit: float = KMH) -> object:
    """One number, or pairs of a band's start and its value."""
    pairs = [(figure(start / unit), figure(value)) for start, value in zip(*bands, strict=True)]
    return pairs if len(pairs) > 1 else pairs[0][1]


def _of_etcs(data: EtcsData | None) -> Fact:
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


def _of_national_values(values: NationalValues) -> Fact:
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


def _of_restrictions(restrictions: Sequence[Restriction]) -> Fact:
    rows = [
        (
            figure(r.from_post / KM),
            figure(r.to_post / KM),
            figure(r.limit / KMH),
            r.direction.name.lower() if r.direction else "both",
        )
        for r in restrictions
    ]
    return _listed(
        "restrictions",
        [
            dict(zip(("from_km", "to_km", "limit_kmh", "direction"), row, strict=True))
            for row in rows
        ],
        [f"km {a} to {b}: {limit:g} km/h, {way}" for a, b, limit, way in rows],
    )


def _of_timetable(timetable: Timetable) -> Fact:
    def times(window: Sequence[float]) -> str:
        return "..".join(dict.fromkeys(clock(t) if np.isfinite(t) else "" for t in window))

    rows = [(c.name, c.stops, times(c.arrival), times(c.departure)) for c in timetable.calls]
    return _listed(
        "calls",
        [dict(zip(("name", "stops", "arrival", "departure"), row, strict=True)) for row in rows],
        [
            f"{'stop' if stops else 'pass'} {arrive:>18} {leave:>8}  {name}"
            for name, stops, arrive, leave in rows
        ],
    )


def _line(source: Source, _line: Line | None) -> Findings:
    journey = load_journey(source.path, source.hints)
    line, kind, national = journey.line, journey.format, journey.national_values
    timetable, restrictions, train = journey.timetable, journey.restrictions, journey.train
    facts = [
        _word("format", f"{kind} ({source.syntax.name.lower().replace('table', 'text')})"),
        _word("name", line.name),
        *_of_line(line),
    ]
    facts += [_of_restrictions(restrictions), _of_timetable(timetable)] if timetable else []
    facts += [_of_national_values(national)] if national else []
    facts += [_word("train", train.name)] if train else []
    return Findings(facts, (line, line.restricted(restrictions)))


def _train(source: Source, _line: Line | None) -> Findings:
    try:
        train = load_train(source.path, source.hints)
    except UnpoweredError as error:
        return Findings(
            [_word("format", source.form), *_of_wagons(error.vehicles)], None, [str(error)]
        )
    level = Route(straight_line(KM, 0.0, train.top_speed), train)
    facts = [_word("format", source.form), *_of_train(train)]
    return Findings(facts, warnings=shortfalls(level))


def _scenario(source: Source, _line: Line | None) -> Findings:
    run = load_scenario(source.path, source.hints)
    facts = [
        _word("format", source.form),
        _word("name", run.name),
        _word("train", run.train.name),
    ]
    facts += [_word("rail", run.rail.name), *_of_line(run.line)]
    facts += [_of_restrictions(run.restrictions), _of_timetable(run.timetable)]
    facts.append(_of_etcs(run.train.etcs))
    if run.train.etcs or run.national_values != NationalValues():
        facts.append(_of_national_values(run.national_values))
    result = plan(run)
    problems = [*(problem.message for problem in result.problems), *result.notes]
    problems += shortfalls(Route.of(run))
    return Findings(facts, (run.line, run.line.restricted(run.restrictions)), problems)


def _restrictions(source: Source, line: Line | None) -> Findings:
    restrictions = load_restrictions(source.path, line, source.hints)
    profile = (line, line.restricted(restrictions)) if line else None
    return Findings([_word("format", source.form), _of_restrictions(restrictions)], profile)


def _timetable(source: Source, line: Line | None) -> Findings:
    if line is None:
        raise InputError(f"{source.path}: this is a timetable. Give its line with --line.")
    timetable = load_timetable(source.path, line, source.hints)
    facts = [_word("format", source.form), _of_timetable(timetable)]
    unchecked = _word("running", "times are not checked: `advisor plan` does that, for a train")
    return Findings([*facts, unchecked], (line, line.limit))


def _script(source: Source, _line: Line | None) -> Findings:
    moves = read_moves(source)
    return Findings([_amount("moves", len(moves) - 1, ""), _amount("time_s", moves[-1].time, "s")])


def _section_times(source: Source, _line: Line | None) -> Findings:
    rows = [
        (s.start, s.end, figure(s.up / 60), figure(s.down / 60)) for s in read_section_times(source)
    ]
    items = [dict(zip(("from", "to", "up_min", "down_min"), row, strict=True)) for row in rows]
    texts = [f"{start} to {end}: {up:g} min up, {down:g} down" for start, end, up, down in rows]
    return Findings([_word("format", source.form), _listed("sections", items, texts)])


def _network(source: Source, _line: Line | None) -> Findings:
    network = read_network(source).network
    lines = [(name, figure(line.length)) for name, line in network.lines.items()]
    items = [{"name": name, "length_m": length} for name, length in lines]
    trains = sum(service.per_day * len(service.days) for service in network.services)
    listed = _listed("lines", items, [f"{name}, {length / KM:g} km" for name, length in lines])
    return Findings([_word("name", network.name), listed, _amount("trains", trains, "a week")])


def _prices(source: Source, _line: Line | None) -> Findings:
    prices = load_prices(source.path)
    amounts = {"kwh": prices.electricity * KWH, "litre": prices.diesel, "minute": prices.time * 60}
    return Findings([_amount(key, value, prices.currency) for key, value in amounts.items()])


READERS: dict[str, Callable[[Source, Line | None], Findings]] = {
    "scenario": _scenario,
    "network": _network,
    "prices": _prices,
    "script": _script,
    "line": _line,
    "train": _train,
    "restrictions": _restrictions,
    "timetable": _timetable,
    "section-times": _section_times,
}
