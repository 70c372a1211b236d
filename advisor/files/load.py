"""Hands each file to the reader for its content. Readers are imported on use, to start fast."""

from advisor.files.core.hints import NO_HINTS, Hints
from advisor.files.core.line_file import LineFile
from advisor.files.core.source import TABLES, Location, Source, open_source
from advisor.files.formats import LINES, TRAINS
from advisor.model.line import Line, Restriction
from advisor.model.timetable import Timetable
from advisor.model.train import Train


def load_line(source: Location, hints: Hints = NO_HINTS) -> Line:
    """A built-in line, a line table, a TTOBench track, a railtoolkit path or a SFERA journey."""
    return load_line_file(source, hints).line


def load_line_file(source: Location, hints: Hints = NO_HINTS) -> LineFile:
    return LINES.read(open_source(source, "line", hints))


def load_train(source: Location, hints: Hints = NO_HINTS) -> Train:
    """A built-in train, a TOML train, a TTOBench train or railtoolkit rolling stock."""
    return TRAINS.read(open_source(source, "train", hints))


def load_restrictions(
    path: Location, line: Line | None = None, hints: Hints = NO_HINTS
) -> tuple[Restriction, ...]:
    """A table of temporary restrictions. Given a line, the table must be meant for it."""
    from advisor.files.tables.restrictions import read_restrictions

    return read_restrictions(_open_table(path, "restriction list", hints), line)


def load_timetable(path: Location, line: Line, hints: Hints = NO_HINTS) -> Timetable:
    """A table of calls on a line, which they may run along either way."""
    from advisor.files.tables.timetable import read_timetable

    return read_timetable(_open_table(path, "timetable", hints), line)


def _open_table(path: Location, kind: str, hints: Hints) -> Source:
    file = open_source(path, kind, hints)
    if file.syntax not in TABLES:
        raise file.wrong_syntax(f"a {kind} is a table")
    return file
