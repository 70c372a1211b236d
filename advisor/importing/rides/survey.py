"""The track, heights, speeds and stops that one or several rides agree on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advisor.base.earth import interpolated
from advisor.base.errors import InputError, warn
from advisor.base.steps import Steps
from advisor.base.units import KM, Floats
from advisor.importing.alignment import Alignment, Indices, Mask
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.rides.runs import RideRun, runs_of
from advisor.judging.halts import AT_THE_STOP
from advisor.model.line import Stop
from advisor.model.ride import Ride
from advisor.model.timetable import Call, Window
from advisor.recordings.cleaning import SPARSE
from advisor.recordings.readings import NOISE_AT_REST
from advisor.words.posts import post_label

_BESIDE = 60.0
"""Metres. A fix further from the track is on another."""
_SPARSE_GAP = 150.0
"""Metres. Sparse fixes further apart than this say nothing of the track between them."""
_SAME_CALL = 400.0
"""Metres. Passengers sit anywhere in a train, and trains stop anywhere along a platform."""
_RIDE_CHORD = 120.0
_ARRIVING = 5.0
"""m/s. A recording that ends slower than this was switched off as the train drew in."""
_START_RATE = 0.4
"""m/s². Assumed, to time the start of a ride that was already moving."""


class _Trace(NamedTuple):
    """A run on the alignment's grid. It is NaN where the run did not see the track."""

    points: Floats
    speed: Floats
    height: Floats
    seen: Mask
    """Whether the fixes are close enough to draw the track. Speeds and heights need fewer."""


def drafts_of_rides(rides: Sequence[Ride]) -> list[LineDraft]:
    """One from each reversal to the next. The line runs the way of the first ride, whose times
    make the timetable."""
    (trip, *later), *others = map(runs_of, rides)
    rest = [run for journeys in (later, *others) for journey in journeys for run in journey]
    midnight, used = (trip[0].time[0] - 3600) // 86_400 * 86_400, set()
    drafts: list[LineDraft] = []
    for lead in trip:
        alignment, runs = _joined(lead, rest, may_grow=len(trip) == 1)
        draft = _drafted(alignment, runs, [_credit(rides)])
        named = sum(len(each.stations) - 1 for each in drafts)
        draft.stations = [
            Stop(f"Stop {n}", x.position) for n, x in enumerate(draft.stations, named + 1)
        ]
        draft.calls, draft.clock = (
            _calls(lead, draft, midnight),
            f"The times of {lead.name}, in UTC.",
        )
        drafts.append(draft)
        used |= set(runs)
    for run in rest:
        if run.name not in {each.name for each in used}:
            raise InputError(
                f"{run.name} shares no track with {trip[0].name}. Import it by itself."
            )
        if run not in used:
            warn(f"{run.name}: {run.course.length / KM:.1f} km are on other track, and left out.")
    return drafts


def _drafted(alignment: Alignment, runs: Sequence[RideRun], credits: list[str]) -> LineDraft:
    traces = [_trace(run, alignment) for run in runs]
    if len(runs) > 1:
        alignment = _averaged(alignment, traces)
        traces = [_trace(run, alignment) for run in runs]
    draft = LineDraft(runs[0].name, alignment, credits)
    seen = np.any([trace.seen for trace in traces], axis=0)
    draft.note("track", Basis.MEASURED, "from the rides' fixes", seen)
    draft.note("track", Basis.GUESSED, "drawn straight where there is no fix", ~seen)
    # Across a gap, the corner at each fix is no curve of the track's.
    radii = alignment.radii(_RIDE_CHORD).at(alignment.grid)
    draft.radius = Steps.of(alignment.grid, np.where(seen, radii, 0.0))
    draft.note("curves", Basis.MEASURED, "from the rides' fixes", seen)
    draft.note("curves", Basis.MISSING, "there is no fix", ~seen)
    draft.speeds = np.fmax.reduce([trace.speed for trace in traces])
    draft.heights = _heights(traces)
    draft.stations = _stations(runs, traces, alignment)
    draft.note("stations", Basis.GUESSED, "where the rides stood; some may be signals")
    return draft


