"""What a way's tags say of its speed limits."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from advisor.base.units import KMH, MPH
from advisor.files.core.limits import SPEED_LIMIT

CATEGORIES = ("passenger", "freight")
WALK_LIMIT = 5 * KMH
"""Assumed for `walk`."""
_UNIT_SIZES = {"mph": MPH, "knots": 1852 / 3600}
_ONE_SPEED = re.compile(r"(\d{1,4}(?:\.\d+)?) *(mph|kmh|kph|knots)?")
_CONDITIONAL = re.compile(r"([^@;]*)@\s*(\([^)]*\)|[^;]*)\s*;?")
_ABOUT_THE_TAG = frozenset(
    "source note fixme comment description type signed check_date date survey "  # noqa: SIM905
    "old was proposed planned construction disused abandoned".split()
)
"""A key with one of these parts sets no limit today."""
_SYNONYMS = {"goods": "freight", "cargo": "freight"}


class WayLimits(NamedTuple):
    """For one direction. 0 is not given."""

    general: float = 0.0
    passenger: float = 0.0
    freight: float = 0.0
    doubt: str = ""
    """Names the tags that could make the limit lower than these."""
    ceiling: float = math.inf
    """The lowest speed that those of them give which are taken to hold."""


def limits_of(tags: Mapping[str, str], direction: str) -> WayLimits:
    """`direction` is `forward` or `backward`."""
    given: dict[frozenset[str], float] = {}
    doubts: list[tuple[str, float, bool]] = []
    for tag, parts, text in _speed_tags(tags, direction):
        if "conditional" in parts or "@" in text:
            for figure, condition in _CONDITIONAL.findall(text) or [(text, "")]:
                kind = condition.strip("() ").lower()
                kinds = parts - {"conditional"} | ({kind} if kind in CATEGORIES else set())
                if kind in CATEGORIES and (speed := speed_of(figure)):
                    given[kinds] = min(speed, given.get(kinds, speed))
                elif figure.strip() != "none":
                    is_for_all = kinds <= {direction}
                    doubts.append((tag, _lowest_figure(figure), is_for_all))
        elif parts <= {direction, *CATEGORIES} and (speed := speed_of(text)):
            given[parts] = min(speed, given.get(parts, speed))
        else:
            doubts.append((tag, _lowest_figure(text), parts <= {direction}))
    general, passenger, freight = _by_category(given, direction)
    highest = max(general, passenger, freight) or math.inf
    doubts = [doubt for doubt in doubts if doubt[1] < highest]
    ceiling = min((speed for _, speed, holds in doubts if holds and speed), default=math.inf)
    named = ", ".join(dict.fromkeys(tag for tag, *_ in doubts))
    return WayLimits(general, passenger, freight, named, ceiling)


def speed_of(text: str) -> float:
    """The lowest of a list such as `100;80` or `20/45 mph`, or 0 unless it is all clear."""
    speeds, unit = [], KMH
    for part in reversed(re.split("[;|/]", text.lower().replace("km/h", "kmh"))):
        if match := _ONE_SPEED.fullmatch(part.strip()):
            unit = _UNIT_SIZES.get(match[2], KMH) if match[2] else unit
            speeds.append(float(match[1]) * unit)
        elif part.strip() not in ("", "none"):
            speeds.append(WALK_LIMIT if part.strip() == "walk" else 0.0)
    return min(speeds) if speeds and all(map(SPEED_LIMIT.admits, speeds)) else 0.0


def _speed_tags(
    tags: Mapping[str, str], direction: str
) -> Iterator[tuple[str, frozenset[str], str]]:
    """Each as it is written, with the other parts of its key, and its value."""
    opposite = "backward" if direction == "forward" else "forward"
    for key, text in tags.items():
        if "maxspeed" in key and text.strip() not in ("", "none", "no"):
            parts = frozenset(_SYNONYMS.get(part, part) for part in key.split(":"))
            if "maxspeed" in parts and opposite not in parts and not parts & _ABOUT_THE_TAG:
                yield f"{key:.60}={text:.60}", parts - {"maxspeed", "railway"}, text[:255]


def _lowest_figure(text: str) -> float:
    """Of text that may be partly understood. 0 if it has none."""
    unit = MPH if "mph" in text.lower() else KMH
    found = (float(figure) * unit for figure in re.findall(r"\d+(?:\.\d+)?", text))
    return speed_of(text) or min(filter(SPEED_LIMIT.admits, found), default=0.0)


def _by_category(given: dict[frozenset[str], float], direction: str) -> tuple[float, float, float]:
    def find(*parts: str) -> float:
        return given.get(frozenset(parts), 0.0)

    both, directed = find(), find(direction)
    # A direction's lower limit binds every category, as it does in a line table.
    binding = directed if 0 < directed < both else math.inf
    passenger, freight = (find(x, direction) or min(find(x), binding) for x in CATEGORIES)
    return directed or both or passenger, passenger, freight
