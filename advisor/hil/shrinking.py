"""Cuts a failing case down to what its failure needs."""

from collections.abc import Callable, Iterator

from advisor.hil.draft import CaseDraft, Keys

MOST_TRIES = 150
_LISTS = {"scenario": ("events", "restrictions", "traffic"), "case": ("faults", "handle")}
_DEFAULTED = {
    "scenario": ("real_train", "rail", "margin_percent"),
    "case": ("tunnels_km", "hands", "driver", "wear_percent", "sensor", "rate_hz"),
}
_COLUMNS = ("signal", "neutral", "tunnel_factor", "radius_m", "gradient_permille")


def shrunk(
    draft: CaseDraft, still_fails: Callable[[CaseDraft], bool], most_tries: int = MOST_TRIES
) -> CaseDraft:
    """Takes each simplification under which it still fails, until none is left."""
    refused: list[CaseDraft] = []
    while len(refused) < most_tries:
        for simpler in (each for each in _simpler(draft) if each not in refused):
            if still_fails(simpler):
                draft = simpler
                break
            refused.append(simpler)
            if len(refused) == most_tries:
                break
        else:
            break
    return draft


def _simpler(draft: CaseDraft) -> Iterator[CaseDraft]:
    """The boldest come first."""
    for part in ("scenario", "case"):
        keys: Keys = getattr(draft, part)
        for key in (key for key in (*_LISTS[part], *_DEFAULTED[part]) if key in keys):
            yield _with(draft, part, _without(keys, key))
        for key in _LISTS[part]:
            items = keys.get(key, [])
            for index in range(len(items) if len(items) > 1 else 0):
                yield _with(draft, part, keys | {key: items[:index] + items[index + 1 :]})
    if "join_km" in draft.case:
        yield draft._replace(case=_without(draft.case, "join_km", "join_kmh"))
    if draft.train:
        yield draft._replace(train={}, scenario=draft.scenario | {"train": "ute2240"})
    calls = draft.scenario["timetable"]
    for index in range(1, len(calls) if len(calls) > 2 else 0):
        fewer = calls[:index] + calls[index + 1 :]
        yield draft._replace(scenario=draft.scenario | {"timetable": fewer})
    yield from (draft._replace(line=rows) for rows in _simpler_lines(draft.line))


def _simpler_lines(rows: list[Keys]) -> Iterator[list[Keys]]:
    for column in (column for column in _COLUMNS if any(column in row for row in rows)):
        kept = (_without(row, column) for row in rows)
        yield [row for row in kept if len(row) > 1]
    plain = [index for index, row in enumerate(rows) if "station" not in row]
    size = len(plain)
    while size:
        for first in range(0, len(plain), size):
            dropped = plain[first : first + size]
            yield [row for index, row in enumerate(rows) if index not in dropped]
        size //= 2


def _without(keys: Keys, *names: str) -> Keys:
    return {key: value for key, value in keys.items() if key not in names}


def _with(draft: CaseDraft, part: str, keys: Keys) -> CaseDraft:
    return draft._replace(scenario=keys) if part == "scenario" else draft._replace(case=keys)
