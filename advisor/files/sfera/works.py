"""A journey's neutral sections and tunnels, and the most power that its supply gives."""

import math
from collections.abc import Iterator

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment
from advisor.files.sfera.signals import Placed
from advisor.files.sfera.temporary import Constraints

_ENDED_BY = {
    "Pantograph_Down": "Pantograph_Up",
    "Main_Switch_Off": "Main_Switch_On",
    "Traction_Off": "Traction_On",
}
_SIGNS = (*_ENDED_BY, *_ENDED_BY.values(), "HVAC_Off", "HVAC_On")
_AREAS = {"SingleTrack": 40.0, "DoubleTrack": 80.0, "Wide-crossSection": 100.0}
"""Assumed cross-sections in m², by category. A tunnel with none is taken as wide."""

Span = tuple[float, float]


def neutral_sections(segments: list[Segment], constraints: Constraints, met: list[Placed]) -> Steps:
    """Where the current or the voltage is 0, and between the signs to shut off and to resume."""
    spans = list(_between_signs(met))
    for segment in segments:
        spans += _at_zero(segment, "CurrentLimitation", "maxCurValue", CURRENT)
        spans += _at_zero(segment, "RatedVoltage", "voltageValue", VOLTAGE)
    for segment, constraint in constraints:
        currents = constraint.all("TractionTotalCurrent")
        if any(not node.number("maxCurValue", CURRENT) for node in currents):
            spans.append(segment.extent(constraint))
    return Steps.covering(((*span, 1.0) for span in spans), segments[-1].end)


def tunnel_areas(segments: list[Segment]) -> Steps:
    tunnels = [(segment, node) for segment in segments for node in segment.profile.all("Tunnel")]
    if tunnels:
        tunnels[0][1].source.warn(
            "it has tunnels. The air resistance in them is assumed from their cross-section or "
            "category, unless the train has figures of its own."
        )
    spans = ((*segment.extent(node), _area(node)) for segment, node in tunnels)
    return Steps.covering(spans, segments[-1].end)


def _area(tunnel: Node) -> float:
    """Despite its name, `tunnelFactor` is the cross-section."""
    tunnel.get("identifier")
    category = tunnel.choice("tunnelCategory", _AREAS) or "Wide-crossSection"
    area = tunnel.optional("tunnelFactor", limits.TUNNEL_AREA._replace(low=0))
    if area and not limits.TUNNEL_AREA.admits(area):
        tunnel.remark("a 'tunnelFactor' too small to be a cross-section in m²", may_restrict=False)
        area = None
    return area or _AREAS[category]


def _at_zero(segment: Segment, kind: str, name: str, within: limits.Range) -> Iterator[Span]:
    """Two systems of supply may start at one place, and then one that is live is enough."""
    first, last = (segment.start, segment.end)[:: -1 if segment.is_reversed else 1]
    starts = segment.profile.all(f"{kind}Start")
    values = {first: max(node.number(name, within) for node in starts)} if starts else {}
    changes: dict[float, float] = {}
    for node in segment.profile.all(f"{kind}Change"):
        if not segment.lacks(node):
            position = segment.position(node)
            changes[position] = max(changes.get(position, 0.0), node.number(name, within))
    values |= changes
    places = sorted(values, reverse=segment.is_reversed)
    for start, end in zip(places, [*places[1:], last], strict=False):
        if not values[start]:
            yield start, end


def _between_signs(met: list[Placed]) -> Iterator[Span]:
    awaited: dict[str, tuple[float, Node]] = {}
    for signal in met:
        for node in signal.node.all("PowerConstraint") if signal.applies is not False else []:
            sign = node.choice("powerConstraintInstruction", _SIGNS) or ""
            if sign in _ENDED_BY:
                awaited.setdefault(_ENDED_BY[sign], (signal.position, node))
            elif sign in awaited:
                yield awaited.pop(sign)[0], signal.position
            elif sign in _ENDED_BY.values():
                node.remark("a sign to resume power, with none to shut off", may_restrict=False)
            else:
                node.remark("a sign for heating and ventilation", may_restrict=False)
    for _, node in awaited.values():
        node.remark("a sign to shut off power, with none to resume", may_restrict=True)


CURRENT, VOLTAGE = Range(0, 1e6, "A"), Range(0, 1e5, "V")
_VOLTAGES = tuple(
    f"{kind}Voltage{row}" for kind in ("Rated", "Estimated") for row in ("Start", "Change")
)


def supply_limit(segments: list[Segment], constraints: Constraints) -> float:
    """In watts: the least of any segment's lowest current at its lowest voltage. A current of 0 is
    a neutral section, and no limit for the rest."""
    temporary: dict[float, list[Node]] = {}
    for segment, constraint in constraints:
        temporary.setdefault(segment.start, []).extend(constraint.all("TractionTotalCurrent"))
    least = math.inf
    for segment in segments:
        nodes = segment.profile.all("CurrentLimitationStart", "CurrentLimitationChange")
        nodes += temporary.get(segment.start, [])
        current = _lowest(nodes, "maxCurValue", CURRENT)
        voltage = _lowest(segment.profile.all(*_VOLTAGES), "voltageValue", VOLTAGE)
        if current < math.inf and voltage == math.inf:
            nodes[0].remark("a current limit on a segment with no voltage", may_restrict=False)
        least = min(least, current * voltage)
    return least


def _lowest(nodes: list[Node], name: str, within: Range) -> float:
    for node in nodes:
        # The lowest holds everywhere, so where it starts is of no account.
        node.get("location")
    return min(filter(None, (node.number(name, within) for node in nodes)), default=math.inf)
