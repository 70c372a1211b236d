"""Text for the terminal, apart from how it is printed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias


class TextTable(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    """`<` or `>` for each column."""


Page: TypeAlias = Iterator[str | TextTable]
