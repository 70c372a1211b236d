"""Numbers as they are written in a table's cells."""

import re

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse_number(cell: str) -> float | None:
    """A number with a decimal point or comma, or None. Words such as `nan` are not numbers."""
    plain = cell.replace("−", "-")
    return float(plain.replace(",", ".")) if _NUMBER.fullmatch(plain) else None


def may_be_thousands(cell: str) -> bool:
    """Whether the mark could as well separate thousands, as in `1.200`."""
    return _MAYBE_THOUSANDS.fullmatch(cell) is not None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves its table to use, if any."""
    if may_be_thousands(cell) or parse_number(cell) is None:
        return None
    return next((mark for mark in ".," if mark in cell), None)
