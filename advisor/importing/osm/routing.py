"""The route through some places that a train can take without reversing.

The search is over segments run one way, and not over nodes, so it knows how a train came to a
switch: it cannot go from one branch to the other, or change lines at a diamond crossing.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from advisor.base.errors import InputError
from advisor.base.units import KM, Floats
from advisor.importing.alignment import Alignment, Indices, degrees_of, lengths, projected, units
from advisor.importing.osm.network import MapNetwork
from advisor.importing.osm.places import Place

TRACK_REACH = 400.0
"""Metres from a place within which its track must lie."""
# Costs are in metres of main line.
_SIDE_TRACK, _WRONG_LINE, _OFF_SHAPE, _ASIDE = 3.0, 1.5, 3.0, 5.0
"""For each metre of side track, against the usual direction, away from a known shape, and between
a place and the track that stands for it."""
_TURNOUT, _UNTAGGED_SLIP = 150.0, 5000.0
"""For leaving the straightest way at a switch, and where two tracks cross with no tag."""
_SHAPE_WIDTH = 200.0
_SHARPEST_BEND, _SHARPEST_TURNOUT = np.cos(np.radians((80, 40)))


class NoRouteError(InputError):
    pass


class MapRoute(NamedTuple):
    states: Indices
    stops: list[float]
    """The metres from the first state's tail to each place."""


class _Berths(NamedTuple):
    """Where a train may stand at a place."""

    states: Indices
    short: Floats
    """Metres before the state's head."""
    cost: Floats


def find_route(
    network: MapNetwork, places: Sequence[Place], shape: Alignment | None = None
) -> MapRoute:
    # Most routes lie near the straight lines between their places, so a country is rarely searched.
    is_near = np.zeros(len(network.points), dtype=bool)
    for first, second in pairwise(place.points for place in places):
        a, b = first[0], second[0]
        spread = lengths(first - a).max() + lengths(second - b).max()
        room = 1.6 * (lengths(b - a) + 2 * spread) + 30 * KM
        is_near |= lengths(network.points - a) + lengths(network.points - b) < room
    near = np.flatnonzero(is_near[network.ends].any(1))
    if len(near) < len(network.ends):
        try:
            return _RouteSearch(network, near, shape).through(places)
        except NoRouteError:
            pass
    return _RouteSearch(network, np.arange(len(network.ends)), shape).through(places)


