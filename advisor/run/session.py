"""The run loop: frames in, advice and commands out."""

import copy
from collections import deque
from collections.abc import Callable

from advisor.link.clock import DeviceClock
from advisor.link.framer import Framer
from advisor.link.frames import Message, Odometry, PutBack, Truth, encode
from advisor.link.transport import LinkError, Transport
from advisor.model.language import _
from advisor.onboard.advice import Sample
from advisor.onboard.advisor import Advisor
from advisor.onboard.estimator import Estimate, Estimator
from advisor.run.changes import FOR_THE_TRAIN, apply_change
from advisor.run.controls import Controls, advice_frame
from advisor.run.referee import Referee
from advisor.run.state import Moment, Outcome

READ_TIMEOUT = 0.1
TIME_TO_SETTLE = 10.0
"""Seconds from the built-in train's first frame, or from a restart, to its departure."""


class Session:
    """The first sample is at `start_time`. `tap` is given every frame that counts, both ways."""

    def __init__(
        self, advisor: Advisor, transport: Transport, controls: Controls, start_time: float = 0.0
    ) -> None:
        self.advisor, self.controls, self.start_time = advisor, controls, start_time
        self.link_state = _("waiting for the device")
        self.link_error: LinkError | None = None
        self.tap: Callable[[bytes], None] | None = None
        self.on_moment: list[Callable[[Moment], None]] = []
        self._transport, self._zero = transport, start_time
        self._framer, self._clock = Framer(), DeviceClock()
        self._estimator, self._referee = Estimator(advisor.scenario), Referee(advisor.scenario)
        self._at_departure = copy.copy(self._referee)
        self._injected: deque[Message] = deque()
        self._truth: Truth | None = None
        self._time = start_time

    @property
    def finished(self) -> bool:
        return self.advisor.finished or self.link_error is not None

    def outcome(self) -> Outcome:
        return self._referee.outcome(finished=self.advisor.finished)

    def inject(self, message: Message) -> None:
        """Takes a change as if it had come on the wire, at the next step. From any thread."""
        self._injected.append(message)

    def step(self) -> Moment | None:
        """Answers the frames that have come; None if no sample came within a tenth of a second."""
        moment = None
        try:
            while self._injected:
                message = self._injected.popleft()
                self._take(message, encode(message))
                if isinstance(message, FOR_THE_TRAIN):
                    self._transport.write(encode(message))
            for message, line in self._framer.feed_lines(self._transport.read(READ_TIMEOUT)):
                if not self.advisor.finished:
                    moment = self._take(message, line) or moment
        except LinkError as error:
            self.link_error, self.link_state = error, _("link lost: {cause}", cause=error)
        return moment

    def _take(self, message: Message, line: bytes) -> Moment | None:
        if self.tap:
            self.tap(line)
        if isinstance(message, Odometry):
            return self._answer(message)
        if isinstance(message, Truth):
            self._truth, self.controls.is_connected = message, True
        elif isinstance(message, PutBack):
            self._restart_leg()
        else:
            for advisor in self._advisors():
                apply_change(advisor, message)
            self._referee.set_scenario(self.advisor.scenario)
        return None

    def _advisors(self) -> list[Advisor]:
        driver = self.controls.driver
        return [self.advisor, driver.coach] if driver and driver.coach else [self.advisor]

    def _restart_leg(self) -> None:
        for advisor in self._advisors():
            advisor.restart_leg()
        self._zero += self.advisor.departure - TIME_TO_SETTLE - self._time
        self._time = self.advisor.departure - TIME_TO_SETTLE
        self._estimator.forget()
        self._referee = self._at_departure.resumed_from(self._referee)
        self._referee.set_scenario(self.advisor.scenario)

    def _estimate(self, frame: Odometry) -> Estimate | None:
        position, speed = self.advisor.scenario.line.posts.position(frame.post), abs(frame.speed)
        elapsed = self._clock.seconds(frame.t_ms, self._estimator.time_to(position, speed))
        if elapsed is not None:
            self._time = self._zero + elapsed
            return self._estimator.update(Sample(self._time, position, speed))
        return self._estimator.reckon(self._time) if self._clock.is_in_doubt else None

    def _answer(self, frame: Odometry) -> Moment | None:
        if (estimate := self._estimate(frame)) is None:
            return None
        advisor, sample, leg = self.advisor, estimate.sample, self.advisor.leg
        if estimate.trouble:
            advice = advisor.withdraw(sample, estimate.trouble)
        else:
            advice = advisor.advise(sample)
        reply = advice_frame(frame.seq, advice)
        handle = self.controls.handle_at(estimate, reply)
        answer = self.controls.orders(frame.seq, sample, advice.status, handle) + encode(reply)
        self._transport.write(answer)
        if self.tap:
            self.tap(answer)
        self.link_state = _("sensor fault") if estimate.is_reckoned else _("link ok")

        truth = self._truth if self._truth and self._truth.seq == frame.seq else None
        real = self._referee.observe(sample, truth, advice.status, advisor.visits)
        if advisor.leg != leg:
            self._at_departure = copy.copy(self._referee)
        moment = Moment(
            sample, advice, advisor.plan, advisor.scenario, handle, self._referee.energy, real
        )
        for listener in self.on_moment:
            listener(moment)
        return moment
