"""What signals and crossings bring: the ends of blocks, speed limits and stops."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from advisor.files.core import limits
from advisor.files.sfera.consist import (
    CANT_DEFICIENCIES,
    Formation,
    any_of,
    consists_on,
    systems_in,
    systems_in_use,
)
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment, Stretch
from advisor.files.sfera.temporary import Period
from advisor.files.sfera.timing import Point
from advisor.model.signalling import DISTANT, Signal

_MAIN = frozenset(
    (
        *("entry", "exit", "intermediate", "block", "protection", "trainProtection", "groupMain"),
        *("groupIntermediate", "groupMainAndIntermediate", "trainDestinationOnlySignal"),
        *("intermediateExitSignal", "entryAndExit", "entryAndBlock"),
    )
)
_DISTANT = frozenset(("advance", "distantOrRepeater"))
_NO_BLOCK = frozenset(("standAloneIndicator", "further", "lxProtectionSignal", "laneChange"))
_SIGNAL_CHANGES = ("TemporarySignal", "ExistingSignalAspectModification", "CancelledSignal")


class Placed(NamedTuple):
    """A signal that the train meets."""

    name: str
    position: float
    node: Node
    segment: Segment
    applies: bool | None
    """Whether its orders are for this train. None if the file does not say enough of the train."""


def signals_met(segments: list[Segment], consists: list[Formation], period: Period) -> list[Placed]:
    met = []
    for segment in segments:
        for node in _in_use(segment, period):
            if segment.lacks(_label(node)):
                what = f"signal '{_identity(node)[0]:.40}', beyond the end of '{segment.name:.60}'"
                node.leave(what, may_restrict=True)
                continue
            position = segment.position(_label(node))
            consist = consists_on(consists, position, position)[0]
            applies = _applies(node, segment, segments, consist)
            met.append(Placed(_identity(node)[0], position, node, segment, applies))
    return sorted(met, key=lambda signal: (signal.position, signal.name))


def _in_use(segment: Segment, period: Period) -> list[Node]:
    """Permanent and temporary signals that face the train."""
    temporary, cancelled = [], []
    for node in segment.reference.all("TemporarySignalConstraints"):
        if node.choice("temporarySignalConstraintType", _SIGNAL_CHANGES) == "CancelledSignal":
            # Only a signal that is out of use all through the journey is safely left out.
            if period.lies_within(node.time("startTime"), node.time("endTime")):
                cancelled += [_identity(node)] if segment.faces(node) else []
                node.settle()
            else:
                what = "a signal's cancellation that does not last all through the journey"
                node.leave(what, may_restrict=False)
        elif not segment.faces(node):
            node.settle()
        elif period.applies(node):
            temporary.append(node)
    permanent = []
    for node in segment.profile.all("Signal"):
        name, part = _identity(node)
        if segment.faces(node, "Nominal") and not {(name, part), (name, None)} & {*cancelled}:
            permanent.append(node)
        else:
            node.settle()
    return permanent + temporary


def _label(signal: Node) -> Node:
    if (label := signal.first("Signal_ID")) is None:
        raise signal.error("it has no <Signal_ID>, so no location. Add one.")
    return label


def _identity(signal: Node) -> tuple[str, str | None]:
    label = _label(signal)
    return label.get("signal_ID_Physical") or "", label.get("signal_ID_Object")


def _applies(
    node: Node, segment: Segment, segments: list[Segment], consist: Formation
) -> bool | None:
    answers: list[bool | None] = []
    if systems := systems_in(node.first("Signal_ATP_Systems")):
        on_line = systems_in(segment.profile) | systems
        in_use = systems_in_use(segment, consist, on_line) or consist.systems
        answers.append(bool(systems & in_use) if in_use else None)
    if categories := [_is_in(each, consist) for each in node.all("SignalTrainCategory")]:
        answers.append(any_of(categories))
    answers += [consist.fits(each) for each in node.all("SignalTrainLength")]
    if routes := node.all("ApplicableIfTrainRunsOnSP"):
        on_route = [_runs_on(route, segment, segments) for route in routes]
        answers.append(any(on_route))
    if False in answers:
        for part in node.all("SignalInformation", "SignalApplication"):
            part.settle()
        return False
    if None in answers:
        what = "the trains that a signal is for: too little is given of this one, so it is obeyed"
        node.remark(what, may_restrict=False)
        return None
    return True


def _is_in(category: Node, consist: Formation) -> bool | None:
    answers = [consist.is_of(n, "NC_Train") for n in category.all("Signal_OtherTrainCategory")]
    for node in category.all("Signal_CantDeficiencyTrainCategory"):
        cant = node.choice("NC_CDTrain", CANT_DEFICIENCIES)
        answers.append(cant == consist.cant_deficiency if consist.cant_deficiency else None)
    return any_of(answers)


def _runs_on(route: Node, segment: Segment, segments: list[Segment]) -> bool:
    name, side = route.get("SP_ID"), route.choice("SP_BeforeOrAfter", ("Before", "After"))
    return any(
        other.name == name and side in (None, "Before" if other.start < segment.start else "After")
        for other in segments
    )


def block_signals(met: list[Placed]) -> tuple[Signal, ...]:
    """The main signals. One with no function counts, unless it is a sign with an order."""
    signals: dict[tuple[str, float], Signal] = {}
    first_distant = None
    for name, position, node, _, _ in met:
        functions = {each.text for each in node.all("SignalFunction")}
        for function in sorted(functions - _MAIN - _DISTANT - _NO_BLOCK):
            node.remark(f"a signal's function '{function:.40}'", may_restrict=True)
        is_plain = not functions and node.tag == "Signal" and not node.first("SignalInformation")
        if (functions & _MAIN or is_plain) and (name, position) not in signals:
            warned = position - first_distant if first_distant is not None else 0.0
            signals[name, position] = Signal(name, position, warned or DISTANT)
            first_distant = None
        if functions & _DISTANT and first_distant is None:
            first_distant = position
    return tuple(signals.values())


def signal_limits(met: list[Placed], segments: list[Segment]) -> Iterator[Stretch]:
    """A speed with no end holds until another signal's speed starts to apply."""
    orders = [
        (signal, *_application(signal, segments), speed)
        for signal in met
        if signal.applies is not False
        for node in signal.node.all("MaxSpeed")
        if (speed := node.number("speed", limits.SPEED))
    ]
    # One that may not be for this train lowers the limit, but does not lift another's.
    starts = [*sorted(start for signal, start, _, _ in orders if signal.applies), math.inf]
    for _, start, end, speed in orders:
        until = starts[bisect_right(starts, start)] if end is None else end
        yield Stretch(start, min(until, segments[-1].end), speed)
    for signal in met:
        for node in signal.node.all("MaxSpeedAnnouncement") if signal.applies is not False else []:
            announced = node.number("speed", limits.SPEED)
            if not any(at >= signal.position and v <= announced for _, at, _, v in orders):
                what = "an announced speed that no signal beyond it puts in force"
                node.leave(what, may_restrict=True)


