"""A suite of cases, from TOML."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from advisor.base.errors import InputError, suggest
from advisor.drivers.scripted import DRIVERS
from advisor.files import assemble
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.files.core.posts import checked_on, post_on
from advisor.files.core.source import Location, locate, open_source
from advisor.files.toml.parse import parse_toml
from advisor.hil.checks import EXPECTATIONS
from advisor.hil.pins import PinRule, read_rule
from advisor.model.line import Line
from advisor.model.scenario import Scenario
from advisor.run.session import Installation
from firmware_sim.board.pinout import REFERENCE, Pinout, read_pinout

_FILES = ("scenario", "line", "train", "restrictions", "timetable")
_WORDS = {"from": "first", "to": "last", "rail": "rail"}
_SETTINGS = (*_FILES, *_WORDS, "port", "real_time", "until_s", "seed", "sensor", "wear_percent")
_DEVICE = ("rate_hz", "join_km", "join_kmh", "drift_percent", "utc_offset")
_TABLES = ("handle", "board", "expect")
_SHARED = (*_SETTINGS, *_DEVICE, *_TABLES, "tunnels_km", "faults", "driver", "hands")
_DRIFT, _UTC_OFFSET = Range(0, 50, "%", 0.01), Range(-14, 14, "h")
_WEAR = Range(-50, 50, "%", 0.01)


class Takeover(NamedTuple):
    """The driver holds the handle here, whatever the advice."""

    start: float
    end: float
    handle: float
    is_emergency: bool = False


class Case(NamedTuple):
    name: str
    scenario: Scenario
    port: str
    """A device's. With none, the simulated train plays it, by the fields from `seed` on."""
    until: float
    expect: Mapping[str, float]
    """By key, in SI units."""
    seed: int
    real_time: bool
    sensor: str
    wear: float
    tunnels: tuple[tuple[float, float], ...]
    faults: tuple[str, ...]
    period: float
    joins: tuple[float, float] | None
    """The post and the speed that the simulated train starts at."""
    takeovers: tuple[Takeover, ...]
    installation: Installation
    driver: str
    by_hand: bool
    pinout: Pinout = REFERENCE
    pin_rules: tuple[PinRule, ...] = ()


def load_suite(location: Location, pinout: Pinout = REFERENCE) -> list[Case]:
    """A key at the top of the file holds for every case that does not give its own."""
    root = parse_toml(open_source(location, "suite"))
    root.allow(("format", "case", *_SHARED))
    entries = root.sections("case")
    cases = [_case(root, entry, pinout) for entry in entries]
    for number, (case, entry) in enumerate(zip(cases, entries, strict=True)):
        if any(case.name == other.name for other in cases[:number]):
            raise entry.error(f"there is another case called '{case.name}'. Rename one.", "name")
    if not cases:
        raise root.error("the suite has no case. Add a [[case]].", "case")
    return cases


def _case(root: Section, entry: Section, pinout: Pinout) -> Case:
    entry.allow(("name", *_SHARED))

    def of(key: str) -> Section:
        return entry if key in entry or key not in root else root

    def items(key: str) -> list[object]:
        return of(key).items(key) if key in of(key) else []

    def optional(key: str, within: Range) -> float | None:
        return of(key).number(key, within) if key in of(key) else None

    folder = root.source.path.parent
    parts: dict[str, Any] = {
        key: str(locate(of(key).text(key), key, folder)) for key in _FILES if key in of(key)
    }
    parts |= {name: of(key).text(key) for key, name in _WORDS.items() if key in of(key)}
    try:
        scenario = assemble(**parts, hints=root.source.hints)
    except InputError as error:
        raise entry.error(str(error)) from None
    line, tunnels = scenario.line, of("tunnels_km")
    posts = (tunnels.as_post(item, "tunnels_km") for item in items("tunnels_km"))
    ends = [checked_on(line, post, tunnels, "tunnels_km") for post in posts]
    if len(ends) % 2:
        raise of("tunnels_km").error("give the two ends of each tunnel.", "tunnels_km")
    post = post_on(line, of("join_km"), "join_km") if "join_km" in of("join_km") else None
    if post is None and "join_kmh" in of("join_kmh"):
        raise entry.error("say where the train has that speed. Add join_km.")
    if (driver := of("driver").text("driver", "follow")) not in DRIVERS:
        raise of("driver").error(f"'{driver}' is not known. {suggest(driver, DRIVERS)}", "driver")
    for board in (section.section("board") for section in (root, entry) if "board" in section):
        pinout = read_pinout(board, pinout)
    expect, rules = _expectations(root, entry, line, pinout)
    return Case(
        entry.text("name"),
        scenario,
        of("port").text("port", ""),
        of("until_s").number("until_s", limits.DWELL, default=float("inf")),
        expect,
        round(of("seed").number("seed", Range(0, 2**32), default=0)),
        of("real_time").flag("real_time"),
        of("sensor").text("sensor", "odometer"),
        of("wear_percent").number("wear_percent", _WEAR, default=0.01),
        tuple(zip(ends[::2], ends[1::2], strict=True)),
        tuple(map(str, items("faults"))),
        1 / of("rate_hz").number("rate_hz", Range(0.2, 20, "Hz"), default=10.0),
        None if post is None else (post, optional("join_kmh", limits.SPEED) or 0.0),
        tuple(map(_takeover, of("handle").sections("handle") if items("handle") else ())),
        Installation(optional("drift_percent", _DRIFT), optional("utc_offset", _UTC_OFFSET)),
        driver,
        of("hands").flag("hands"),
        pinout,
        tuple(rules),
    )


def _takeover(entry: Section) -> Takeover:
    entry.allow(("from_s", "to_s", "at", "emergency"))
    start, end = (entry.number(key, limits.DWELL) for key in ("from_s", "to_s"))
    return Takeover(start, end, entry.number("at", Range(-1, 1)), entry.flag("emergency"))


def _expectations(
    root: Section, entry: Section, line: Line, pinout: Pinout
) -> tuple[dict[str, float], list[PinRule]]:
    """The case's own, on top of the suite's."""
    expect, rules = {}, []
    for given in (section.section("expect") for section in (root, entry) if "expect" in section):
        given.allow((*EXPECTATIONS, "pins"))
        if "pins" in given:
            rules += [read_rule(rule, pinout) for rule in given.sections("pins")]
        for key, (within, _) in EXPECTATIONS.items():
            if key in given and within is limits.POST:
                expect[key] = post_on(line, given, key)
            elif key in given:
                expect[key] = given.number(key, within) if within else float(given.flag(key))
    if not (expect or rules):
        raise entry.error("the case expects nothing, so it cannot fail. Add an 'expect'.")
    return expect, rules
