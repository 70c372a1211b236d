"""The run loop: frames in, advice and commands out."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from advisor.link.clock import DeviceClock
from advisor.link.framer import Framer
from advisor.link.frames import (
    AdviceFrame,
    Command,
    Emergency,
    NewRestriction,
    NewTime,
    Odometry,
    Truth,
    encode,
)
from advisor.link.transport import LinkError, Transport
from advisor.model.errors import InputError
from advisor.model.line import Restriction
from advisor.onboard.advice import Advice, Sample, Status
from advisor.onboard.advisor import Advisor
from advisor.run.referee import EnergyEstimate, Referee
from advisor.run.state import Moment, Outcome

Hands: TypeAlias = Callable[[float, float, float, AdviceFrame], float]
"""The handle, from the time, the position, the speed and the advice."""

READ_TIMEOUT = 0.1
SAME_POST = 50.0
"""Metres within which a new time's post names a call."""


class Driver(NamedTuple):
    """A scripted driver."""

    hands: Hands
    coach: Advisor | None = None
    """Whose advice he follows, if not the run's own."""


class Session:
    """A `Run` over any transport.

    Commands go only to a simulated train, unless `commands` is set or the handle is moved: a device
    that only listens gets nothing but advice. The first sample is at `start_time`.
    """

    def __init__(
        self,
        advisor: Advisor,
        transport: Transport,
        *,
        owns_time: bool,
        driver: Driver | None = None,
        commands: bool = False,
        start_time: float = 0.0,
    ) -> None:
        self.scenario, self.owns_time = advisor.scenario, owns_time
        self.handle, self.emergency = -1.0, False
        self.link_state = "waiting for the device"
        self.link_error: LinkError | None = None
        self._advisor, self._transport, self._driver = advisor, transport, driver
        self._advisors = [advisor, *([driver.coach] if driver and driver.coach else [])]
        self._commands, self._start_time = commands, start_time
        self._framer, self._clock = Framer(), DeviceClock()
        self._referee, self._estimate = Referee(self.scenario), EnergyEstimate(self.scenario)
        self._truth: Truth | None = None
        self._energy, self._was_emergency = 0.0, False

    @property
    def finished(self) -> bool:
        return self._advisor.finished or self.link_error is not None

    def outcome(self) -> Outcome:
        return self._referee.outcome(finished=self._advisor.finished, energy=self._energy)

    def step(self) -> Moment | None:
        moment = None
        try:
            for message in self._framer.feed(self._transport.read(READ_TIMEOUT)):
                match message:
                    case Truth():
                        self._truth, self._commands = message, True
                    case Odometry() if not self.finished:
                        moment = self._answer(message) or moment
                    case NewRestriction() | NewTime():
                        self._revise(message)
        except LinkError as error:
            self.link_error, self.link_state = error, f"link lost: {error}"
        return moment

    def _answer(self, frame: Odometry) -> Moment | None:
        elapsed = self._clock.seconds(frame.t_ms)
        if elapsed is None:
            return None
        posts = self.scenario.line.posts
        sample = Sample(self._start_time + elapsed, posts.position(frame.post), abs(frame.speed))
        advice = self._advisor.advise(sample)
        reply = advice_frame(frame.seq, advice)
        handle = self._handle(sample, reply)
        self._transport.write(
            self._orders(frame.seq, sample, advice.status, handle) + encode(reply)
        )
        self.link_state = "link ok"

        _, position, speed = sample
        if (truth := self._truth) and truth.seq == frame.seq:
            position, speed, self._energy = posts.position(truth.post), truth.speed, truth.energy
        elif not truth:
            self._estimate.observe(position, speed)
            self._energy = self._estimate.energy
        self._referee.observe(sample.time, position, speed, advice.status, self._advisor.visits)
        return Moment(sample, advice, self._advisor.plan, self.scenario, handle, self._energy)

    def _handle(self, sample: Sample, reply: AdviceFrame) -> float:
        if self._driver is None:
            self._commands |= self.handle != -1 or self.emergency
            return self.handle
        hands, coach = self._driver
        return hands(*sample, advice_frame(reply.seq, coach.advise(sample)) if coach else reply)

    def _orders(self, seq: int, sample: Sample, status: Status, handle: float) -> bytes:
        """What a simulated train is to do. An intervention overrides the driver."""
        emergency = self.emergency or status is Status.EMERGENCY
        if sample.speed == 0:
            self.emergency = False
        if not self._commands:
            return b""
        orders = encode(Command(seq, -1.0 if status >= Status.INTERVENTION else handle))
        # Repeated while it is on and at a stand, so that one lost frame cannot leave it wrong.
        if emergency or self._was_emergency:
            orders += encode(Emergency(seq, emergency))
        self._was_emergency = emergency or (self._was_emergency and sample.speed == 0)
        return orders

    def _revise(self, message: NewRestriction | NewTime) -> None:
        """A change that names no call ahead, or a window that is no window, is dropped."""
        try:
            for advisor in self._advisors:
                if isinstance(message, NewRestriction):
                    advisor.restrict(Restriction(*message[1:]))
                    continue
                call = min(self.scenario.timetable.calls, key=lambda c: abs(c.post - message.post))
                if abs(call.post - message.post) <= SAME_POST:
                    advisor.retime(call.name, message.earliest, message.latest)
        except InputError:
            return
        self.scenario = self._advisor.scenario
        self._referee.set_scenario(self.scenario)


def advice_frame(seq: int, advice: Advice) -> AdviceFrame:
    regime, target_speed, _ = advice.now
    return AdviceFrame(
        seq, regime, target_speed, advice.next.regime, advice.distance, advice.permitted
    )
