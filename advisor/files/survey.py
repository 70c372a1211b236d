"""Tells what kind of thing a file holds, from its content alone."""

from advisor.files.load import is_railtoolkit, parse_tree
from advisor.files.source import TABLES, Source, Syntax
from advisor.files.tables import line, restrictions, section_times, timetable
from advisor.files.tables.reader import find_header
from advisor.files.toml.parse import parse_toml

# A table of only from, to and limit could be either of the first two. It is usually a list.
_LAYOUTS = {
    "restrictions": restrictions.LAYOUT,
    "line": line.LAYOUT,
    "timetable": timetable.LAYOUT,
    "section-times": section_times.LAYOUT,
}
_TELLING_KEYS = {
    "line": "scenario",
    "train": "scenario",
    "services": "network",
    "currency": "prices",
}
KINDS = ("scenario", "network", "prices", "train", *_LAYOUTS)


def kind_of(source: Source) -> str:
    """One of `KINDS`."""
    if source.syntax in TABLES:
        known = {kind: find_header(source, layout).known for kind, layout in _LAYOUTS.items()}
        return max(known, key=known.__getitem__) if any(known.values()) else "line"
    if source.syntax is Syntax.TOML:
        root = parse_toml(source)
        return next((kind for key, kind in _TELLING_KEYS.items() if key in root), "train")
    if source.syntax is Syntax.XML:
        return "line"
    root = parse_tree(source)
    return "train" if ("vehicles" if is_railtoolkit(root) else "mass") in root else "line"
