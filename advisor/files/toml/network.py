"""The TOML network: lines, and the services on them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from advisor.base.errors import suggest
from advisor.files.core.document import Section
from advisor.files.core.hints import Hints
from advisor.files.core.source import Location, Source
from advisor.files.load import load_line, load_train
from advisor.files.toml.parse import parse_toml
from advisor.files.toml.scenario import named_part, with_own_hints
from advisor.model.line import Line
from advisor.model.network import EVERY_DAY, Network, Service
from advisor.model.posts import Direction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Call, Timetable
from advisor.model.train import Train

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SERVICE_DIRECTIONS = {
    "both": (Direction.INCREASING, Direction.DECREASING),
    "increasing": (Direction.INCREASING,),
    "decreasing": (Direction.DECREASING,),
}
MOST_A_DAY = 2000


class NetworkFile(NamedTuple):
    network: Network
    restrictions: Location | None
    prices: Location | None
    hints: Hints


def read_network(source: Source) -> NetworkFile:
    root = with_own_hints(parse_toml(source))
    root.allow(("format", "name", "lines", "services", "restrictions", "prices", "tables"))
    hints, lines = root.source.hints, {}
    for entry in root.sections("lines"):
        entry.allow(("name", "line"))
        line = named_part(entry, "line", lambda path: load_line(path, hints))
        if (name := entry.text("name", line.name)) in lines:
            raise entry.error(f"there is a line '{name}' already. Rename one.", "name")
        lines[name] = replace(line, name=name)

    trains: Callable[[Any], Train] = cache(lambda path: load_train(path, hints))
    runs: dict[tuple[str, int, tuple[str, ...]], Scenario] = {}
    services = []
    for entry in root.sections("services"):
        entry.allow(("name", "line", "train", "direction", "stops", "days", "per_day"))
        if (name := entry.text("line")) not in lines:
            raise entry.error(f"there is no line '{name}'. {suggest(name, lines)}", "line")
        train = named_part(entry, "train", trains)
        if (per_day := entry.whole_number("per_day", 1)) > MOST_A_DAY:
            raise entry.error(f"no line takes over {MOST_A_DAY} trains a day.", "per_day")
        for stops in _patterns(entry, lines[name]):
            if (key := (name, id(train), tuple(call.name for call in stops))) not in runs:
                runs[key] = _run(lines[name], train, stops)
            label = entry.text("name", f"{train.name} on {name}")
            services.append(Service(label, name, runs[key], _days(entry), per_day))
    if not services:
        raise root.error("the network has no services. Add one.", "services")
    folder = source.path.parent
    restrictions, prices = (
        folder / root.text(key).replace("\\", "/") if key in root else None
        for key in ("restrictions", "prices")
    )
    network = Network(root.text("name", source.path.stem), lines, tuple(services))
    root.note_unread()
    return NetworkFile(network, restrictions, prices, hints)


def _patterns(entry: Section, line: Line) -> list[list[Call]]:
    """The calls, once for each direction."""
    directions = _SERVICE_DIRECTIONS[entry.choice("direction", _SERVICE_DIRECTIONS, "both")]
    names = entry.items("stops") if "stops" in entry else None
    with entry.blaming("stops"):
        stops = line.stops if names is None else {line.stop(str(name)) for name in names}
    if len(stops) < 2:
        raise entry.error("give at least its two ends.", "stops")
    in_order = sorted(stops, key=lambda stop: stop.position * line.posts.heading)
    calls = [Call(stop.name, line.posts.post(stop.position)) for stop in in_order]
    return [calls[::direction] for direction in directions]


def _run(line: Line, train: Train, calls: list[Call]) -> Scenario:
    return Scenario.calling_everywhere(line, train).timed_by(Timetable(tuple(calls)))


def _days(entry: Section) -> frozenset[int]:
    """From such as `mon-fri` or `sat, sun`."""
    if (text := entry.text("days", "daily").casefold()) == "daily":
        return EVERY_DAY
    days: set[int] = set()
    for part in text.split(","):
        ends = [end.strip()[:3] for end in part.split("-")]
        if len(ends) > 2 or not set(ends) <= set(_DAYS):
            raise entry.error(f"'{text}' is not days. Write daily, mon-fri or sat, sun.", "days")
        first, last = _DAYS.index(ends[0]), _DAYS.index(ends[-1])
        days |= {(first + n) % 7 for n in range((last - first) % 7 + 1)}
    return frozenset(days)
