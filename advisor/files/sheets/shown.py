"""A cell's value as the text that its number format shows, with nothing rounded away."""

import datetime
import operator
import re
from functools import lru_cache
from typing import NamedTuple

from advisor.files.core.numbers import Labelled, may_be_thousands

# The codes are those of ECMA-376, part 1, 18.8.31.
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<>=]{1,2})\s*(-?[0-9]+(?:\.[0-9]*)?)\]")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARE |= {"=": operator.eq, "<>": operator.ne}
_DIGIT_MARKS = ("0", "#", "?", "general", "@")


class Pattern(NamedTuple):
    """One section of a number format."""

    before: str = ""
    after: str = ""
    factor: float = 1.0
    mark: str = ""
    """Text among the whole digits, such as the + of a post."""
    places: int = 0
    """How many whole digits follow that mark."""


def shown(value: object, code: str = "General") -> str:
    match value:
        case None:
            return ""
        case datetime.timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
        case int() | float() if not isinstance(value, bool):
            return in_pattern(value, _pattern_for(value, code))
    return str(value).strip()


def in_pattern(value: float, pattern: Pattern) -> str:
    text = f"{value * pattern.factor:.15g}"
    if pattern.mark:
        whole, point, fraction = text.removeprefix("-").partition(".")
        whole = whole.zfill(pattern.places + 1)
        head, tail = whole[: -pattern.places], whole[-pattern.places :]
        text = f"{'-' * (value < 0)}{head}{pattern.mark}{tail}{point}{fraction}"
    # A fourth decimal shows that the mark is not one of thousands.
    figure = text + "0" * may_be_thousands(text)
    if not (pattern.before + pattern.after).strip():
        return figure
    return Labelled(pattern.before, figure, pattern.after)


def _pattern_for(value: float, code: str) -> Pattern:
    sections = _sections(code)
    usual = [value > 0 or (value == 0 and len(sections) < 3), value < 0, True]
    for (condition, pattern), applies in zip(sections, usual, strict=False):
        if condition:
            applies = _COMPARE.get(condition[1], operator.eq)(value, float(condition[2]))
        if applies:
            return pattern
    return sections[min(len(sections), 3) - 1][1]


@lru_cache(256)
def _sections(code: str) -> list[tuple[re.Match[str] | None, Pattern]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    # A last section for text says nothing of numbers.
    if len(sections) > 1 and "@" in sections[-1]:
        sections.pop()
    return [
        (next(filter(None, map(_CONDITION.fullmatch, tokens)), None), _pattern(tokens))
        for tokens in sections
    ]


def _pattern(tokens: list[str]) -> Pattern:
    digits = [index for index, token in enumerate(tokens) if token.lower() in _DIGIT_MARKS]
    if not digits:
        return Pattern()
    before, body = tokens[: digits[0]], tokens[digits[0] : digits[-1] + 1]
    after = tokens[digits[-1] + 1 :]
    point = body.index(".") if "." in body else len(body)
    # Only a bare percent sign multiplies, and each comma after the digits divides by 1000.
    thousands = sum(
        len(part) - len(part.lstrip(",")) for part in ("".join(after), "".join(body[:point][::-1]))
    )
    mark, places = "", 0
    if "/" not in body and not any(token.lower() in ("e+", "e-") for token in body):
        for index in range(point):
            text = "" if body[index] in _DIGIT_MARKS else _text(body[index : index + 1]).strip()
            if text and (following := sum(token in _DIGIT_MARKS for token in body[index:point])):
                mark, places = text, following
    factor = 100 ** tokens.count("%") / 1000**thousands
    # The value keeps its own sign.
    return Pattern(_text(before).strip("+-−( "), _text(after).rstrip(") "), factor, mark, places)


def _text(tokens: list[str]) -> str:
    def literal(token: str) -> str:
        if token.startswith("[$"):
            return token[2:-1].partition("-")[0]
        if token[0] in "[_*,." or token.lower() == "general":
            return ""
        return token.strip('"').removeprefix("\\")

    return "".join(map(literal, tokens))
