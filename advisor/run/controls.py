"""Who has the handle, and what a simulated train is told to do."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from advisor.link.frames import encode
from advisor.link.messages import AdviceFrame, Command, Emergency
from advisor.onboard.advice import Advice, Status
from advisor.onboard.advisor import Advisor
from advisor.onboard.positioning.report import Estimate, Quality

Hands: TypeAlias = Callable[[float, float, float, AdviceFrame], float]
"""The handle, from the time, the position, the speed and the advice."""


class Driver(NamedTuple):
    """A scripted driver."""

    hands: Hands
    coach: Advisor | None = None
    """Whose advice he follows, if not the run's own."""


@dataclass
class Controls:
    driver: Driver | None = None
    is_connected: bool = False
    """Commands go to the device. One that only listens gets nothing but advice."""
    handle: float = -1.0
    """The keyboard's. A scripted driver, if there is one, overrides it."""
    emergency: bool = False
    """Once set it stays on until the train stands, then clears itself."""
    _was_emergency: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        self._untouched = self.handle

    def connect_if_touched(self) -> None:
        if self.driver is None:
            self.is_connected |= self.handle != self._untouched or self.emergency

    def handle_at(self, estimate: Estimate, reply: AdviceFrame) -> float:
        if self.driver is None:
            return self.handle
        hands, coach = self.driver
        if coach and estimate.quality is not Quality.LOST:
            reply = advice_frame(reply.seq, coach.advise_on(estimate))
        return min(max(hands(estimate.time, estimate.position, estimate.speed, reply), -1.0), 1.0)

    def orders(self, seq: int, estimate: Estimate, status: Status, handle: float) -> bytes:
        """An intervention overrides the driver."""
        emergency = self.emergency or status is Status.EMERGENCY
        if estimate.speed == 0 and estimate.quality is Quality.MEASURED:
            self.emergency = False
        if not self.is_connected:
            return b""
        orders = encode(Command(seq, -1.0 if status >= Status.INTERVENTION else handle))
        # Repeated while it is on and at a stand, so that one lost frame cannot leave it wrong.
        if emergency or self._was_emergency:
            orders += encode(Emergency(seq, emergency))
        self._was_emergency = emergency or (self._was_emergency and estimate.speed == 0)
        return orders


def advice_frame(seq: int, advice: Advice) -> AdviceFrame:
    regime, target_speed, _ = advice.now
    levers = advice.levers[:2] if advice.levers else (None, None)
    return AdviceFrame(
        seq, regime, target_speed, advice.next.regime, advice.distance, advice.permitted, *levers
    )
