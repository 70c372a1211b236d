"""Changes to a network or its restrictions, to be priced against things as they are."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from advisor.files.tables.header import fold
from advisor.model.errors import InputError
from advisor.model.line import Restriction
from advisor.model.network import Network
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.model.units import KM
from advisor.study.calendar import Calendar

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
        and min(r.from_post, r.to_post) - NEAR <= post <= max(r.from_post, r.to_post) + NEAR
    ]
    lines = sorted({calendar.sites[number].line for number in found})
    if not found:
        raise InputError(f"no restriction covers km {post / KM:g}{f' of {line}' * bool(line)}.")
    if len(lines) > 1:
        raise InputError(
            f"km {post / KM:g} is restricted on {' and '.join(lines)}. "
            f"Name the line, as in '{lines[0]}:{post / KM:g}'."
        )
    return found


def lifted(calendar: Calendar, numbers: list[int]) -> Calendar:
    spells = {
        line: [s._replace(numbers=tuple(n for n in s.numbers if n not in numbers)) for s in each]
        for line, each in calendar.spells.items()
    }
    return calendar._replace(spells=spells)


def raised(calendar: Calendar, numbers: list[int], limit: float) -> Calendar:
    return _changed(calendar, numbers, lambda r: replace(r, limit=max(limit, r.limit)))


def shortened(calendar: Calendar, numbers: list[int], length: float) -> Calendar:
    """Each keeps its lower post."""

    def cut(restriction: Restriction) -> Restriction:
        low, high = sorted((restriction.from_post, restriction.to_post))
        return replace(restriction, from_post=low, to_post=min(high, low + length))

    return _changed(calendar, numbers, cut)


def swapped(network: Network, old: Train, new: Train) -> Network:
    if not any(service.run.train == old for service in network.services):
        raise InputError(f"no service runs {old.name}.")

    @cache
    def swap(run: Scenario) -> Scenario:
        return replace(run, train=new) if run.train == old else run

    return replace(network, services=tuple(s._replace(run=swap(s.run)) for s in network.services))


def _changed(
    calendar: Calendar, numbers: list[int], change: Callable[[Restriction], Restriction]
) -> Calendar:
    sites = [
        site._replace(restriction=change(site.restriction)) if number in numbers else site
        for number, site in enumerate(calendar.sites)
    ]
    return calendar._replace(sites=sites)
