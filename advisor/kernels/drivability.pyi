from typing import TypeVar

from advisor.base.units import Floats

_Phase = TypeVar("_Phase")

SHORTEST_PHASE: float
UNFORCED_WEIGHT: float

def phases(
    points: Floats, build_up: float, regimes: tuple[object, ...], kind: type[_Phase]
) -> list[_Phase]: ...
