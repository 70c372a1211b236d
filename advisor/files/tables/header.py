"""Matches a table's headings to the columns of its kind, and finds the units that they state."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from advisor.base.errors import suggest
from advisor.base.units import CHAIN, KM, KMH, MILE, MPH, PER_MILLE, YARD
from advisor.files.core.source import Source
from advisor.files.core.spelling import fold

MILES_AND_CHAINS = -MILE
"""Stands for the unit of `12.40` as 12 miles and 40 chains, which no scale can give."""


def spelt(*units: tuple[str, float]) -> dict[str, float]:
    """Each unit is its spellings, between spaces, and its size in SI."""
    return {name: size for names, size in units for name in names.split()}


LENGTH_UNITS = spelt(
    ("km", KM),
    ("m metres meters metros", 1.0),
    ("miles mile mi", MILE),
    ("chains ch", CHAIN),
    ("yards yd yds", YARD),
    ("miles_chains miles_and_chains m_ch mi_ch", MILES_AND_CHAINS),
)
SLOPE_UNITS = spelt(("permille per_mille permil mm_m", PER_MILLE), ("percent pct", 0.01))
SPEED_UNITS = spelt(("kmh kph km_h", KMH), ("mph", MPH), ("m_s", 1.0))
TIME_UNITS = spelt(("s sec seconds", 1.0), ("min minutes minutos", 60.0))
_EVERY_UNIT = {*LENGTH_UNITS, *SLOPE_UNITS, *SPEED_UNITS, *TIME_UNITS}
_EVERY_UNIT |= {"hh_mm", "hh_mm_ss", "deg", "degrees", "graus", "w", "kw", "mw", "wh", "kwh", "mwh"}
_OTHER_UNITS = "chain ft feet mm cm kn kt knots h hours"
MOST_TITLE_ROWS = 30

_REMARK = re.compile(
    r"(id|notes?|comments?|remarks?|reason|description|obs|observac(ao|oes)|notas?|motivo|causa"
    r"|descricao|unnamed)(_.*)?"
)


class Kind(NamedTuple):
    """One column of a kind of table."""

    names: str
    """Its headings, folded and with no unit, between spaces. `name=unit` implies that unit."""
    units: Mapping[str, float] = {}
    is_point: bool = False
    """Whether a cell is a thing at one post, such as a station, however many rows it spans."""


class Fit(NamedTuple):
    """How well a row would do as the header. The greater is the better."""

    known: int = 0
    """How many different columns it names."""
    is_whole: bool = False
    """Whether the required ones are among them."""


class Heading(NamedTuple):
    column: str
    scale: float | None
    """The unit in SI, if the heading states or implies one."""


class TableLayout:
    """The columns of one kind of table."""

    def __init__(
        self,
        kind: str,
        example: str,
        columns: Mapping[str, Kind],
        unused: str = "",
        essential: tuple[str, ...] | None = None,
        required: tuple[str, ...] = (),
        may_restrict: bool = False,
        family: Callable[[str], tuple[Heading, Kind] | None] = lambda folded: None,
    ) -> None:
        """`unused` are headings known to change nothing. With the `essential` columns present,
        unknown ones are only named as unread; with None, they are refused. `may_restrict` says
        that what is unread in such a table could lower a limit or add a stop. `family` knows
        the columns that users name themselves."""
        self.kind, self.example, self.columns = kind, example, columns
        self.unused, self.essential = unused.split(), essential
        self.required, self.may_restrict, self._family = required, may_restrict, family
        self._named: dict[str, Kind] = {}
        self._headings: dict[str, Heading] = {}
        for column, (names, units, _) in columns.items():
            for name, _, implied in (each.partition("=") for each in names.split()):
                self._headings[name] = Heading(column, units.get(implied))
                for unit, scale in units.items():
                    for link in ("_", "_in_", "_em_"):
                        self._headings[name + link + unit] = Heading(column, scale)

    def heading(self, text: str) -> Heading | None:
        if (known := self._headings.get(fold(text))) or not (own := self._family(fold(text))):
            return known
        self._named[own[0].column] = own[1]
        return own[0]

    def kind_of(self, column: str) -> Kind:
        return self.columns.get(column) or self._named[column]

    def nearest(self, text: str) -> str | None:
        """The column of a mistyped heading."""
        close = difflib.get_close_matches(fold(text), self._headings, n=1, cutoff=0.8)
        return self._headings[close[0]].column if close else None

    def best_row(self, rows: Iterable[tuple[int, Sequence[str]]]) -> tuple[Fit, int]:
        """The fit and the number of the opening row that names the most columns."""
        scored = [(self._fit(cells), number) for number, cells in islice(rows, MOST_TITLE_ROWS + 1)]
        return max(scored, key=lambda each: each[0].known, default=(Fit(), 0))

    def _fit(self, cells: Sequence[str]) -> Fit:
        columns = {heading.column for cell in cells if (heading := self.heading(cell))}
        return Fit(len(columns), columns >= set(self.required))


def is_remark(heading: str) -> bool:
    return heading.strip() == "#" or _REMARK.fullmatch(fold(heading)) is not None


def is_unit(word: str) -> bool:
    """Whether a folded word is a unit of anything, read here or not."""
    return word in _EVERY_UNIT or word in _OTHER_UNITS.split()


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row only gives the units of the headings above it."""
    units = set(map(fold, cells)) - {""}
    return bool(units) and units <= _EVERY_UNIT


def match_header(
    cells: Sequence[str], layout: TableLayout, source: Source, row: int
) -> dict[str, tuple[int, float | None]]:
    """The index and the unit of each column that is present."""
    found: dict[str, tuple[int, float | None]] = {}
    ignored, unknown = [*layout.unused, *map(fold, source.hints.ignore_column)], []
    for index, cell in enumerate(cells):
        if not (folded := fold(cell)) or folded in ignored:
            continue
        if (heading := layout.heading(cell)) is None:
            unknown += [] if is_remark(cell) else [cell.strip()]
        elif heading.column in found:
            raise source.error(
                f"'{cells[found[heading.column][0]]}' and '{cell}' are the same column. "
                "Remove one, or name it with --ignore-column.",
                f"row {row}",
            )
        else:
            found[heading.column] = index, heading.scale
    # An unknown column may be a missing one under another name or in another unit.
    if unknown and (layout.essential is None or not found.keys() >= set(layout.essential)):
        absent = [name for name in layout.columns if name not in found] or layout.columns
        meant = layout.nearest(unknown[0]) or fold(unknown[0])
        raise source.error(
            f"a {layout.kind} has no such column. {suggest(meant, absent)} "
            "If it does not matter, name it with --ignore-column.",
            f"row {row}",
            f"column '{unknown[0]}'",
        )
    return found
