"""The ETCS curves to one target, as distances before it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from advisor.predict.etcs import EtcsCurves


class CurveRow(NamedTuple):
    """None where there is no such curve, or where the brake cannot slow the train."""

    speed: float
    ebd: float | None
    sbd: float | None
    ebi: float | None
    sbi: float | None
    warning: float | None
    permitted: float | None
    indication: float | None


CURVE_NAMES = ("EBD", "SBD", "EBI", "SBI", "warning", "permitted", "indication")


def distances(curves: EtcsCurves, speeds: Iterable[float]) -> list[CurveRow]:
    """For a train that is not accelerating, and has no position error."""

    def before(place: float | None) -> float | None:
        return None if place is None or math.isinf(place) else curves.target.position - place

    return [
        CurveRow(speed, *map(before, (curves.ebd(speed), curves.sbd(speed), *curves.limits(speed))))
        for speed in speeds
    ]
