"""Tells what kind of thing a file holds, from its content alone."""

from advisor.files.load import is_railtoolkit, parse_tree
from advisor.files.source import Source, Syntax
from advisor.files.tables.layouts import LAYOUTS
from advisor.files.tables.reader import find_header, sheet_kinds
from advisor.files.toml.parse import parse_toml

_TELLING_KEYS = {
    "line": "scenario",
    "train": "scenario",
    "services": "network",
    "currency": "prices",
}
KINDS = ("scenario", "network", "prices", "train", *LAYOUTS)


def kind_of(source: Source) -> str:
    """One of `KINDS`."""
    if source.syntax is Syntax.WORKBOOK:
        return _kind_of_sheet(source)
    if source.syntax is Syntax.TABLE:
        known = {kind: find_header(source, layout).known for kind, layout in LAYOUTS.items()}
        return max(known, key=known.__getitem__) if any(known.values()) else "line"
    if source.syntax is Syntax.TOML:
        root = parse_toml(source)
        return next((kind for key, kind in _TELLING_KEYS.items() if key in root), "train")
    if source.syntax is Syntax.XML:
        return "line"
    root = parse_tree(source)
    return "train" if ("vehicles" if is_railtoolkit(root) else "mass") in root else "line"


def _kind_of_sheet(source: Source) -> str:
    """Of the sheet that is picked, or else of the first table, with a warning of the others."""
    from advisor.files.tables.workbook import Workbook

    kinds, picks = sheet_kinds(Workbook(source)), [name.casefold() for name in source.hints.pick]
    picked = [name for name in kinds if name.casefold() in picks]
    if not kinds:
        return "line"
    name = (picked or list(kinds))[0]
    if (others := [other for other in kinds if other != name]) and not picked:
        listed = ", ".join(f"'{other}'" for other in others)
        source.warn(f"only sheet '{name}' is checked. Give --pick for: {listed}.")
    return kinds[name][0]
