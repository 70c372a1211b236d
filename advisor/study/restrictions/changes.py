"""The changes of a what-if study, as the user words them."""

from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.files import load_train
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.files.core.numbers import parse_number
from advisor.files.core.posts import post_in
from advisor.model.network import Network
from advisor.study.restrictions import what_if
from advisor.study.restrictions.calendar import Calendar


class Changes(NamedTuple):
    lift: tuple[str, ...]
    raise_: tuple[str, ...]
    shorten: tuple[str, ...]
    swap: tuple[str, ...]

    def made_to(self, network: Network, calendar: Calendar) -> tuple[Network, Calendar]:
        changed = calendar
        for place, speed in (_pair(text, "--raise") for text in self.raise_):
            limit = _amount(speed, limits.SPEED_LIMIT, "--raise")
            changed = what_if.raised(changed, _named(calendar, place), limit)
        for place, metres in (_pair(text, "--shorten") for text in self.shorten):
            length = _amount(metres, Range(0, 1e7, "m"), "--shorten")
            changed = what_if.shortened(changed, _named(calendar, place), length)
        for place in self.lift:
            changed = what_if.lifted(changed, _named(calendar, place))
        for old, new in (_pair(text, "--swap") for text in self.swap):
            network = what_if.swapped(network, load_train(old), load_train(new))
        return network, changed


def _pair(text: str, option: str) -> tuple[str, str]:
    before, sign, after = text.rpartition("=")
    if not sign:
        raise InputError(f"{option} {text}: give two parts, with = between them.")
    return before, after


def _amount(text: str, within: Range, option: str) -> float:
    if (value := parse_number(text.strip())) is None:
        raise InputError(f"{option}: '{text}' is not a number.")
    if not within.admits(value * within.scale):
        raise InputError(f"{option}: {within.complaint(value * within.scale)}")
    return value * within.scale


def _named(calendar: Calendar, place: str) -> list[int]:
    line, _, km = place.rpartition(":")
    if (post := post_in(km)) is None:
        raise InputError(f"{place}: '{km}' is not a number, or a post such as 12.4#2.")
    return what_if.named(calendar, line, post)
