"""Hands each file to the reader for its content. Readers are imported on use, to start fast."""

from advisor.files.document import Section
from advisor.files.hints import NO_HINTS, Hints
from advisor.files.journey import Journey
from advisor.files.source import TABLES, Location, Source, Syntax, open_source
from advisor.model.line import Line, Restriction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Timetable
from advisor.model.train import Train


def load_line(source: Location, hints: Hints = NO_HINTS) -> Line:
    """A built-in line, a line table, a TTOBench track, a railtoolkit path or a SFERA journey."""
    return load_journey(source, hints).line


def load_journey(source: Location, hints: Hints = NO_HINTS) -> Journey:
    file = open_source(source, "line", hints)
    if file.syntax in TABLES:
        from advisor.files.tables.line import read_line

        return Journey(read_line(file), "line table")
    if file.syntax is Syntax.XML:
        from advisor.files.sfera.journey import read_journey

        return read_journey(file)
    if file.syntax is Syntax.TOML:
        raise file.wrong_syntax("a line is a table, or in TTOBench, railtoolkit or SFERA form")
    if is_railtoolkit(root := parse_tree(file)):
        from advisor.files.railtoolkit.path import read_path

        return Journey(read_path(root), "railtoolkit path")
    from advisor.files.ttobench.etcs import read_national_values
    from advisor.files.ttobench.track import read_track

    return Journey(read_track(root), "TTOBench track", national_values=read_national_values(root))


def load_train(source: Location, hints: Hints = NO_HINTS) -> Train:
    """A built-in train, a TOML train, a TTOBench train or railtoolkit rolling stock."""
    file = open_source(source, "train", hints)
    if file.syntax is Syntax.TOML:
        from advisor.files.toml.train import read_train

        return read_train(file)
    if file.syntax not in (Syntax.JSON, Syntax.YAML):
        raise file.wrong_syntax("a train is TOML, or in TTOBench or railtoolkit form")
    if is_railtoolkit(root := parse_tree(file)):
        from advisor.files.railtoolkit.stock import read_stock

        return read_stock(root)
    from advisor.files.ttobench.train import read_train as read_ttobench_train

    return read_ttobench_train(root)


def load_scenario(source: Location, hints: Hints = NO_HINTS) -> Scenario:
    """A built-in scenario or a TOML scenario, with the files that it names."""
    file = open_source(source, "scenario", hints)
    if file.syntax is not Syntax.TOML:
        raise file.wrong_syntax("a scenario is TOML", "If it is a line, give it with --line.")
    from advisor.files.toml.scenario import read_scenario

    return read_scenario(file)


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


def parse_tree(file: Source) -> Section:
    from advisor.files.trees import parse_json, parse_yaml

    return parse_json(file) if file.syntax is Syntax.JSON else parse_yaml(file)


def is_railtoolkit(root: Section) -> bool:
    return any(key in root for key in ("schema", "paths", "vehicles"))


def _open_table(path: Location, kind: str, hints: Hints) -> Source:
    file = open_source(path, kind, hints)
    if file.syntax not in TABLES:
        raise file.wrong_syntax(f"a {kind} is a table")
    return file
