"""The quickest route through some places that a train can take.

The search is over segments run one way, and not over nodes, so it knows how a train came to a
switch: it cannot go from one branch to the other, or change lines at a diamond crossing. It may
reverse only at a station.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from advisor.base.earth import degrees_of, lengths, run_along, units
from advisor.base.errors import InputError
from advisor.base.units import KM, KMH, Floats
from advisor.importing.alignment import Alignment, Indices, Mask, projected
from advisor.importing.osm.maxspeed import CATEGORIES
from advisor.importing.osm.network import BUILDING, TRACK_REACH, MapNetwork
from advisor.importing.osm.places import Place
from advisor.importing.osm.tags import Supply, TrackTags
from advisor.importing.systems import FOREIGN, RELUCTANCE, System, kindred
from advisor.model.line import Stop
from advisor.model.train import Train

# Costs are in seconds.
_SIDE_TRACK, _WRONG_LINE, _OTHER_TRAFFIC, _OFF_SHAPE, _UNWIRED = 2.0, 1.5, 1.5, 3.0, 100.0
"""Times the running time: on a side track, against the usual direction, on track meant for other
trains, away from a known shape, and for an electric train with no supply."""
_ASIDE, _SHORT_OF_IT = 0.2, 3.0
"""For each metre between a place and where the train stands for it: across the track, and along."""
_TURNOUT, _UNTAGGED_SLIP = 6.0, 200.0
"""For leaving the straightest way at a switch, and where two tracks cross with no tag."""
_REVERSING, _REVERSING_UNASKED = 240.0, 900.0
"""At one of the places, and at any other station."""
_USUAL_TOP_SPEED = 160 * KMH
_SHAPE_WIDTH = 200.0
_SHARPEST_BEND, _SHARPEST_TURNOUT = np.cos(np.radians((80, 40)))


class NoRouteError(InputError):
    pass


class Running(NamedTuple):
    """What a route is sought for."""

    system: System
    train: Train | None = None
    """None is a passenger train that needs no wires."""
    shape: Alignment | None = None


class MapRoute(NamedTuple):
    """From an end of the trip, or a reversal, to the next."""

    points: Floats
    states: Indices
    """From each point to the next."""
    is_at_node: Mask
    """Whether each is entered at its tail, and not at a place along it."""
    diverges: Mask
    """Whether each is entered by the branch of a switch."""
    stops: list[Stop]


class _Berths(NamedTuple):
    """Where a train may stand at a place."""

    states: Indices
    short: Floats
    """Metres before the state's head."""
    cost: Floats


def find_route(network: MapNetwork, places: Sequence[Place], running: Running) -> list[MapRoute]:
    # Most routes lie near the straight lines between their places, so a country is rarely searched.
    is_near = np.zeros(len(network.points), dtype=bool)
    for first, second in pairwise(place.points for place in places):
        a, b = first[0], second[0]
        spread = lengths(first - a).max() + lengths(second - b).max()
        room = 1.6 * (lengths(b - a) + 2 * spread) + 30 * KM
        is_near |= lengths(network.points - a) + lengths(network.points - b) < room
    is_allowed = np.array([x.system in RELUCTANCE[running.system] for x in network.tracks])
    allowed = np.flatnonzero(is_allowed[network.kinds])
    near = allowed[is_near[network.ends[allowed]].any(1)]
    if len(near) < len(allowed):
        try:
            return _RouteSearch(network, near, running).through(places)
        except NoRouteError:
            pass
    return _RouteSearch(network, allowed, running).through(places)


def _pace(track: TrackTags, is_backward: bool, running: Running) -> float:
    """The cost of a metre."""
    train, limits = running.train, track.limits[is_backward]
    category = train.category if train else "passenger"
    own = getattr(limits, category) if category in CATEGORIES else 0.0
    speed = min(own or limits.general or track.likely_speed, limits.ceiling)
    pace = RELUCTANCE[running.system].get(track.system, FOREIGN)
    for applies, factor in (
        (track.is_side, _SIDE_TRACK),
        (track.preferred == (1 if is_backward else -1), _WRONG_LINE),
        (category in CATEGORIES and track.traffic not in ("", category), _OTHER_TRAFFIC),
        (train and not train.is_diesel and track.supply is Supply.NONE, _UNWIRED),
    ):
        pace *= factor if applies else 1.0
    return pace / min(speed, train.top_speed if train else _USUAL_TOP_SPEED)


