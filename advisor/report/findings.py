"""Reads each kind of file for `advisor check`, and gathers what to say of it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.base.steps import Steps
from advisor.base.units import KM, KMH, KWH, figure
from advisor.files import built_in_names, load, load_scenario
from advisor.files.core.hints import Hints
from advisor.files.core.source import Source, open_source
from advisor.files.kinds import kind_of
from advisor.files.railtoolkit.stock import UnpoweredError
from advisor.files.rides.load import is_capture, load_ride
from advisor.files.tables.moves import read_moves
from advisor.files.tables.section_times import read_section_times
from advisor.files.toml.network import read_network
from advisor.files.toml.prices import load_prices
from advisor.files.uncertain_limits import warn_of_uncertain_limits
from advisor.model.etcs import NationalValues
from advisor.model.freight import made_of
from advisor.model.line import Line, straight_line
from advisor.model.rail import DRY
from advisor.model.train import AirBrakeModel, Train
from advisor.predict.braking import brake_on_gradient
from advisor.predict.etcs_rates import shortfalls
from advisor.predict.planner import plan
from advisor.predict.route import Route
from advisor.report import facts
from advisor.report.facts import Fact

NOTABLY_LONGER = 1.02


class FileFacts(NamedTuple):
    facts: list[Fact]
    profile: tuple[Line, Steps] | None = None
    warnings: list[str] = []  # noqa: RUF012


def _form(source: Source) -> Fact:
    return facts.word("format", source.form)


def _line(source: Source, _line: Line | None) -> FileFacts:
    line_file = load.load_line_file(source.path, source.hints)
    line, kind, national = line_file.line, line_file.format, line_file.national_values
    timetable, restrictions, train = line_file.timetable, line_file.restrictions, line_file.train
    found = [
        facts.word("format", f"{kind} ({source.syntax.name.lower().replace('table', 'text')})"),
        facts.word("name", line.name),
        *facts.of_line(line),
    ]
    if timetable:
        found += [facts.of_restrictions(restrictions, line), facts.of_timetable(timetable)]
    found += [facts.of_national_values(national)] if national else []
    found += [facts.word("train", train.name)] if train else []
    return FileFacts(found, (line, line.restricted(restrictions)))


def _train(source: Source, _line: Line | None) -> FileFacts:
    try:
        train = load.load_train(source.path, source.hints)
    except UnpoweredError as error:
        return FileFacts([_form(source), *facts.of_wagons(error.vehicles)], None, [str(error)])
    level = Route(straight_line(KM, 0.0, train.top_speed), train)
    found = [_form(source), *facts.of_train(train)]
    return FileFacts(found, warnings=shortfalls(level) + _optimism(train))


def _optimism(train: Train) -> list[str]:
    """What a train that brakes by the formula would need with a brake pipe, if that is more."""
    if not train.brakes_by_shoes or train.air_brake is AirBrakeModel.PIPE:
        return []
    piped = made_of(replace(train, air_brake=AirBrakeModel.PIPE), train.vehicles)
    ours, real = (
        brake_on_gradient(each, train.top_speed, 0.0, 0.0, emergency=False, rail=DRY)
        for each in (train, piped)
    )
    if not (ours and real) or real.position < NOTABLY_LONGER * ours.position:
        return []
    return [
        f"the formula's air brake is optimistic for a long train: it stops this one from "
        f"{train.top_speed / KMH:.0f} km/h in {ours.position:.0f} m, where a brake pipe needs "
        f'{real.position:.0f} m. Give the train air_brake = "pipe".'
    ]


def _scenario(source: Source, _line: Line | None) -> FileFacts:
    run = load_scenario(source.path, source.hints)
    found = [_form(source), facts.word("name", run.name), facts.word("train", run.train.name)]
    found += [facts.word("rail", run.rail.name), *facts.of_line(run.line)]
    found += [facts.of_restrictions(run.restrictions, run.line), facts.of_timetable(run.timetable)]
    if run.dormant:
        found.append(facts.of_restrictions(run.dormant, run.line, "dormant_restrictions"))
    found += facts.of_air_brake(run.train)
    found.append(facts.of_etcs(run.train.etcs))
    if run.train.etcs or run.national_values != NationalValues():
        found.append(facts.of_national_values(run.national_values))
    warn_of_uncertain_limits(run)
    result = plan(run)
    problems = [*(problem.message for problem in result.problems), *result.notes]
    problems += shortfalls(Route.of(run)) + _optimism(run.train)
    return FileFacts(found, (run.line, run.line.restricted(run.restrictions)), problems)


def _restrictions(source: Source, line: Line | None) -> FileFacts:
    restrictions = load.load_restrictions(source.path, line, source.hints)
    profile = (line, line.restricted(restrictions)) if line else None
    return FileFacts([_form(source), facts.of_restrictions(restrictions, line)], profile)


def _timetable(source: Source, line: Line | None) -> FileFacts:
    if line is None:
        raise InputError(f"{source.path}: this is a timetable. Give its line with --line.")
    timetable = load.load_timetable(source.path, line, source.hints)
    found = [_form(source), facts.of_timetable(timetable)]
    unchecked = facts.word(
        "running", "times are not checked: `advisor plan` does that, for a train"
    )
    return FileFacts([*found, unchecked], (line, line.limit))


def _script(source: Source, _line: Line | None) -> FileFacts:
    moves = read_moves(source)
    return FileFacts(
        [facts.amount("moves", len(moves) - 1, ""), facts.amount("time_s", moves[-1].time, "s")]
    )


def _section_times(source: Source, _line: Line | None) -> FileFacts:
    rows = [
        (s.start, s.end, figure(s.up / 60), figure(s.down / 60)) for s in read_section_times(source)
    ]
    items = [dict(zip(("from", "to", "up_min", "down_min"), row, strict=True)) for row in rows]
    texts = [f"{start} to {end}: {up:g} min up, {down:g} down" for start, end, up, down in rows]
    return FileFacts([_form(source), facts.listed("sections", zip(items, texts, strict=True))])


def _losses(source: Source, _line: Line | None) -> FileFacts:
    from advisor.files.tables.losses import read_losses

    return FileFacts([_form(source), facts.of_losses(read_losses(source))])


def _network(source: Source, _line: Line | None) -> FileFacts:
    network = read_network(source).network
    lines = [(name, figure(line.length)) for name, line in network.lines.items()]
    items = [({"name": name, "length_m": m}, f"{name}, {m / KM:g} km") for name, m in lines]
    trains = sum(service.per_day * len(service.days) for service in network.services)
    found = [facts.word("name", network.name), facts.listed("lines", items)]
    return FileFacts([*found, facts.amount("trains", trains, "a week")])


def _prices(source: Source, _line: Line | None) -> FileFacts:
    prices = load_prices(source.path)
    amounts = {"kwh": prices.electricity * KWH, "litre": prices.diesel, "minute": prices.time * 60}
    return FileFacts([facts.amount(key, value, prices.currency) for key, value in amounts.items()])


def findings_of(
    file: str, kind: str | None, line: Line | None, hints: Hints
) -> tuple[str, FileFacts]:
    """With the file's kind, which is told from its content unless it is given."""
    built_in = (each for each in ("scenario", "line", "train") if file in built_in_names(each))
    kind = kind or next(built_in, None)
    # A capture need not be text, so it is looked for before the file is opened as any other.
    if kind != "ride" and (kind or not is_capture(Path(file))):
        source = open_source(file, kind or "file", hints)
        if (kind := kind or kind_of(source)) != "ride":
            return kind, _READERS[kind](source, line)
    return "ride", FileFacts(facts.of_ride(load_ride(file, hints)))


_READERS: dict[str, Callable[[Source, Line | None], FileFacts]] = {
    "scenario": _scenario,
    "network": _network,
    "prices": _prices,
    "script": _script,
    "line": _line,
    "train": _train,
    "restrictions": _restrictions,
    "timetable": _timetable,
    "section-times": _section_times,
    "losses": _losses,
}
