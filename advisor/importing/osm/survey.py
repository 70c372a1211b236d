"""What a map says along a route: limits, wires, tunnels, bridges, curves and signals."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial import KDTree

from advisor.base.earth import lengths, units
from advisor.base.errors import InputError, warn
from advisor.base.steps import Steps
from advisor.base.units import KM, Floats
from advisor.importing.alignment import STEP, Alignment, Indices, Mask, projected
from advisor.importing.draft import Basis, Doubt, LineDraft
from advisor.importing.osm.maxspeed import CATEGORIES
from advisor.importing.osm.network import CREDIT, MapNetwork
from advisor.importing.osm.places import Place
from advisor.importing.osm.routing import MapRoute, Running, find_route
from advisor.importing.osm.tags import Supply, TrackTags
from advisor.importing.systems import FOREIGN, RELUCTANCE, System
from advisor.model.line import Stop

_CURVE_CHORD = 100.0
_BESIDE, _PARALLEL = 60.0, np.cos(np.radians(25))
"""How near and how parallel the map's track must be to a shape or a ride, to be the same."""
_POINT_REACH = 25.0
"""Metres either side of a switch or a change of supply, which a map gives no length. Assumed."""
_FLICKER = 15
"""Samples. A shape or a ride that seems to take another track for under half as many does not."""


def drafts_of_route(
    network: MapNetwork, places: Sequence[Place], running: Running, signals: bool
) -> list[LineDraft]:
    """One from each reversal to the next. Their stations are the places, and any other at which
    the train has to reverse."""
    for first, second in pairwise(places):
        if np.array_equal(first.points, second.points):
            raise InputError(f"{first.name} is given twice running. Name different places.")
    name, drafts = f"{places[0].name} – {places[-1].name}", []
    for route in find_route(network, places, running):
        alignment = Alignment(route.points)
        draft = LineDraft(name, alignment, [CREDIT], running.system, route.stops)
        _warn_of_detours(draft)
        starts = alignment.positions[:-1]
        _take_tags(draft, network, starts, route.states, np.ones(len(starts), bool))
        _take_nodes(draft, network, route)
        draft.radius = alignment.radii(_CURVE_CHORD)
        for subject in ("track", "curves", "tunnels"):
            draft.note(subject, Basis.MEASURED, "from the map")
        if signals:
            _take_signals(draft, network, starts[route.is_at_node], route.states[route.is_at_node])
        drafts.append(draft)
    return drafts


def _warn_of_detours(draft: LineDraft) -> None:
    for first, second in pairwise(draft.stations):
        ends, run = [first.position, second.position], second.position - first.position
        if run > 3 * lengths(np.subtract(*draft.alignment.at(ends))) + 5 * KM:
            warn(
                f"the route from {first.name} to {second.name} is {run / KM:.0f} km, a long way "
                "round. Look at it with --html."
            )


def overlay(draft: LineDraft, network: MapNetwork, system: System, signals: bool) -> bool:
    """Takes the tags of the system's track that runs beside a shape or a ride, if there is any."""
    alignment, grid = draft.alignment, draft.alignment.grid
    draft.system, reluctance = system, RELUCTANCE[system]
    reach = _BESIDE + network.spans
    aside = alignment.locate(network.points[network.ends[:, 0]], float(reach.max()))[1]
    is_allowed = np.array([track.system in reluctance for track in network.tracks])
    (segments,) = np.nonzero((aside < reach) & is_allowed[network.kinds])
    is_mapped = np.zeros(len(grid), bool)
    if len(segments):
        states, is_mapped = _beside(alignment, network, segments, system)
    draft.note("tunnels", Basis.MEASURED, "from the map", is_mapped)
    draft.note("tunnels", Basis.MISSING, "the map has no track here", ~is_mapped)
    if not is_mapped.any():
        return False
    _take_tags(draft, network, grid, states, is_mapped)

    def steadied(steps: Steps) -> Steps:
        return Steps.of(grid, median_filter(steps.at(grid), _FLICKER, mode="nearest"))

    draft.limit = steadied(draft.limit)
    draft.category_limits = {name: steadied(x) for name, x in draft.category_limits.items()}
    draft.credits.append(CREDIT)
    if signals:
        states = np.unique(states[is_mapped])
        starts = alignment.locate(network.points[network.tails(states)])[0]
        _take_signals(draft, network, starts, states)
    return True


def _beside(
    alignment: Alignment, network: MapNetwork, segments: Indices, system: System
) -> tuple[Indices, Mask]:
    """The likeliest state at each place on the grid, and whether it has one."""
    grid = alignment.grid
    # Each segment as points along it, so that the nearest points are of the nearest segments.
    counts = np.ceil(network.spans[segments] / (2 * STEP)).astype(int) + 1
    owner = np.repeat(segments, counts)
    share = np.concatenate([np.linspace(0, 1, count) for count in counts])[:, None]
    tails, heads = network.points[network.ends[owner].T]
    here = alignment.at(grid)
    near = KDTree(tails + share * (heads - tails)).query(here, range(1, min(16, len(owner)) + 1))[1]
    aside = projected(here[:, None], tails[near], heads[near])[1]
    along = (units(heads - tails)[near] * alignment.heading(grid, 100)[:, None]).sum(-1)
    states = 2 * owner[near] + (along < 0)

    def unlikeliness(track: TrackTags, is_backward: bool) -> float:
        """A fix cannot tell tracks apart, so the running line for this direction is likelier."""
        is_wrong = track.preferred == (1 if is_backward else -1)
        return track.is_side + is_wrong / 4 + (RELUCTANCE[system].get(track.system, 1) - 1) / 4

    cost = aside + _BESIDE * network.each(unlikeliness, states)
    cost[(aside > _BESIDE) | (np.abs(along) < _PARALLEL)] = np.inf
    return states[np.arange(len(grid)), cost.argmin(1)], np.isfinite(cost.min(1))


