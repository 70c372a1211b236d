"""Who has the handle, and what a simulated train is told to do."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from advisor.link.frames import encode
from advisor.link.messages import AdviceFrame, Command, Emergency
from advisor.onboard.advice import Advice, Sample, Status
from advisor.onboard.advisor import Advisor
from advisor.onboard.guidance.handle import handle_for
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.predict.route import Route

Hands: TypeAlias = Callable[[float, float, float, AdviceFrame], float]
"""The handle, from the time, the position, the speed and the advice."""


NEVER = 99_999.0
"""Metres of overshoot that are sent for a target speed that the train would never reach."""
HOLDING_TIME = 3.0
"""Seconds in which the speed hold puts an error right."""


class Driver(NamedTuple):
    """A scripted driver."""

    hands: Hands
    coach: Advisor | None = None
    """Whose advice he follows, if not the run's own."""
    notice: Callable[[Route], None] | None = None
    """Tells him what the cab announces: the state of the rail, and the strength of the brake."""


class Controls:
    def __init__(
        self, driver: Driver | None = None, is_connected: bool = False, handle: float = -1.0
    ) -> None:
        self.driver, self.is_connected = driver, is_connected
        """Only a connected device gets commands. One that only listens gets nothing but advice."""
        self.handle = self._untouched = handle
        """The keyboard's. A scripted driver, if there is one, overrides it."""
        self.emergency = self._was_emergency = False
        """Once set it stays on until the train is sure to have stopped, then clears itself."""
        self.held_speed: float | None = None
        """While the speed hold is on, it works `handle`."""

    def connect_if_touched(self) -> None:
        if self.driver is None:
            self.is_connected |= self.handle != self._untouched or self.emergency

    def hold_speed(self, route: Route, estimate: Estimate, status: Status) -> None:
        """Works the handle to keep `held_speed`. An intervention or a lost position ends that."""
        if self.held_speed is None:
            return
        if status >= Status.INTERVENTION or estimate.quality is Quality.LOST:
            self.held_speed, self.handle = None, 0.0
        else:
            wanted = (self.held_speed - estimate.speed) / HOLDING_TIME
            self.handle = round(handle_for(route, wanted, estimate.position, estimate.speed), 3)

    def handle_at(self, sample: Sample, reply: AdviceFrame) -> float:
        if self.driver is None:
            return _as_on_the_wire(self.handle)
        hands, coach = self.driver.hands, self.driver.coach
        if coach:
            reply = advice_frame(reply.seq, coach.advise(sample))
        handle = hands(sample.time, sample.position, sample.speed, reply)
        return _as_on_the_wire(min(max(handle, -1.0), 1.0))

    def orders(self, seq: int, estimate: Estimate, status: Status, handle: float) -> bytes:
        """An intervention overrides the driver."""
        emergency = self.emergency or status is Status.EMERGENCY
        if estimate.has_stopped:
            self.emergency = False
        if not self.is_connected:
            return b""
        orders = encode(Command(seq, -1.0 if status >= Status.INTERVENTION else handle))
        # Repeated while it is on and at a stand, so that one lost frame cannot leave it wrong.
        if emergency or self._was_emergency:
            orders += encode(Emergency(seq, emergency))
        self._was_emergency = emergency or (self._was_emergency and estimate.speed == 0)
        return orders


def _as_on_the_wire(handle: float) -> float:
    """Rounded as on the wire, so that a replay learns from the very same handle."""
    return round(handle * 1000) / 1000


def advice_frame(seq: int, advice: Advice, error: float | None = None) -> AdviceFrame:
    now, levers, overshoot = advice.now, advice.levers, advice.overshoot
    return AdviceFrame(
        seq,
        now.regime,
        now.target_speed,
        advice.next.regime,
        advice.distance,
        advice.permitted,
        None if levers is None else levers.notch,
        None if levers is None else levers.reduction_psi,
        advice.handle,
        None if overshoot is None else min(overshoot, NEVER),
        error,
    )
