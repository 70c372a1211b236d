"""The permanent limits: static speed profiles, and those by axle load and by the train itself."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.unread import some_of
from advisor.files.sfera import sbb
from advisor.files.sfera.consist import (
    AXLE_LOADS,
    CANT_DEFICIENCIES,
    Formation,
    consists_on,
    systems_in,
    systems_in_use,
)
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment, Stretch, chained, lowest

_PROFILE_KINDS = ("Cant_Deficiency_SSP", "Other_SSP_Replaces_CDSSP", "Other_SSP_Noreplace_CDSSP")


def static_limits(
    segments: list[Segment], consists: list[Formation], *, is_quiet: bool = False
) -> tuple[Steps, bool]:
    """With whether enough is known of the train to choose among the limits by category."""
    unsettled: list[Node] = []
    parts = [_of_segment(s, consists_on(consists, s.start, s.end), unsettled) for s in segments]
    return _completed(segments, consists, parts, is_quiet), not unsettled


def _completed(
    segments: list[Segment], consists: list[Formation], parts: list[Steps | None], is_quiet: bool
) -> Steps:
    """Where a segment has no profile, SBB's own line speeds serve, or else the user's limit."""
    steps = chained(segments, (part or Steps.constant(math.inf) for part in parts))
    if None not in parts:
        return steps
    steps = lowest([steps, sbb.line_speeds(segments, series_of(consists))])
    bare = [s for s in segments if not _is_limited(steps, s)]
    if not bare:
        return steps
    if (given := bare[0].reference.source.hints.limit) is None:
        raise bare[0].profile.error(
            "it has no <StaticSpeedProfileStart>, so no speed limit. Add one, or give --limit."
        )
    names = some_of([f"'{segment.name}'" for segment in bare])
    if not is_quiet:
        message = f"--limit stands in for the limits that are missing in {names}."
        bare[0].reference.source.warn(message)
    return Steps.of(steps.starts, np.where(np.isinf(steps.values), given, steps.values))


def series_of(consists: list[Formation]) -> list[sbb.Series]:
    return [(consist.code, consist.brake_percent) for consist in consists]


def _is_limited(steps: Steps, segment: Segment) -> bool:
    last = int(steps.starts.searchsorted(segment.end))
    return bool(np.isfinite(steps.values[steps.index_at(segment.start) : last]).all())


def _of_segment(segment: Segment, consists: list[Formation], unsettled: list[Node]) -> Steps | None:
    profiles = segment.profile.all("StaticSpeedProfile")
    if not profiles and segment.profile.first("StaticSpeedProfileStart"):
        profiles = [segment.profile]
    if not profiles:
        return None
    systems = [systems_in(profile) for profile in profiles]
    parts, applied = [], set()
    for consist in consists:
        in_use = systems_in_use(segment, consist, frozenset().union(*systems))
        for index, names in enumerate(systems):
            if not names or not in_use or names & in_use:
                parts.append(_of_profile(segment, profiles[index], consist, unsettled))
                applied.add(index)
    for index in set(range(len(profiles))) - applied:
        profiles[index].settle()
    return lowest(parts)


def _of_profile(
    segment: Segment, profile: Node, consist: Formation, unsettled: list[Node]
) -> Steps:
    basic: float | None = None

    def speed(node: Node) -> float:
        nonlocal basic
        # A change may be for a category alone, and then the basic speed carries on.
        if basic is None or node.has("SSP_Speed"):
            basic = node.number("SSP_Speed", limits.SPEED_LIMIT)
        return _for_category(node, basic, consist, unsettled)

    return segment.steps(profile, "StaticSpeedProfile", speed)


def _for_category(node: Node, basic: float, consist: Formation, unsettled: list[Node]) -> float:
    """As ETCS chooses: the speed for the nearest cant deficiency at or under the train's takes the
    place of the basic one. One for another category of the train replaces that, or only caps it."""
    by_cant = {-1: basic}
    replacing: list[float] = []
    capping: list[float] = []
    for specific in node.children("SpecificSSP"):
        kind = specific.choice("specific_SSP_Category", _PROFILE_KINDS)
        speed = specific.number("V_DIFF", limits.SPEED_LIMIT)
        cant, other = specific.first("CantDeficiencySSP"), specific.first("OtherSpecificSSP")
        needed = cant and cant.choice("SSP_NC_CDDIFF", CANT_DEFICIENCIES)
        if needed and consist.cant_deficiency:
            rank = CANT_DEFICIENCIES.index(needed)
            if rank <= CANT_DEFICIENCIES.index(consist.cant_deficiency):
                by_cant[rank] = speed
        elif other and (is_meant := consist.is_of(other, "SSP_NC_DIFF")) is not None:
            if is_meant:
                (replacing if kind == "Other_SSP_Replaces_CDSSP" else capping).append(speed)
        else:
            specific.settle()
            unsettled.append(specific)
    return min((replacing or [by_cant[max(by_cant)]]) + capping)


def axle_load_limits(segment: Segment, consists: list[Formation]) -> Iterator[Stretch]:
    """A train whose axle load is unknown is taken to be heavy."""
    for node in segment.profile.all("AxleLoadSpeedProfile"):
        start, end = sorted(segment.extent(node))
        least = AXLE_LOADS.index(node.choice("axleLoadCategory", AXLE_LOADS) or AXLE_LOADS[0])
        speed = node.number("newSpeedLevel", limits.SPEED_LIMIT)
        loads = [consist.axle_load for consist in consists_on(consists, start, end)]
        if None in loads and least:
            what = "the axle load that a limit is for: the train's is not given, so it is applied"
            node.remark(what, may_restrict=False)
        if any(load is None or AXLE_LOADS.index(load) >= least for load in loads):
            yield Stretch(start, end, speed)


def consist_limits(consists: list[Formation], length: float) -> Iterator[Stretch]:
    """A train has one top speed, so where its make-up changes, the lower ones become limits."""
    highest = max(consist.top_speed or math.inf for consist in consists)
    for consist, after in pairwise([*consists, Formation(length)]):
        if consist.top_speed and consist.top_speed < highest and consist.start < after.start:
            yield Stretch(consist.start, after.start, consist.top_speed)
