"""Every kind of table. A module of this package registers its own, and is found here."""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from pathlib import Path

from advisor.files.tables.header import Fit, TableLayout

_registered: dict[str, tuple[int, TableLayout]] = {}


def register(name: str, layout: TableLayout, *, rank: int) -> None:
    """`name` is that of `check --as`. Of kinds that a header fits alike, the lowest rank wins."""
    _registered[name] = rank, layout


@cache
def layouts() -> dict[str, TableLayout]:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        importlib.import_module(f"{__package__}.{module.name}")
    return {
        name: _registered[name][1] for name in sorted(_registered, key=lambda n: _registered[n][0])
    }


def best_kinds(fit_of: Callable[[TableLayout], Fit]) -> list[str]:
    """Those that fit best, by rank. Empty if none fits at all."""
    fits = {name: fit_of(layout) for name, layout in layouts().items()}
    best = max(fits.values())
    return [name for name in fits if best.known and fits[name] == best]