def _application(signal: Placed, segments: list[Segment]) -> tuple[float, float | None]:
    def place(tag: str, edge: str) -> float | None:
        if (node := signal.node.first(tag)) is None:
            return None
        name = node.get("SP_ID") or signal.segment.name
        named = [segment for segment in segments if segment.name == name]
        if not named:
            node.settle()
            return None
        # A journey may pass a segment twice. The one ahead of the signal is meant.
        segment = next((each for each in named if each.start >= signal.segment.start), named[-1])
        if node.get("location"):
            return segment.position(node)
        return getattr(segment, edge) if segment.start != signal.segment.start else None

    start = place("StartSignalApplication", "start")
    return signal.position if start is None else start, place("EndSignalApplication", "end")


def halts_of(met: list[Placed], segments: list[Segment]) -> Iterator[Point]:
    """The stops that no timetable lists."""
    for name, position, node, _, applies in met:
        if applies is False:
            continue
        order, absolute = node.first("StopBeforePassingSignal"), node.first("AbsoluteStop")
        is_shut = absolute is not None and absolute.text not in ("false", "0")
        speeds = [each.number("speed", limits.SPEED) for each in node.all("MaxSpeed")]
        if order or is_shut or 0 in speeds:
            dwell = order.seconds("stopTime", limits.DWELL) if order else None
            clears = node.time("endTime") if is_shut else None
            yield Point(f"Signal {name}".strip(), position, True, leaves=clears, dwell=dwell)
    count = 0
    for segment in segments:
        crossings = segment.profile.all("UnprotectedLevelCrossingStop")
        for node in sorted(crossings, key=segment.position):
            if segment.faces(node):
                count += 1
                name = f"Crossing {node.get('identifier') or count}"
                yield Point(name, segment.position(node), True)
