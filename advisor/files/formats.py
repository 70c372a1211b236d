"""Every format of lines and trains. To add one, register its reader here and nowhere else.

Readers are imported on use, to start fast.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from advisor.files.core.document import Section
from advisor.files.core.line_file import LineFile
from advisor.files.core.source import TABLES, Source, Syntax
from advisor.model.train import Train

Read = TypeVar("Read")
_TREES = (Syntax.JSON, Syntax.YAML)
_RAILTOOLKIT = ("schema", "paths", "trains", "vehicles")


class Content:
    """A file, parsed at most once however many formats look at it."""

    def __init__(self, source: Source) -> None:
        self.source = source

    @cached_property
    def root(self) -> Section:
        from advisor.files.core.trees import parse_json, parse_yaml

        return (parse_json if self.source.syntax is Syntax.JSON else parse_yaml)(self.source)


class Format(NamedTuple, Generic[Read]):
    read: Callable[[Content], Read]
    syntaxes: Sequence[Syntax]
    keys: Sequence[str]
    """A file in this format has one of these at its top. With none, the syntax is enough."""
    telling: Sequence[str]
    """Those that show what a file holds, where lines and trains look alike."""


class Formats(Generic[Read]):
    """The formats of one kind of thing. The first that fits a file reads it."""

    def __init__(self, expected: str) -> None:
        self._expected = expected
        self._formats: list[Format[Read]] = []

    def register(
        self, *syntaxes: Syntax, keys: Sequence[str] = (), telling: Sequence[str] = ()
    ) -> Callable[[Callable[[Content], Read]], None]:
        return lambda read: self._formats.append(Format(read, syntaxes, keys, telling))

    def read(self, source: Source) -> Read:
        if (found := self._fitting(content := Content(source))) is None:
            raise source.wrong_syntax(self._expected)
        return found.read(content)

    def claims(self, source: Source) -> bool:
        """Whether the file's own keys say that it holds this kind of thing."""
        found = self._fitting(content := Content(source))
        return found is not None and any(key in content.root for key in found.telling)

    def _fitting(self, content: Content) -> Format[Read] | None:
        for each in self._formats:
            if content.source.syntax in each.syntaxes and (
                not each.keys or any(key in content.root for key in each.keys)
            ):
                return each
        return None


LINES = Formats[LineFile]("a line is a table, or in TTOBench, railtoolkit or SFERA form")
TRAINS = Formats[Train]("a train is TOML, or in TTOBench or railtoolkit form")


@LINES.register(*TABLES)
def _line_table(content: Content) -> LineFile:
    from advisor.files.tables.line import read_line

    return LineFile(read_line(content.source), "line table")


@LINES.register(Syntax.XML)
def _sfera_journey(content: Content) -> LineFile:
    from advisor.files.sfera.journey import read_journey

    return read_journey(content.source)


@LINES.register(*_TREES, keys=_RAILTOOLKIT)
def _railtoolkit_path(content: Content) -> LineFile:
    from advisor.files.railtoolkit.path import read_path

    return LineFile(read_path(content.root), "railtoolkit path")


@LINES.register(*_TREES)
def _ttobench_track(content: Content) -> LineFile:
    from advisor.files.ttobench.track import read_track

    return read_track(content.root)


@TRAINS.register(Syntax.TOML)
def _toml_train(content: Content) -> Train:
    from advisor.files.toml.train import read_train

    return read_train(content.source)


@TRAINS.register(*_TREES, keys=_RAILTOOLKIT, telling=("trains", "vehicles"))
def _railtoolkit_stock(content: Content) -> Train:
    from advisor.files.railtoolkit.stock import read_stock

    return read_stock(content.root)


@TRAINS.register(*_TREES, telling=("mass",))
def _ttobench_train(content: Content) -> Train:
    from advisor.files.ttobench.train import read_train

    return read_train(content.root)
