"""Hands each file to the reader for its content. A new format of lines or trains is chosen here.

Readers are imported on use, to start fast.
"""

from advisor.files.core.document import Section
from advisor.files.core.hints import NO_HINTS, Hints
from advisor.files.core.line_file import LineFile
from advisor.files.core.source import TABLES, Location, Source, Syntax, open_source
from advisor.model.line import Line, Restriction
from advisor.model.timetable import Timetable
from advisor.model.train import Train

_TREES = (Syntax.JSON, Syntax.YAML)


def load_line(source: Location, hints: Hints = NO_HINTS) -> Line:
    """A built-in line, a line table, a TTOBench track, a railtoolkit path or a SFERA journey."""
    return load_line_file(source, hints).line


def load_line_file(location: Location, hints: Hints = NO_HINTS) -> LineFile:
    source = open_source(location, "line", hints)
    source.refuse_a_ride()
    if source.syntax in TABLES:
        from advisor.files.tables.line import read_line

        return LineFile(read_line(source), "line table")
    if source.syntax is Syntax.XML:
        from advisor.files.sfera.journey import read_journey

        return read_journey(source)
    source.expect(_TREES, "a line is a table, or in TTOBench, railtoolkit or SFERA form")
    if _is_railtoolkit(root := _tree(source)):
        from advisor.files.railtoolkit.path import read_path

        return LineFile(read_path(root), "railtoolkit path")
    from advisor.files.ttobench.track import read_track

    return read_track(root)


def load_train(source: Location, hints: Hints = NO_HINTS) -> Train:
    """A built-in train, a TOML train, a TTOBench train or railtoolkit rolling stock."""
    file = open_source(source, "train", hints)
    if file.syntax is Syntax.TOML:
        from advisor.files.toml import train as toml

        return toml.read_train(file)
    file.expect(_TREES, "a train is TOML, or in TTOBench or railtoolkit form")
    if _is_railtoolkit(root := _tree(file)):
        from advisor.files.railtoolkit.stock import read_stock

        return read_stock(root)
    from advisor.files.ttobench.train import read_train

    return read_train(root)


def has_keys_of_a_train(source: Source) -> bool:
    """In JSON and YAML, lines and trains look alike but for these."""
    if source.syntax not in _TREES:
        return False
    keys = ("trains", "vehicles") if _is_railtoolkit(root := _tree(source)) else ("mass",)
    return any(key in root for key in keys)


def _tree(source: Source) -> Section:
    from advisor.files.core.trees import parse_json, parse_yaml

    return (parse_json if source.syntax is Syntax.JSON else parse_yaml)(source)


def _is_railtoolkit(root: Section) -> bool:
    return any(key in root for key in ("schema", "paths", "trains", "vehicles"))


def load_restrictions(
    path: Location, line: Line | None = None, hints: Hints = NO_HINTS
) -> tuple[Restriction, ...]:
    """A table of temporary restrictions. Given a line, the table must be meant for it."""
    from advisor.files.tables.restrictions import read_restrictions

    return read_restrictions(open_source(path, "restriction list", hints), line)


def load_timetable(path: Location, line: Line, hints: Hints = NO_HINTS) -> Timetable:
    """A table of calls on a line, which they may run along either way."""
    from advisor.files.tables.timetable import read_timetable

    return read_timetable(open_source(path, "timetable", hints), line)
