"""The stops of a line, whatever its format."""

from collections.abc import Iterable

from advisor.files.core.limits import SAME_PLACE
from advisor.model.line import Stop


def stops_with_ends(stops: Iterable[Stop], length: float) -> tuple[Stop, ...]:
    """Adds a stop at each end that has none, and names the unnamed by their index."""
    places = list(stops)
    first = places.pop(0).name if places and places[0].position < SAME_PLACE else ""
    last = places.pop().name if places and places[-1].position > length - SAME_PLACE else ""
    every = (Stop(first, 0.0), *places, Stop(last, length))
    return tuple(Stop(stop.name or str(index), stop.position) for index, stop in enumerate(every))
