"""Posts as users write them in files and options, where `#2` says which of several is meant."""

import re

from advisor.base.errors import InputError
from advisor.base.units import KM, MILE
from advisor.files.core.numbers import parse_mileage, parse_number, parse_post, split_unit
from advisor.files.core.record import InputRecord
from advisor.model.line import Line
from advisor.words.posts import numbered

_POST_UNITS = {"": KM, "km": KM, "mi": MILE, "mile": MILE, "miles": MILE}
_NUMBERED = re.compile(r"(.*[^\s#])\s*#\s*([0-9]{1,4})", re.DOTALL)


def split_which(text: str) -> tuple[str, int | None]:
    """`5.1#2` as `5.1` and 2."""
    match = _NUMBERED.fullmatch(text) if "#" in text[:100] else None
    return (match[1], int(match[2])) if match else (text, None)


def post_in(text: str) -> float | None:
    """The metres of such as `5.1`, `5+100#2`, `3.2 miles` or `12m 40ch`, or None."""
    written, which = split_which(text.strip())
    figure, unit = split_unit(written)
    post = parse_post(written) if "+" in written[1:] else parse_mileage(written)
    if post is None and (value := parse_number(figure)) is not None and unit.lower() in _POST_UNITS:
        post = value * _POST_UNITS[unit.lower()]
    return None if post is None else numbered(post, which)


def post_on(line: Line | None, record: InputRecord, key: str) -> float:
    """Checked to name one place, if the line is known."""
    return checked_on(line, record.post(key), record, key)


def checked_on(line: Line | None, post: float, record: InputRecord, key: str) -> float:
    try:
        if line:
            line.posts.checked(post)
    except InputError as error:
        raise record.error(str(error), key) from None
    return post