def lay_rides(drafts: Sequence[LineDraft], rides: Sequence[Ride]) -> None:
    """Takes the rides' heights and speeds for a track that is known from another source."""
    traces: list[list[_Trace]] = [[] for _ in drafts]
    for ride in rides:
        runs = [run for journey in runs_of(ride) for run in journey]
        on = [
            (n, x)
            for n, draft in enumerate(drafts)
            for x in runs
            if len(_on(x, draft.alignment)[0]) > 1
        ]
        if not on:
            raise InputError(f"{ride.name}: the ride is not on this line. Leave it out.")
        for n, run in on:
            traces[n].append(_trace(run, drafts[n].alignment))
    for draft, own in zip(drafts, traces, strict=True):
        if own:
            draft.speeds, draft.heights = np.fmax.reduce([x.speed for x in own]), _heights(own)
            draft.credits.append(_credit(rides))


def _credit(rides: Sequence[Ride]) -> str:
    return f"Recorded on board: {', '.join(ride.name for ride in rides)}."


def _joined(
    lead: RideRun, others: Sequence[RideRun], *, may_grow: bool
) -> tuple[Alignment, list[RideRun]]:
    """The lead's course, carried on at either end by any run that goes further, and its runs."""
    alignment, runs = lead.course, [lead]
    while True:
        for run in others:
            if run not in runs and (longer := _extended(alignment, run.course)):
                alignment = longer if may_grow else alignment
                runs.append(run)
                break
        else:
            return alignment, runs


def _extended(alignment: Alignment, course: Alignment) -> Alignment | None:
    along, aside = alignment.locate(course.points)
    shared = along[aside < _BESIDE]
    if len(shared) < 2 or np.ptp(shared) < min(KM, course.length / 2, alignment.length / 2):
        return None
    if shared[-1] < shared[0]:
        course = Alignment(course.points[::-1])
    (start, end), (off_start, off_end) = course.locate(alignment.points[[0, -1]])
    before = (course.positions < start - _BESIDE) & (off_start < _BESIDE) & (start > _SAME_CALL)
    after = (course.positions > end + _BESIDE) & (off_end < _BESIDE)
    after &= course.length - end > _SAME_CALL
    return Alignment(np.vstack((course.points[before], alignment.points, course.points[after])))


def _on(run: RideRun, alignment: Alignment) -> tuple[Indices, Floats]:
    """The fixes of the moving train that are on the track, in its order, and their positions."""
    along, aside = alignment.locate(run.points)
    (fixes,) = np.nonzero((aside < _BESIDE) & (run.speed >= NOISE_AT_REST))
    fixes = fixes[along[fixes].argsort()]
    return fixes, along[fixes]


def _trace(run: RideRun, alignment: Alignment) -> _Trace:
    grid, (fixes, at) = alignment.grid, _on(run, alignment)
    if len(fixes) < 2:
        raise InputError(f"{run.name}: the train hardly moves on this line. Leave it out.")
    after = np.clip(at.searchsorted(grid), 1, len(at) - 1)
    gap = np.where(np.diff(at) > _SPARSE_GAP, np.abs(np.diff(run.time[fixes])), 0.0)[after - 1]
    gap[(grid < at[0] - _SPARSE_GAP) | (grid > at[-1] + _SPARSE_GAP)] = np.inf
    blank = np.where(gap > max(SPARSE, 2.5 * run.interval), np.nan, 0)
    has_height = np.isfinite(run.height[fixes])
    height = np.full(len(grid), np.nan)
    # A logger with no heights may write the same one throughout.
    if has_height.any() and np.ptp(run.height[fixes][has_height]) > 0:
        is_near = np.interp(grid, at, has_height) > 0
        height[is_near] = np.interp(grid, at[has_height], run.height[fixes][has_height])[is_near]
    on_course, off_course = run.course.locate(alignment.at(grid))
    points = np.where((off_course < _BESIDE)[:, None], run.course.at(on_course), np.nan)
    points[(on_course <= 0) | (on_course >= run.course.length)] = np.nan
    speed = np.interp(grid, at, run.speed[fixes])
    return _Trace(points, speed + blank, height + blank, gap <= SPARSE)


def _averaged(alignment: Alignment, traces: Sequence[_Trace]) -> Alignment:
    own = alignment.at(alignment.grid)
    shift = np.nan_to_num(
        _mean([np.where(t.seen[:, None], t.points - own, np.nan) for t in traces])
    )
    # Spread over 200 m, or the track would kink where a ride begins.
    coarse = np.linspace(0, alignment.length, round(alignment.length / 200) + 2)
    shift = interpolated(alignment.grid, coarse, interpolated(coarse, alignment.grid, shift))
    return Alignment(own + shift)


