"""Changes to a network or its restrictions, to be priced against things as they are."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from advisor.base.errors import InputError
from advisor.base.units import KM
from advisor.files.core.spelling import fold
from advisor.model.line import Line, Restriction
from advisor.model.network import Network
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.study.restrictions.calendar import Calendar
from advisor.words.posts import mark_of

NEAR = 1.0
"""Metres by which a post may miss the restriction that it names."""


def named(calendar: Calendar, line: str, post: float) -> list[int]:
    """The restrictions of the period that cover a post. `line` may be empty."""
    in_force = {n for spells in calendar.spells.values() for spell in spells for n in spell.numbers}
    found = [
        number
        for number, (name, r, _since) in enumerate(calendar.sites)
        if number in in_force
        and fold(line) in ("", fold(name))
        and _covers(calendar.lines[name], r, post)
    ]
    lines = sorted({calendar.sites[number].line for number in found})
    if not found:
        raise InputError(
            f"no restriction covers km {post / KM:g}{mark_of(post)}{f' of {line}' * bool(line)}."
        )
    if len(lines) > 1:
        raise InputError(
            f"km {post / KM:g}{mark_of(post)} is restricted on {' and '.join(lines)}. "
            f"Name the line, as in '{lines[0]}:{post / KM:g}'."
        )
    track = calendar.lines[lines[0]]
    if not any(
        all(_is_on(track, calendar.sites[number].restriction, place) for number in found)
        for place in track.posts.readings(post)
    ):
        track.posts.checked(post)
    return found


def _covers(line: Line, restriction: Restriction, post: float) -> bool:
    return any(_is_on(line, restriction, place) for place in line.posts.readings(post))


def _is_on(line: Line, restriction: Restriction, position: float) -> bool:
    start, end = line.ends_of(restriction)
    return start - NEAR <= position <= end + NEAR


def lifted(calendar: Calendar, numbers: list[int]) -> Calendar:
    spells = {
        line: [s._replace(numbers=tuple(n for n in s.numbers if n not in numbers)) for s in each]
        for line, each in calendar.spells.items()
    }
    return calendar._replace(spells=spells)


def raised(calendar: Calendar, numbers: list[int], limit: float) -> Calendar:
    return _changed(calendar, numbers, lambda r, _: replace(r, limit=max(limit, r.limit)))


def shortened(calendar: Calendar, numbers: list[int], length: float) -> Calendar:
    """Each keeps its lower post."""

    def cut(restriction: Restriction, line: Line) -> Restriction:
        low, high = sorted((restriction.from_post, restriction.to_post))
        start, end = map(line.posts.position, (low, high))
        if abs(end - start) > length:
            high = line.posts.post(start + math.copysign(length, end - start))
        return replace(restriction, from_post=low, to_post=high)

    return _changed(calendar, numbers, cut)


def swapped(network: Network, old: Train, new: Train) -> Network:
    if not any(service.run.train == old for service in network.services):
        raise InputError(f"no service runs {old.name}.")

    @cache
    def swap(run: Scenario) -> Scenario:
        return replace(run, train=new) if run.train == old else run

    return replace(network, services=tuple(s._replace(run=swap(s.run)) for s in network.services))


def _changed(
    calendar: Calendar, numbers: list[int], change: Callable[[Restriction, Line], Restriction]
) -> Calendar:
    sites = [
        site._replace(restriction=change(site.restriction, calendar.lines[site.line]))
        if number in numbers
        else site
        for number, site in enumerate(calendar.sites)
    ]
    return calendar._replace(sites=sites)
