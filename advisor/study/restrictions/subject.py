"""What `advisor restrictions` is to study: a network or one run, and its lists."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.files import assemble, kinds
from advisor.files.core.hints import Hints
from advisor.files.core.source import Location, open_source
from advisor.files.core.unread import reading_together
from advisor.files.tables.lists import read_lists
from advisor.files.toml.network import read_network
from advisor.model.network import Listing, Lists, Network, Service
from advisor.storage.database import data_folder
from advisor.study.restrictions.store import Store

DEFAULT_NETWORK = "network"
ANY_DAY = date(2001, 1, 1)
"""The day of a single run whose restrictions have no date."""


class Studied(NamedTuple):
    network: Network
    lists: Lists
    prices: Location | None = None


def store_at(path: Path | None) -> Store:
    return Store(path or data_folder() / "restrictions.sqlite")


def is_network(subject: str | None, line: str | None) -> bool:
    return line is None if subject is None else kinds.is_network(subject)


@reading_together()
def whole_network(
    subject: str | None, restrictions: str | None, store: Path | None, hints: Hints
) -> Studied:
    source = open_source(subject or DEFAULT_NETWORK, "network", hints)
    network, own_lists, prices, hints = read_network(source)
    if table := restrictions or (None if store else own_lists):
        only = next(iter(network.lines)) if len(network.lines) == 1 else None
        return Studied(
            network, read_lists(open_source(table, "restriction list", hints), only), prices
        )
    return Studied(network, store_at(store).lists(), prices)


def one_run(per_day: int, store: Path | None, hints: Hints, **parts: str | None) -> Studied:
    """`parts` are those of `assemble`."""
    run = assemble(**parts, empty=False, hints=hints)
    name = run.line.name
    service = Service(run.train.name, name, run, per_day=per_day)
    network = Network(name, {name: run.line}, (service,))
    if store:
        return Studied(network, store_at(store).lists())
    if not run.restrictions and parts["restrictions"] is None:
        raise InputError("the run has no restrictions. Give --restrictions, or --store.")
    return Studied(network, {ANY_DAY: tuple(Listing(name, each) for each in run.restrictions)})
