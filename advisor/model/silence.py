"""What a train must have done while its receiver said nothing, as one that pauses at rest does."""

SHORTEST_SILENCE = 10.0
"""Seconds."""
USUAL_RATE, BRISK = 0.3, 1.1
"""In m/s². A train stops and starts at about the first or faster, and keeps up no more than the
second for half a minute."""
UNLOGGED = 100.0
"""Metres that a train may run from a stand before its logger wakes."""


def silent_stand(
    seconds: float, metres: float, entry: float, leaving: float
) -> tuple[float, float, float] | None:
    """The seconds into a silence at which a stand began and ended, and the metres before it. It is
    what is left when the train has slowed from one speed and regained the other over the distance.
    Where that distance is long for its speeds, as in a tunnel, no stand is assumed."""
    if seconds < SHORTEST_SILENCE:
        return None
    metres = max(metres, 1.0)
    least = (USUAL_RATE * min(metres, UNLOGGED)) ** 0.5
    entry, leaving = max(entry, least), max(leaving, least)
    rate = (entry**2 + leaving**2) / (2 * metres)
    first, last = entry / min(rate, BRISK), seconds - leaving / min(rate, BRISK)
    if rate < USUAL_RATE / 2 or last - first < SHORTEST_SILENCE / 2:
        return None
    return first, last, entry**2 / (2 * rate)
