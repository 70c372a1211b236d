from advisor.model.units import Floats

SHORTEST_PHASE: float
UNFORCED_WEIGHT: float

def phases(
    points: Floats, build_up: float, regimes: tuple[object, ...]
) -> list[tuple[object, ...]]: ...
