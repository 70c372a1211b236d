"""Tells what kind of thing a file holds, from its content alone."""

from advisor.files.core.source import Source, Syntax, built_in_names, open_source
from advisor.files.load import has_keys_of_a_train
from advisor.files.rides.table import is_ride_table
from advisor.files.tables.layouts import best_kinds, layouts
from advisor.files.tables.reader import find_header
from advisor.files.toml.parse import parse_toml

_TELLING_KEYS = {
    "services": "network",
    "lines": "network",
    "line": "scenario",
    "train": "scenario",
    "currency": "prices",
}
KINDS = ("scenario", "network", "prices", "train", *layouts(), "ride")


def kind_of(source: Source) -> str:
    """One of `KINDS`."""
    if source.syntax is Syntax.WORKBOOK:
        return _kind_of_sheet(source)
    if source.syntax is Syntax.TABLE:
        kinds = best_kinds(lambda layout: find_header(source, layout).fit)
        return "ride" if is_ride_table(source) else next(iter(kinds), "line")
    if source.is_xml_track:
        return "ride"
    if source.syntax is Syntax.TOML:
        root = parse_toml(source)
        return next((kind for key, kind in _TELLING_KEYS.items() if key in root), "train")
    return "train" if has_keys_of_a_train(source) else "line"


def is_network(name: str) -> bool:
    """Of a built-in or a file that is either a network or a scenario."""
    if name.casefold() in built_in_names("network"):
        return True
    source = open_source(name, "scenario")
    return source.syntax is Syntax.TOML and kind_of(source) == "network"


def _kind_of_sheet(source: Source) -> str:
    """Of the sheet that is picked, or else of the first table, with a warning of the others."""
    from advisor.files.tables.book import Book

    kinds, picks = Book(source).kinds, [name.casefold() for name in source.hints.pick]
    picked = [name for name in kinds if name.casefold() in picks]
    if not kinds:
        return "ride" if is_ride_table(source) else "line"
    name = (picked or list(kinds))[0]
    if (others := [other for other in kinds if other != name]) and not picked:
        listed = ", ".join(f"'{other}'" for other in others)
        source.warn(f"only sheet '{name}' is checked. Give --pick for: {listed}.")
    return kinds[name][0]
