"""Numbers as they are written in a table's cells."""

import re

from advisor.base.units import CHAIN, MILE, YARD

_PLAIN = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}([., '’\u00a0\u202f])[0-9]{3}(?:\2[0-9]{3})*)(?!\2)([.,][0-9]*)?"
)
_PLUS_POST = re.compile(r"(?:pk|km)? *(-?)([0-9]+) *\+ *([0-9]{3}(?:[.,][0-9]+)?)", re.IGNORECASE)
_MILEAGE = re.compile(
    r"(-?)([0-9]{1,5}) *(?:m|mi|miles?)[ ,.]*([0-9]{1,4}(?:[.,][0-9]+)?) *"
    r"(?:(c|chs?|chains?)|y|yds?|yards?)\.?",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([a-z/%‰]+)", re.IGNORECASE)
_CLOCK_DURATION = re.compile(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")


class Labelled(str):
    """A spreadsheet's number with the text that its format puts around it, such as `60 mph`."""

    figure: str
    label: str

    def __new__(cls, before: str, figure: str, after: str) -> "Labelled":
        cell = super().__new__(cls, f"{before}{' ' * (len(before) > 1)}{figure}{after}".strip())
        cell.figure, cell.label = figure, f"{before} {after}".strip()
        return cell


def parse_duration(cell: str) -> float | None:
    """The seconds of a time written `0:01:30`, or None."""
    if (match := _CLOCK_DURATION.fullmatch(cell)) is None:
        return None
    return int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3].replace(",", "."))


def parse_number(cell: str) -> float | None:
    """A number, or None. A lone mark is read as the decimal one; `nan` is not a number."""
    plain = cell.replace("−", "-").replace("–", "-")
    if _PLAIN.fullmatch(plain):
        return float(plain.replace(",", "."))
    if grouped := _GROUPED.fullmatch(plain):
        return float(grouped[1].replace(grouped[2], "") + (grouped[3] or "").replace(",", "."))
    return None


def parse_post(cell: str) -> float | None:
    """The metres of a post written `12+400`, or None."""
    if (match := _PLUS_POST.fullmatch(cell)) is None:
        return None
    return (int(match[2]) * 1000 + float(match[3].replace(",", "."))) * (-1 if match[1] else 1)


def parse_mileage(cell: str) -> float | None:
    """The metres of a post written `12m 40ch` or `12m 880yd`, or None."""
    if (match := _MILEAGE.fullmatch(cell)) is None:
        return None
    part = float(match[3].replace(",", ".")) * (CHAIN if match[4] else YARD)
    return (int(match[2]) * MILE + part) * (-1 if match[1] else 1) if part < MILE else None


def split_unit(cell: str) -> tuple[str, str]:
    """`80 km/h` as its figure and its unit, which may be empty."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match else (cell, "")


def may_be_thousands(cell: str) -> bool:
    """Whether the mark could as well separate thousands, as in `1.200`."""
    return _MAYBE_THOUSANDS.fullmatch(cell.replace("−", "-")) is not None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves its table to use, if any."""
    if (
        ("." not in cell and "," not in cell)
        or may_be_thousands(cell)
        or parse_number(cell) is None
    ):
        return None
    mark = max(".,", key=cell.rfind)
    return mark if cell.count(mark) == 1 else ".,".replace(mark, "")