def _mean(arrays: Sequence[Floats]) -> Floats:
    count = np.isfinite(arrays).sum(0)
    return np.where(count > 0, np.nansum(arrays, axis=0) / np.maximum(count, 1), np.nan)


def _heights(traces: Sequence[_Trace]) -> Floats | None:
    """Receivers differ in their datum by tens of metres, so each is first moved to the others."""
    levelled: list[Floats] = []
    waiting = [trace.height for trace in traces if np.isfinite(trace.height).any()]
    while waiting:
        so_far = _mean(levelled or waiting[:1])
        overlaps = [np.isfinite(so_far - heights).sum() for heights in waiting]
        heights = waiting.pop(int(np.argmax(overlaps)))
        levelled.append(heights + (np.nanmedian(so_far - heights) if max(overlaps) else 0.0))
    return _mean(levelled) if levelled else None


def _stations(
    runs: Sequence[RideRun], traces: Sequence[_Trace], alignment: Alignment
) -> list[Stop]:
    """Both ends, and wherever more than half of the rides that came by stood."""
    stood: list[tuple[float, int]] = []
    for number, run in enumerate(runs):
        stood += [(position, number) for position, _, _ in _stands_on(run, alignment)]
    groups: list[list[tuple[float, int]]] = []
    reach = _SAME_CALL if len(runs) > 1 else AT_THE_STOP
    for position, number in sorted(stood):
        if not groups or position - groups[-1][0][0] > reach:
            groups.append([])
        groups[-1].append((position, number))
    places = [0.0]
    passed: list[float] = []
    for group in groups:
        place = float(np.median([position for position, _ in group]))
        near = np.abs(alignment.grid - place) < _SAME_CALL
        if reach < place < alignment.length - reach:
            came_by = sum(np.isfinite(trace.speed[near]).any() for trace in traces)
            (places if 2 * len({n for _, n in group}) > came_by else passed).append(place)
    if passed:
        listed = ", ".join(f"{place / KM:.1f}" for place in passed)
        warn(f"no station is made at km {listed}, where at most half of the rides stood.")
    return [Stop("", at) for at in (*places, alignment.length)]


def _stands_on(run: RideRun, alignment: Alignment) -> list[tuple[float, float, float]]:
    """The position, arrival and departure of each."""
    found = []
    for point, arrival, departure in run.stands:
        (position,), (aside,) = alignment.locate(point[None])
        if aside < 2 * _BESIDE:
            found.append((float(position), arrival, departure))
    return found


def _calls(run: RideRun, draft: LineDraft, midnight: float) -> list[Call]:
    """The run's own stops and times. Where it began or ended under way, so does the timetable."""
    alignment = draft.alignment
    ends = alignment.locate_in_order(run.points[[0, -1]])[0].tolist()
    first, last = (_nearest(draft.stations, end, post_label(end)) for end in ends)
    stands: dict[Stop, tuple[int, int]] = {}
    for position, arrival, departure in _stands_on(run, alignment):
        station = _nearest(draft.stations, position, "")
        came = stands.get(station, (round(arrival - midnight),))[0]
        stands[station] = came, round(departure - midnight)
    set_off = round(run.time[0] - midnight - run.speed[0] / _START_RATE / 2)
    set_off = stands.get(first, (set_off, set_off))[1]
    calls = [Call(first.name, first.position, departure=Window(set_off, set_off))]
    for station in draft.stations:
        if station in stands and first.position < station.position < last.position:
            arrives, leaves = (Window(time, time) for time in stands[station])
            calls.append(Call(station.name, station.position, True, arrives, leaves))
    if last in stands or run.speed[-1] < _ARRIVING:
        came = stands.get(last, (round(run.time[-1] - midnight),))[0]
        return [*calls, Call(last.name, last.position, arrival=Window(came, came))]
    # A little before the last fix, so that the same ride is seen to pass it.
    came, (position,) = round(run.time[-4] - midnight), alignment.locate(run.points[[-4]])[0]
    return [*calls, Call(post_label(position), position, False, Window(came, came))]


def _nearest(stations: Sequence[Stop], position: float, otherwise: str) -> Stop:
    station = min(stations, key=lambda station: abs(station.position - position))
    is_there = abs(station.position - position) < _SAME_CALL
    return station if is_there else Stop(otherwise, position)
