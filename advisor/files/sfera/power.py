"""The most power that a train may draw from the supply."""

import math

from advisor.files.core.limits import Range
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment
from advisor.files.sfera.temporary import Constraints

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
