"""The TOML scenario, which names a line and a train and adds a timetable and conditions."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from advisor.base.units import KMH
from advisor.files.core import hints as choices
from advisor.files.core import limits
from advisor.files.core.calls import CALL_KEYS, TOO_FEW_CALLS, calls_of
from advisor.files.core.document import Section
from advisor.files.core.hints import Hints
from advisor.files.core.hours import HOUR_KEYS, hours_of
from advisor.files.core.posts import post_on
from advisor.files.core.restriction import RESTRICTION_KEYS, extent, lies_on, restriction_of
from advisor.files.core.source import Location, Source, locate
from advisor.files.core.unread import note_unread
from advisor.files.load import load_line_file, load_restrictions, load_timetable, load_train
from advisor.files.toml.etcs import national_values_of
from advisor.files.toml.parse import parse_toml
from advisor.files.toml.traffic import PRIORITY, signalling_of, traffic_of
from advisor.model.events import Change, Delay, Lesson, ScriptedEvent, SensorFault
from advisor.model.in_force import with_hours_applied
from advisor.model.line import Line, Restriction
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.rail import DRY, Rail, rail_named
from advisor.model.scenario import DEFAULT_MARGIN, Scenario
from advisor.model.timetable import Call, Timetable
from advisor.model.train import Train
from advisor.words.measures import Units

_KEYS = (
    "format",
    "name",
    "service",
    "line",
    "train",
    "rail",
    "margin_percent",
    "restrictions",
    "timetable",
    "events",
    "lesson",
    "tables",
    "traffic",
    "priority",
    "signalling",
    "national_values",
    "real_train",
    "speed_hold",
    "cab_times",
    "units",
)
Part = TypeVar("Part")


def read_scenario(source: Source) -> Scenario:
    root = parse_toml(source)
    if "top_speed_kmh" in root and "line" not in root:
        raise source.error("this is a train, not a scenario. Give it with --train.")
    if "services" in root:
        raise source.error("this is a network, not a scenario. It is for `advisor restrictions`.")
    root.allow(_KEYS)
    hints = with_own_hints(root).source.hints
    line_file = named_part(root, "line", lambda path: load_line_file(path, hints))
    plain = line_file.run_by(_train(root))
    line = line_file.line
    calls = _calls(root, line) if "timetable" in root else plain.timetable.calls
    timetable = Timetable(calls, root.text("service", plain.timetable.service))
    national = plain.national_values
    if "national_values" in root:
        national = national_values_of(root.section("national_values"), national)
    if "restrictions" in root and line_file.restrictions:
        what = "the restrictions in the line's own file, since the scenario gives its own"
        note_unread(source, what, may_restrict=True)
    scenario = replace(
        plain.timed_by(timetable),
        traffic=traffic_of(root, line, timetable.start, _train),
        priority=root.number("priority", PRIORITY, default=0.0),
        signalling=signalling_of(root),
        national_values=national,
        name=root.text("name", source.path.stem),
        restrictions=_restrictions(root, line) if "restrictions" in root else plain.restrictions,
        dormant=() if "restrictions" in root else plain.dormant,
        rail=_rail(root),
        margin=root.number("margin_percent", limits.MARGIN, default=DEFAULT_MARGIN),
        events=tuple(_event(e, line) for e in root.sections("events")) if "events" in root else (),
        lesson=_lesson(root.section("lesson")) if "lesson" in root else None,
        real_train=_loading(root.section("real_train")) if "real_train" in root else AS_BOOKED,
        speed_hold=root.flag("speed_hold"),
        cab_times=root.flag("cab_times"),
        units=Units(root.choice("units", list(Units), Units.METRIC)),
    )
    root.note_unread()
    return with_hours_applied(scenario)


def with_own_hints(root: Section) -> Section:
    if "tables" in root:
        root.source = root.source._replace(hints=_hints(root.section("tables")))
    return root


def _hints(entry: Section) -> Hints:
    """The scenario's own, where the command's options give none."""
    words = {
        "post_unit": choices.POST_UNITS,
        "gradient_unit": choices.GRADIENT_UNITS,
        "decimal_mark": choices.DECIMAL_MARKS,
        "date_order": choices.DATE_ORDERS,
    }
    entry.allow((*words, "date", "limit_kmh", "pick", "ignore_column", "segments"))
    own: dict[str, Any] = {key: entry.choice(key, words[key]) for key in words if key in entry}
    own |= {k: tuple(map(str, entry.items(k))) for k in ("pick", "ignore_column") if k in entry}
    if "limit_kmh" in entry:
        own["limit"] = entry.number("limit_kmh", limits.SPEED_LIMIT)
    if "segments" in entry:
        own["segments"] = entry.source.path.parent / entry.text("segments").replace("\\", "/")
        if not own["segments"].is_dir():
            raise entry.error("there is no such folder. Correct it.", "segments")
    if "date" in entry:
        try:
            own["date"] = date.fromisoformat(str(entry.value("date")))
        except ValueError:
            raise entry.error("write a date such as 2030-01-31.", "date") from None
    pairs = zip(entry.source.hints, Hints(**own), strict=True)
    return Hints._make(given or other for given, other in pairs)


def named_part(root: Section, key: str, load: Callable[[Location], Part]) -> Part:
    name = root.value(key)
    if not isinstance(name, str) or not name:
        raise root.error("give a name or a file's path, in quotes.", key)
    with root.blaming(key):
        return load(locate(name.replace("\\", "/"), key, root.source.path.parent))


def _train(entry: Section) -> Train:
    return named_part(entry, "train", lambda path: load_train(path, entry.source.hints))


def _calls(root: Section, line: Line) -> tuple[Call, ...]:
    if isinstance(root.value("timetable"), str):
        return named_part(
            root, "timetable", lambda path: load_timetable(path, line, root.source.hints)
        ).calls
    entries = root.sections("timetable")
    for entry in entries:
        entry.allow(CALL_KEYS)
    if len(entries) < 2:
        raise root.error(TOO_FEW_CALLS, "timetable")
    return calls_of(entries, line)


def _restrictions(root: Section, line: Line) -> tuple[Restriction, ...]:
    if isinstance(root.value("restrictions"), str):
        return named_part(
            root, "restrictions", lambda path: load_restrictions(path, line, root.source.hints)
        )
    return tuple(
        replace(_restriction(entry, line, HOUR_KEYS), hours=hours_of(entry))
        for entry in root.sections("restrictions")
    )


def _restriction(entry: Section, line: Line, more_keys: tuple[str, ...] = ()) -> Restriction:
    entry.allow((*RESTRICTION_KEYS, *more_keys))
    restriction = restriction_of(entry, line)
    if not lies_on(restriction, line):
        raise entry.error(f"the restriction is not on {extent(line)}. Correct its posts.")
    return restriction


def _event(entry: Section, line: Line) -> ScriptedEvent:
    changes: dict[str, Callable[[], Change]] = {
        "restriction": lambda: _restriction(entry.section("restriction"), line),
        "rail": lambda: _rail(entry),
        "real_train": lambda: _loading(entry.section("real_train")),
        "delay_s": lambda: Delay(entry.number("delay_s", limits.EVENT_LENGTH)),
        "sensor_fault_s": lambda: SensorFault(entry.number("sensor_fault_s", limits.EVENT_LENGTH)),
    }
    entry.allow(("at_km", "at_s", *changes))
    given = [key for key in changes if key in entry]
    if len(given) != 1:
        raise entry.error(f"an event does one thing. Give one of: {', '.join(changes)}.")
    if "at_km" not in entry and "at_s" not in entry:
        raise entry.error("the event has no moment. Give 'at_km' or 'at_s'.")
    post = post_on(line, entry, "at_km") if "at_km" in entry else None
    if post is not None and not 0 <= line.posts.position(post) <= line.length:
        raise entry.error(f"it is not on {extent(line)}. Correct it.", "at_km")
    time = entry.number("at_s", limits.DWELL) if "at_s" in entry else None
    return ScriptedEvent(changes[given[0]](), post, time)


def _loading(entry: Section) -> Loading:
    entry.allow(("mass_percent", "resistance_percent", "head_wind_kmh"))
    share, wind = limits.Range(20, 500, "%", 0.01), limits.Range(-150, 150, "km/h", KMH)
    return Loading(
        entry.number("mass_percent", share, default=1.0),
        entry.number("resistance_percent", share, default=1.0),
        entry.number("head_wind_kmh", wind, default=0.0),
    )


def _lesson(entry: Section) -> Lesson:
    entry.allow(("goal", "pass_mark"))
    return Lesson(entry.text("goal"), entry.number("pass_mark", limits.MARK))


def _rail(root: Section) -> Rail:
    name = root.text("rail", DRY.name)
    with root.blaming("rail"):
        return rail_named(name)