def _take_tags(
    draft: LineDraft, network: MapNetwork, starts: Floats, states: Indices, known: Mask
) -> None:
    length = draft.alignment.length
    on_line = starts < length

    def steps(read: Callable[[TrackTags, bool], float]) -> Steps:
        return Steps.of(starts[on_line], (network.each(read, states) * known)[on_line])

    draft.limit = steps(lambda track, back: track.limits[back].general)
    own = (
        steps(lambda x, back: x.limits[back].passenger),
        steps(lambda x, back: x.limits[back].freight),
    )
    draft.category_limits = {k: x for k, x in zip(CATEGORIES, own, strict=True) if x.values.any()}
    draft.tunnel = steps(lambda track, _: track.is_tunnel)
    draft.bridge = steps(lambda track, _: track.is_bridge)
    draft.side_track = steps(lambda track, _: track.is_side)
    draft.track_system = steps(lambda track, _: list(System).index(track.system))
    doubts = sorted({(x.ceiling, x.doubt) for t in network.tracks for x in t.limits if x.doubt})
    numbers = {doubt: number for number, doubt in enumerate(doubts, 1)}
    doubted = steps(lambda x, back: numbers.get((x.limits[back].ceiling, x.limits[back].doubt), 0))
    for start, end, number in doubted.spans(length):
        ceiling, tags = doubts[int(number) - 1]
        draft.doubts.append(Doubt(start, end, ceiling, tags))
    _take_supply(draft, steps(lambda track, _: track.supply))
    reluctance = RELUCTANCE[draft.system or System.MAIN_LINE]
    foreign = steps(lambda track, _: reluctance.get(track.system) == FOREIGN)
    if spans := foreign.spans(length):
        other = list(System)[int(draft.track_system.value_at(spans[0][0]))]
        draft.note(
            "track", Basis.GUESSED, f"on {other} track", foreign.at(draft.alignment.grid) > 0
        )
        warn(
            f"{sum(end - start for start, end, _ in spans) / KM:.1f} km of this {draft.system} "
            f"route are on {other} track. Look at it with --html."
        )


def _take_supply(draft: LineDraft, supply: Steps) -> None:
    draft.neutral = Steps.of(supply.starts, supply.values == Supply.NEUTRAL)
    draft.unwired = Steps.of(supply.starts, supply.values == Supply.NONE)
    for kind, status, how in (
        (Supply.LIVE, Basis.MEASURED, "electrified"),
        (Supply.NEUTRAL, Basis.MEASURED, "a neutral section"),
        (Supply.NONE, Basis.MEASURED, "not electrified"),
        (Supply.UNKNOWN, Basis.MISSING, "taken as electrified"),
    ):
        draft.note("wires", status, how, supply.at(draft.alignment.grid) == kind)


def _take_nodes(draft: LineDraft, network: MapNetwork, route: MapRoute) -> None:
    """The limits of switches, and the changes of supply that have no neutral way."""
    grid, length = draft.alignment.grid, draft.alignment.length
    nodes, starts = network.ids[network.tails(route.states)], draft.alignment.positions
    gaps, is_side = (
        draft.neutral.spans(length),
        network.each(lambda x, _: x.is_side, route.states) > 0,
    )
    # On a curve, a drawing cannot show which way is the branch. One to a side track must be.
    takes_branch = route.diverges & (is_side | np.roll(is_side, 1))
    for n in np.flatnonzero(route.is_at_node).tolist():
        start, end = max(starts[n] - _POINT_REACH, 0.0), min(starts[n] + _POINT_REACH, length)
        if limit := network.switches.get(nodes[n], (0, 0))[int(takes_branch[n])]:
            if limit < (draft.limit.least(start, end) or np.inf):
                tag = "railway:maxspeed on a switch"
                draft.doubts.append(Doubt(start, end, limit, tag))
        elif nodes[n] in network.supply_changes and not draft.neutral.mean(start, end):
            gaps.append((start, end, 1.0))
            how = "a neutral section at a change of supply"
            draft.note("wires", Basis.GUESSED, how, (grid >= start) & (grid < end))
    draft.neutral = Steps.covering(gaps, length)


def _take_signals(draft: LineDraft, network: MapNetwork, starts: Floats, states: Indices) -> None:
    nodes = network.ids[network.tails(states)].tolist()
    for position, node, state in sorted(zip(starts.tolist(), nodes, states.tolist(), strict=True)):
        signal = network.signals.get(node)
        last = draft.signals[-1].position if draft.signals else 0.0
        faces_us = signal and signal.facing != (1 if state % 2 else -1)
        if signal and faces_us and last + 2 * STEP < position < draft.alignment.length - STEP:
            draft.signals.append(Stop(signal.name or f"S{len(draft.signals) + 1}", position))
    if draft.signals:
        draft.note("signals", Basis.MEASURED, "the main signals that the map has")
    else:
        draft.note("signals", Basis.MISSING, "the map has no main signal for this direction")