class _RouteSearch:
    """States are numbered afresh here, and keep their pairs: `n ^ 1` is `n` run backwards."""

    def __init__(self, network: MapNetwork, segments: Indices, running: Running) -> None:
        self._network, self._running = network, running
        self._states = states = (2 * segments[:, None] + (0, 1)).ravel()
        self._tails, self._heads = network.tails(states), network.heads(states)
        spans = network.points[self._heads] - network.points[self._tails]
        self._lengths = lengths(spans)
        self._rates = network.each(lambda track, back: _pace(track, back, running), states)
        if running.shape is not None:
            aside = running.shape.locate(network.points[self._heads], _SHAPE_WIDTH)[1]
            self._rates[aside > _SHAPE_WIDTH] *= _OFF_SHAPE
        self._is_barred = (
            network.each(lambda x, back: x.is_one_way and (x.preferred > 0) == back, states) > 0
        )
        reluctance = RELUCTANCE[running.system]
        self._is_own = network.each(lambda x, _: reluctance.get(x.system, 0), states) < FOREIGN
        self._moves, self._branches = self._find_moves(units(spans).astype(np.float32))

    def _find_moves(self, headings: np.ndarray) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The cost of going on from each state to the head of each that may follow it, and whether
        that takes the branch of a switch. The last column is for the start of a search."""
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
        where, size = (before[is_open], after[is_open]), (count, count + 1)
        return (
            sparse.csr_array((cost[is_open], where), size),
            sparse.csr_array((diverges[is_open], where), size),
        )

    def _berths(self, place: Place) -> _Berths:
        points = self._network.points
        room = TRACK_REACH + self._lengths + lengths(place.points - place.points[0]).max()
        is_near = lengths(points - place.points[0])[self._heads] < room
        (states,) = np.nonzero(is_near & ~self._is_barred)
        tails, heads = points[self._tails[states]], points[self._heads[states]]
        share, beyond = np.zeros((2, len(states)))
        aside = np.full(len(states), np.inf)
        for point in place.points:
            along, off = projected(point, tails, heads)
            past = ((point - tails) * units(heads - tails)).sum(1) - along * self._lengths[states]
            is_nearer = off < aside
            share[is_nearer], beyond[is_nearer] = along[is_nearer], np.abs(past[is_nearer])
            aside = np.minimum(off, aside)
        if not (aside <= TRACK_REACH).any():
            raise NoRouteError(
                f"{self._network.name} has no {self._running.system} track within "
                f"{TRACK_REACH:g} m of {place.name}."
            )
        own = aside[self._is_own[states] & (aside <= TRACK_REACH)]
        kept = aside <= min((own if len(own) else aside).min() + TRACK_REACH / 4, TRACK_REACH)
        short, cost = (1 - share) * self._lengths[states], _ASIDE * aside + _SHORT_OF_IT * beyond
        return _Berths(states[kept], short[kept], cost[kept])

    def through(self, places: Sequence[Place]) -> list[MapRoute]:
        """A station at which the train has to reverse becomes one of the places."""
        turns = {} if self._running.shape else self._turning_places()
        states = np.array(list(turns), np.intp)
        cost = _REVERSING_UNASKED + (self._lengths * self._rates)[states ^ 1]
        moves = self._moves + sparse.csr_array((cost, (states, states ^ 1)), self._moves.shape)
        berths, paths = self._search(places, moves)
        every = [places[0]]
        for place, path in zip(places[1:], paths, strict=True):
            every += [*(turns[a] for a, b in pairwise(path) if a ^ 1 == b), place]
        if len(every) > len(places):
            berths, paths = self._search(every, self._moves)
        reversals = (n for n in range(1, len(paths)) if paths[n][0] != paths[n - 1][-1])
        return [
            self._route(every[a : b + 1], berths[a : b + 1], paths[a:b])
            for a, b in pairwise([0, *reversals, len(paths)])
        ]

    def _turning_places(self) -> dict[int, Place]:
        """By the states that end at a station of the train's system."""
        own, points = kindred(self._running.system), self._network.points
        stations = [x for x in self._network.stations if x.systems & own or not x.systems]
        if not stations:
            return {}
        tree = KDTree([station.point for station in stations])
        found = tree.query(points[self._heads], distance_upper_bound=BUILDING)
        apart, nearest = np.asarray(found[0]), np.asarray(found[1])
        is_open = ~self._is_barred[np.arange(len(apart)) ^ 1]
        return {
            state: Place(stations[n].names[0], stations[n].point[None])
            for state in np.flatnonzero(np.isfinite(apart) & is_open).tolist()
            if not stations[n := nearest[state]].tracks or apart[state] < 1
        }

    def _search(
        self, places: Sequence[Place], moves: sparse.csr_array
    ) -> tuple[list[_Berths], list[list[int]]]:
        """One search for each leg, which starts from every berth at what it cost to come there."""
        count, berths = len(self._states), [self._berths(place) for place in places]
        costs, trails = berths[0].cost, []
        for leg, (here, there) in enumerate(pairwise(berths)):
            arrived = np.full(count, np.inf)
            arrived[here.states] = costs
            turned = arrived[here.states ^ 1] + _REVERSING
            reverses, costs = set(here.states[turned < costs].tolist()), np.minimum(costs, turned)
            is_reached = np.isfinite(costs)
            start = (costs + here.short * self._rates[here.states] + 1e-6)[is_reached]
            source = sparse.csr_array(
                (start, here.states[is_reached], [0, len(start)]), (1, count + 1)
            )
            graph = sparse.csr_array(sparse.vstack((moves, source)))
            totals, trail = dijkstra(graph, indices=[count], return_predecessors=True)
            total, previous = totals[0], trail[0]
            costs = total[there.states] - there.short * self._rates[there.states] + there.cost
            # Two places on one segment may lie the wrong way round for it.
            _, left, came = np.intersect1d(here.states, there.states, return_indices=True)
            costs[came[there.short[came] >= here.short[left]]] = np.inf
            if np.isinf(costs).all():
                raise self._no_route(places[leg], places[leg + 1], here, there, total[:count])
            trails.append((previous, reverses))
        state, paths = int(berths[-1].states[costs.argmin()]), list[list[int]]()
        for previous, reverses in reversed(trails):
            path = [state]
            while previous[path[-1]] != count:
                path.append(int(previous[path[-1]]))
            state = path[-1] ^ (path[-1] in reverses)
            paths.insert(0, path[::-1])
        return berths, paths

    def _route(
        self, places: Sequence[Place], berths: Sequence[_Berths], paths: Sequence[list[int]]
    ) -> MapRoute:
        nodes = self._network.points

        def berth(at: _Berths, state: int) -> Floats:
            tail, head = nodes[self._tails[state]], nodes[self._heads[state]]
            point: Floats = head - at.short[at.states.searchsorted(state)] * units(head - tail)
            return point

        points = [berth(berths[0], paths[0][0])]
        for at, path in zip(berths[1:], paths, strict=True):
            points += [*nodes[self._heads[path[:-1]]], berth(at, path[-1])]
        states, marks = np.concatenate(paths), np.cumsum([0, *map(len, paths)])
        is_at_node = ~np.isin(np.arange(len(states)), marks)
        diverges = self._branches[np.roll(states, 1), states] & is_at_node
        positions = run_along(np.array(points))[marks].tolist()
        stops = [Stop(place.name, x) for place, x in zip(places, positions, strict=True)]
        return MapRoute(np.array(points), self._states[states], is_at_node, diverges, stops)

    def _no_route(
        self, origin: Place, goal: Place, here: _Berths, there: _Berths, costs: Floats
    ) -> NoRouteError:
        points, system = self._network.points, self._running.system
        joins = (np.ones(len(self._tails), bool), (self._tails, self._heads))
        _, part = connected_components(sparse.csr_array(joins, (len(points),) * 2), directed=False)
        opening = f"there is no route from {origin.name} to {goal.name}"
        if set(part[self._heads[here.states]]) & set(part[self._heads[there.states]]):
            return NoRouteError(
                f"{opening} without reversing away from a station, changing gauge or running "
                "against a one-way track. The map may lack a part of it, or --via LAT,LON may give "
                "a place to reverse at."
            )
        reached = points[self._heads[np.isfinite(costs)]]
        (north,), (east,) = degrees_of(reached[[lengths(reached - goal.points[0]).argmin()]])
        return NoRouteError(
            f"{opening}: the map's {system} track that is in use comes no nearer than "
            f"{north:.5f},{east:.5f}. Give an extract that holds the whole route."
        )
