"""Hands each file to the reader for its content. Readers are imported on use, to start fast."""

from advisor.files.source import Location, Syntax, open_source
from advisor.model.line import Line, Restriction
from advisor.model.scenario import Scenario
from advisor.model.timetable import Timetable
from advisor.model.train import Train


def load_line(source: Location) -> Line:
    """A built-in line, a line table or a TTOBench track."""
    file = open_source(source, "line")
    if file.syntax is Syntax.TABLE:
        from advisor.files.tables.line import read_line

        return read_line(file)
    if file.syntax is Syntax.JSON:
        from advisor.files.ttobench.track import read_track

        return read_track(file)
    raise file.wrong_syntax("a line is a table or a TTOBench track")


def load_train(source: Location) -> Train:
    """A built-in train, a TOML train or a TTOBench train."""
    file = open_source(source, "train")
    if file.syntax is Syntax.TOML:
        from advisor.files.toml.train import read_train

        return read_train(file)
    if file.syntax is Syntax.JSON:
        from advisor.files.ttobench.train import read_train as read_ttobench_train

        return read_ttobench_train(file)
    raise file.wrong_syntax("a train is TOML or a TTOBench train")


def load_scenario(source: Location) -> Scenario:
    """A built-in scenario or a TOML scenario, with the files that it names."""
    file = open_source(source, "scenario")
    if file.syntax is not Syntax.TOML:
        raise file.wrong_syntax("a scenario is TOML", "If it is a line, give it with --line.")
    from advisor.files.toml.scenario import read_scenario

    return read_scenario(file)


def load_restrictions(path: Location, line: Line | None = None) -> tuple[Restriction, ...]:
    """A table of temporary restrictions. Given a line, the table must be meant for it."""
    file = open_source(path, "restriction list")
    if file.syntax is not Syntax.TABLE:
        raise file.wrong_syntax("a restriction list is a table")
    from advisor.files.tables.restrictions import read_restrictions

    return read_restrictions(file, line)


def load_timetable(path: Location, line: Line) -> Timetable:
    """A table of calls on a line, which they may run along either way."""
    file = open_source(path, "timetable")
    if file.syntax is not Syntax.TABLE:
        raise file.wrong_syntax("a timetable is a table")
    from advisor.files.tables.timetable import read_timetable

    return read_timetable(file, line)