class _RouteSearch:
    """States are numbered afresh here, and keep their pairs: `n ^ 1` is `n` run backwards."""

    def __init__(self, network: MapNetwork, segments: Indices, shape: Alignment | None) -> None:
        self._network = network
        self._states = states = (2 * segments[:, None] + (0, 1)).ravel()
        self._tails, self._heads = network.tails(states), network.heads(states)
        spans = network.points[self._heads] - network.points[self._tails]
        self._lengths = lengths(spans)
        is_wrong = network.tag("preferred", states) == np.where(states % 2, 1, -1)
        self._rates = np.where(network.tag("is_side", states), _SIDE_TRACK, 1.0)
        self._rates[is_wrong] *= _WRONG_LINE
        if shape is not None:
            aside = shape.locate(network.points[self._heads], _SHAPE_WIDTH)[1]
            self._rates[aside > _SHAPE_WIDTH] *= _OFF_SHAPE
        self._is_barred = is_wrong & (network.tag("is_one_way", states) > 0)
        self._moves = self._find_moves(units(spans).astype(np.float32))

    def _find_moves(self, headings: np.ndarray) -> sparse.csr_array:
        """The cost of going on from each state to the head of each that may follow it.

        The last column is for the start of a search.
        """
        network, count = self._network, len(self._states)
        shape, index, ones = (count, len(network.ids)), np.arange(count), np.ones(count, bool)
        into = sparse.csr_array((ones, (index, self._heads)), shape)
        out_of = sparse.csr_array((ones, (index, self._tails)), shape)
        before, after = (into @ out_of.T).nonzero()
        node = self._heads[before]
        degree = np.bincount(self._tails, minlength=len(network.ids))[node]
        straightness = np.einsum("ij,ij->i", headings[before], headings[after])
        straightest = np.full(count, -1.0, np.float32)
        np.maximum.at(straightest, before, straightness)
        diverges = (straightness < straightest[before]) | (straightness < straightest[after ^ 1])
        is_open = straightness > np.where(degree > 2, _SHARPEST_TURNOUT, _SHARPEST_BEND)
        is_open &= ~(diverges & np.isin(network.ids, list(network.crossings))[node])
        is_open &= ~self._is_barred[after]
        kinds = network.kinds[self._states // 2]
        for move in np.flatnonzero(is_open & (kinds[before] != kinds[after])).tolist():
            a, b = (network.tracks[kinds[state[move]]].gauges for state in (before, after))
            is_open[move] = not (a and b and a.isdisjoint(b))
        is_untagged = (degree == 4) & ~np.isin(network.ids, list(network.switches))[node]
        cost = (self._lengths * self._rates)[after] + 1e-6
        cost += diverges * np.where(is_untagged, _UNTAGGED_SLIP, _TURNOUT)
        return sparse.csr_array(
            (cost[is_open], (before[is_open], after[is_open])), (count, count + 1)
        )

    def _berths(self, place: Place) -> _Berths:
        points, tracks = self._network.points, self._network.tracks
        fits = np.array([track.system in place.systems for track in tracks])
        room = TRACK_REACH + self._lengths + lengths(place.points - place.points[0]).max()
        is_near = lengths(points - place.points[0])[self._heads] < room
        is_near &= fits[self._network.kinds[self._states // 2]] & ~self._is_barred
        (states,) = np.nonzero(is_near)
        tails, heads = points[self._tails[states]], points[self._heads[states]]
        share, aside = np.zeros(len(states)), np.full(len(states), np.inf)
        for point in place.points:
            along, off = projected(point, tails, heads)
            share, aside = np.where(off < aside, along, share), np.minimum(off, aside)
        if not (aside <= TRACK_REACH).any():
            raise NoRouteError(
                f"{self._network.name} has no track within {TRACK_REACH:g} m of {place.name}."
            )
        kept = aside <= min(aside.min() + TRACK_REACH / 4, TRACK_REACH)
        states = states[kept]
        return _Berths(states, (1 - share[kept]) * self._lengths[states], _ASIDE * aside[kept])

    def through(self, places: Sequence[Place]) -> MapRoute:
        """One search for each leg, which starts from every berth at what it cost to come there."""
        count, berths = len(self._states), [self._berths(place) for place in places]
        costs, trails = berths[0].cost, []
        for leg, (here, there) in enumerate(pairwise(berths)):
            is_reached = np.isfinite(costs)
            start = (costs + here.short * self._rates[here.states] + 1e-6)[is_reached]
            source = sparse.csr_array(
                (start, here.states[is_reached], [0, len(start)]), (1, count + 1)
            )
            graph = sparse.csr_array(sparse.vstack((self._moves, source)))
            totals, trail = dijkstra(graph, indices=[count], return_predecessors=True)
            total, previous = totals[0], trail[0]
            costs = total[there.states] - there.short * self._rates[there.states] + there.cost
            # Two places on one segment may lie the wrong way round for it.
            _, left, came = np.intersect1d(here.states, there.states, return_indices=True)
            costs[came[there.short[came] >= here.short[left]]] = np.inf
            if np.isinf(costs).all():
                raise self._no_route(places[leg], places[leg + 1], here, there, total[:count])
            trails.append(previous)
        state = int(berths[-1].states[costs.argmin()])
        path, marks = [state], [0]
        for previous in reversed(trails):
            while previous[path[-1]] != count:
                path.append(int(previous[path[-1]]))
            marks.append(len(path) - 1)
        run = self._lengths[path[::-1]].cumsum()[::-1]
        stops = [
            float(run[mark] - berth.short[berth.states.searchsorted(path[mark])])
            for mark, berth in zip(reversed(marks), berths, strict=True)
        ]
        return MapRoute(self._states[path[::-1]], stops)

    def _no_route(
        self, origin: Place, goal: Place, here: _Berths, there: _Berths, costs: Floats
    ) -> NoRouteError:
        points = self._network.points
        joins = (np.ones(len(self._tails), bool), (self._tails, self._heads))
        _, part = connected_components(sparse.csr_array(joins, (len(points),) * 2), directed=False)
        opening = f"there is no route from {origin.name} to {goal.name}"
        if set(part[self._heads[here.states]]) & set(part[self._heads[there.states]]):
            return NoRouteError(
                f"{opening} without reversing or changing gauge. Check the order of the places, "
                "or import each part by itself."
            )
        reached = points[self._heads[np.isfinite(costs)]]
        (north,), (east,) = degrees_of(reached[[lengths(reached - goal.points[0]).argmin()]])
        return NoRouteError(
            f"{opening}: the map's track comes no nearer than {north:.5f},{east:.5f}. Give an "
            "extract that holds the whole route."
        )
