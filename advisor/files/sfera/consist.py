"""What a journey says of its train, which decides the limits and stopping points that apply."""

import math
from typing import NamedTuple

from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.files.sfera.catalogue import Catalogue
from advisor.files.sfera.element import Node
from advisor.files.sfera.sbb import BRAKE_PERCENT
from advisor.files.sfera.segment import Segment

TYPES = ("Passenger_Train", "Freight_Train_P_Position", "Freight_Train_G_Position")
CANT_DEFICIENCIES = tuple(f"{n}mm" for n in (80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300))
AXLE_LOADS = ("A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5")
"""In rising order, as are the cant deficiencies."""
_BOUND = Range(0, math.inf, "m")


class Formation(NamedTuple):
    """The train from a position on. None is what the file does not say."""

    start: float = 0.0
    reference: Node | None = None
    features: Node | None = None
    top_speed: float | None = None
    length: float | None = None
    code: str | None = None
    """The network's own category."""
    type: str | None = None
    cant_deficiency: str | None = None
    axle_load: str | None = None
    systems: frozenset[str] = frozenset()
    """Its protection systems, in lower case."""
    brake_percent: float | None = None

    def is_of(self, node: Node, type_name: str) -> bool | None:
        """Whether it has the type and the category that a node names. None if that is unknown."""
        asked = (
            (node.choice(type_name, TYPES), self.type),
            (node.get("trainCategoryCode"), self.code),
        )
        return any_of([wanted == own if own else None for wanted, own in asked if wanted])

    def fits(self, node: Node) -> bool | None:
        """Whether its length is within a node's bounds. None if that is unknown."""
        least = node.optional("minimumTrainLength", _BOUND) or 0.0
        most = node.optional("maximumTrainLength", _BOUND) or math.inf
        return None if self.length is None else least <= self.length <= most


def any_of(answers: list[bool | None]) -> bool | None:
    """None, for unknown, unless one is true or all are false."""
    return any(answers) or (False if answers and None not in answers else None)


def consists_of(segments: list[Segment], catalogue: Catalogue) -> list[Formation]:
    """In order, and never empty. The first holds from the start."""
    consists = [
        _consist(segment, reference, catalogue)
        for segment in segments
        for reference in segment.reference.all("TrainCharacteristicsRef")
    ]
    first, *later = sorted(consists, key=lambda consist: consist.start) or [Formation()]
    return [first._replace(start=0.0), *later]


def consists_on(consists: list[Formation], start: float, end: float) -> list[Formation]:
    at_start = [consist for consist in consists if consist.start <= start][-1]
    return [at_start, *(consist for consist in consists if start < consist.start < end)]


def systems_in(node: Node | None) -> frozenset[str]:
    names = node.all("ATP_System_Identifier") if node else []
    return frozenset(name.text.casefold() for name in names)


def systems_in_use(segment: Segment, consist: Formation, offered: frozenset[str]) -> frozenset[str]:
    """Of those offered: the ones that the user picked, or else the train's."""
    picked = {name.casefold() for name in segment.reference.source.hints.pick}
    return offered & picked or offered & consist.systems


def _consist(segment: Segment, reference: Node, catalogue: Catalogue) -> Formation:
    found = catalogue.find(reference, "TrainCharacteristics")
    if found is None:
        lack = catalogue.lack(reference, "TrainCharacteristics")
        reference.remark(f"the train's characteristics, as {lack}", may_restrict=True)
    # The journey's reference overrides the train's own length and speed, and may be all there is.
    features = found and found._replace(within="").first("TC_Features")
    own = features or reference
    speeds = [node.optional("trainMaxSpeed", limits.TOP_SPEED) for node in (reference, own)]
    lengths = [node.optional("trainLength", limits.VEHICLE_LENGTH) for node in (reference, own)]
    wagons = [_wagon_speed(node) for node in own.all("WagonMaxSpeed")]
    return Formation(
        _start(segment, reference),
        reference,
        features,
        min(filter(None, (speeds[0] or speeds[1], *wagons)), default=None),
        lengths[0] or lengths[1],
        own.get("trainCategoryCode"),
        own.choice("NC_Train", TYPES),
        own.choice("NC_CDTrain", CANT_DEFICIENCIES),
        own.choice("axleLoadCategory", AXLE_LOADS),
        systems_in(own.first("Train_ATP_Systems")),
        own.optional("brakedWeightPercentage", BRAKE_PERCENT),
    )


def _wagon_speed(node: Node) -> float:
    speed = float(node.text) * limits.TOP_SPEED.scale if node.text.isdecimal() else math.nan
    if not limits.TOP_SPEED.admits(speed):
        raise node.error(f"'{node.text:.40}' is not a top speed in km/h. Correct it.")
    return speed


def _start(segment: Segment, reference: Node) -> float:
    zone = reference.first("TimingPointZoneReference", "StoppingZoneReference")
    points = segment.points_in(zone) if zone else []
    if reference.get("location"):
        return segment.position(reference)
    return min(map(segment.position, points), default=segment.start)
