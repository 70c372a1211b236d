"""One direction of the serial line between the board and the advisor, with its faults."""

from collections import deque

from firmware_sim.faults import FaultyWire, Outgoing


class Cable:
    def __init__(self, seed: int) -> None:
        self._wire = FaultyWire(seed, period=1.0)
        self._on_the_way: deque[tuple[float, bytes]] = deque()

    def put(self, line: bytes, time: float, faults: dict[str, float]) -> None:
        if "unplug" in faults:
            return
        # A board keeps its own rate, so a delay goes by the clock and not by a count of frames.
        rest, data, _seq = self._wire.carry(Outgoing(0, line), faults | {"delay": 0.0})
        self._on_the_way.append((time + faults.get("delay", 0.0), rest + data))

    def take(self, time: float) -> bytes:
        """What has come by then."""
        data = b""
        while self._on_the_way and self._on_the_way[0][0] <= time:
            data += self._on_the_way.popleft()[1]
        return data
