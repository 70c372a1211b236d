"""Tells a row that starts with # and is a comment from one that is data, such as `#101,1,2,40`."""

import re
from collections.abc import Sequence

# A spreadsheet's error values start with # too.
HASH = r"#(?!N/[AD]|[A-Z/0]+[!?]|##)"
_HASH = re.compile(HASH)
_FIGURE = re.compile(
    r"(?:pk|km)? ?[-+−.]{0,2}[0-9][-0-9.,:+/h ]{0,40}(?:k?m|km/h|mph|min|s|%|‰)?", re.IGNORECASE
)


def is_figure(cell: str) -> bool:
    """A number, a post, a time or a date."""
    return _FIGURE.fullmatch(cell.strip('" \n')) is not None


def starts_with_hash(cells: Sequence[str]) -> bool:
    return cells[0].startswith("#") and _HASH.match(cells[0]) is not None


def has_figures(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(is_figure(cell.lstrip('"# ')) for cell in cells)


def is_prose(cells: Sequence[str]) -> bool:
    """Of a row that starts with #. A lone # beside other cells may head a column of numbers."""
    is_heading = cells[0].strip('" ') == "#" and any(map(str.strip, cells[1:]))
    return not is_heading and not has_figures(cells)
