"""Dates as people and spreadsheets write them."""

import re
from datetime import date
from functools import lru_cache

from advisor.files.core.spelling import fold

_MONTHS = "jan feb|fev mar apr|abr may|mai jun jul aug|ago sep|set oct|out nov dec|dez".split()  # noqa: SIM905
_TRAILING_TIME = re.compile(r"[ T,]+\d{1,2}:\d\d.*")


@lru_cache(4096)
def readings_of(cell: str) -> dict[str, date]:
    """By order: `dmy`, `mdy`, or empty where the spelling itself says."""
    parts = [part for part in fold(_TRAILING_TIME.sub("", cell)).split("_") if part != "de"]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    a, b, c = parts
    if len(a) == 4 and a.isdigit():
        candidates = {"": (a, b, c)}
    elif a.isdigit() and b.isdigit():
        candidates = {"dmy": (c, b, a), "mdy": (c, a, b)}
    else:
        candidates = {"": (c, b, a) if a.isdigit() else (c, a, b)}
    return {order: day for order, parts_ in candidates.items() if (day := _date(*parts_))}


def _date(year: str, month: str, day: str) -> date | None:
    named = [n for n, names in enumerate(_MONTHS, 1) if month[:3] in names.split("|")]
    try:
        return date(
            int(year) + 2000 * (len(year) == 2), named[0] if named else int(month), int(day)
        )
    except (ValueError, OverflowError):
        return None
