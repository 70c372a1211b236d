"""A ledger as plain figures in people's units: the JSON, which every other output is made from."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from advisor.base.units import KMH, KWH, figure
from advisor.model.prices import Costs
from advisor.study.restrictions import formula
from advisor.study.restrictions.ledger import (
    GROUPINGS,
    Group,
    Ledger,
    Passage,
    PricedSite,
    StopEntry,
    direction_of,
)
from advisor.study.restrictions.losses import March
from advisor.study.restrictions.recovery import Recovery, recovery_of
from advisor.words.posts import posts_json

Json: TypeAlias = dict[str, Any]


def statement_of(
    name: str, ledger: Ledger, top: int, *, is_formula: bool, advance: Callable[[float], None]
) -> Json:
    """Only the `top` costliest get their recovery, which takes three least-energy plans a train."""
    march_of, days, rows = cache(March), ledger.calendar.days, []
    for rank, entry in enumerate(ledger.entries):
        recoveries = None
        if rank < top:
            marches = [march_of(passage.kind.run) for passage in entry.passages]
            recoveries = [_recovery(march, entry, is_formula) for march in marches]
            advance(1 / min(top, len(ledger.entries)))
        rows.append(_entry(entry, recoveries))
    return {
        "name": name,
        "method": "formula" if is_formula else "march",
        "currency": ledger.prices.currency,
        "first_day": days[0].isoformat(),
        "last_day": days[-1].isoformat(),
        "total": _group(ledger.whole),
        "restrictions": rows,
        **{f"by_{each}": list(map(_group, ledger.by(each))) for each in GROUPINGS},
    }


def saving(before: Ledger, after: Ledger) -> Json:
    """On the restrictions, and on the running that has nothing to do with them."""
    pairs = {
        "restrictions": (before.whole.total, after.whole.total),
        "running": (before.running, after.running),
    }
    return {key: _costs(Costs._make(np.subtract(*pair).tolist())) for key, pair in pairs.items()}


def stop_row(stop: StopEntry) -> Json:
    kind, trains, each = stop.passage
    total = Costs._make(value * trains for value in each)
    return {"line": kind.services[0].line, "stop": stop.name, **_run(stop.passage), **_costs(total)}


def _recovery(march: March, entry: PricedSite, is_formula: bool) -> Recovery:
    found = recovery_of(march, entry.site.restriction)
    if not is_formula:
        return found
    plain, coasting = (
        formula.restriction_by_formula(march, entry.site.restriction, coasts=coasts).energy
        for coasts in (False, True)
    )
    return found._replace(coasting_saves=plain - coasting)


def _costs(costs: Costs) -> Json:
    return {"lost_s": figure(costs.time), **costs.figures()}


def _group(group: Group) -> Json:
    share = figure(group.severe / group.restrictions) if group.restrictions else 0.0
    return {"name": group.name, "count": group.restrictions, "severe_share": share} | _costs(
        group.total
    )


def _run(passage: Passage) -> Json:
    services = passage.kind.services
    return {
        "service": ", ".join(dict.fromkeys(service.name for service in services)),
        "train": services[0].run.train.name,
        "direction": direction_of(services[0]),
        "trains": round(passage.trains),
    }


def _recovered(recovery: Recovery | None) -> Json:
    values = recovery and (recovery.make_up / KWH, recovery.late, recovery.coasting_saves / KWH)
    keys = ("make_up_kwh", "late_s", "coasting_saves_kwh")
    return dict(zip(keys, map(figure, values), strict=True)) if values else dict.fromkeys(keys)


def _entry(entry: PricedSite, recoveries: list[Recovery] | None) -> Json:
    line, restriction, _since = entry.site
    trains = [passage.trains for passage in entry.passages]
    total = None if recoveries is None else np.dot(trains, np.reshape(recoveries, (-1, 3)))
    each: list[Recovery | None] = [None] * len(trains) if recoveries is None else [*recoveries]
    return {
        "line": line,
        "direction": restriction.direction.name.lower() if restriction.direction else "both",
        **posts_json(from_km=restriction.from_post, to_km=restriction.to_post),
        "limit_kmh": figure(restriction.limit / KMH),
        "age_days": entry.age_days,
        "days": entry.days,
        "trains": round(entry.trains),
        **_costs(entry.total),
        **_recovered(None if total is None else Recovery._make(total.tolist())),
        "per_day": _costs(Costs._make(value / entry.days for value in entry.total)),
        "per_train": [
            _run(passage) | _costs(passage.each) | _recovered(recovery)
            for passage, recovery in zip(entry.passages, each, strict=True)
        ],
    }
