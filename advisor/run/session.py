"""The run loop: frames in, advice and commands out."""

import copy
from collections import deque
from collections.abc import Callable

from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import (
    SEQ_WRAP,
    Beacon,
    DeskHandle,
    LongTrain,
    Message,
    Odometry,
    PutBack,
    Truth,
)
from advisor.link.transport import LinkError, Transport
from advisor.model.language import _
from advisor.onboard.advice import Sample
from advisor.onboard.advisor import Advisor
from advisor.onboard.estimator import Estimate
from advisor.run.changes import FOR_THE_TRAIN, apply_change
from advisor.run.controls import Controls, advice_frame
from advisor.run.intake import Intake
from advisor.run.referee import Referee
from advisor.run.signalbox import Signalbox
from advisor.run.silence import Silence
from advisor.run.state import Moment, Outcome

READ_TIMEOUT = 0.1
TIME_TO_SETTLE = 10.0
"""Seconds from the built-in train's first frame, or from a restart, to its departure."""


class Session:
    """The first sample is at `start_time`. `tap` is given every intact line, both ways."""

    def __init__(
        self, advisor: Advisor, transport: Transport, controls: Controls, start_time: float = 0.0
    ) -> None:
        self.advisor, self.controls, self.start_time = advisor, controls, start_time
        self.silence, self.is_over = Silence(), False
        self.tap: Callable[[bytes], None] | None = None
        self.on_moment: list[Callable[[Moment], None]] = []
        self._transport, self._framer = transport, Framer()
        self._intake, self._referee = (
            Intake(advisor.scenario, start_time),
            Referee(advisor.scenario),
        )
        self._at_departure = copy.copy(self._referee)
        self._injected: deque[Message] = deque()
        self._truth: Truth | None = None
        self._seq, self._is_reckoned = -1, False
        self._signalbox = Signalbox(advisor.scenario) if advisor.scenario.traffic else None
        if self._signalbox:
            self._injected += self._signalbox.opening(start_time)

    @property
    def finished(self) -> bool:
        return self.advisor.finished or self.is_over

    @property
    def link_state(self) -> str:
        return self.silence.state or (_("sensor fault") if self._is_reckoned else _("link ok"))

    def outcome(self) -> Outcome:
        return self._referee.outcome(finished=self.advisor.finished)

    def inject(self, message: Message) -> None:
        """Takes a change as if it had come on the wire, at the next step. From any thread."""
        self._injected.append(message)

    def step(self) -> Moment | None:
        """Answers every frame that has come, and returns only the newest moment, so that a backlog
        is never shown. None if no sample came within a tenth of a second."""
        while self._injected:
            message = self._injected.popleft()
            self._take(message, encode(message))
            if isinstance(message, FOR_THE_TRAIN):
                self._transport.write(encode(message))
        moment = None
        for message_or_none, line in self._read():
            if not self.advisor.finished:
                moment = self._take(message_or_none, line) or moment
        if moment:
            self.silence.note_sample(moment)
        elif self.silence.is_time_to_tell() and (blind := self.silence.reckoned()):
            self._transport.write(encode(advice_frame(self._seq, blind.advice)))
        return moment

    def _read(self) -> list[tuple[Message | None, bytes]]:
        try:
            data = self._transport.read(READ_TIMEOUT)
        except LinkError as error:
            self.silence.loss = str(error)
            return []
        lines = self._framer.feed_lines(data)
        self.silence.note_bytes(len(data), len(lines), self._framer.complaint)
        return lines

    def _take(self, message: Message | None, line: bytes) -> Moment | None:
        match message:
            case Odometry():
                return self._answer(line, message.seq, self._intake.odometry(message))
            case None if line.startswith(b"$"):
                seq = self._truth.seq if self._truth else (self._seq + 1) % SEQ_WRAP
                return self._answer(line, seq, self._intake.sentence(line))
            case Truth():
                self._truth, self.controls.is_connected = message, True
            case LongTrain():
                self._note_long_train(message)
            case Beacon():
                self._intake.pass_beacon(message.post)
            case DeskHandle():
                self.controls.handle = message.handle
            case PutBack():
                self._restart_leg()
            case _:
                for advisor in self._advisors():
                    apply_change(advisor, message)
                self._referee.set_scenario(self.advisor.scenario)
        if self.tap:
            self.tap(line)
        return None

    def _advisors(self) -> list[Advisor]:
        driver = self.controls.driver
        return [self.advisor, driver.coach] if driver and driver.coach else [self.advisor]

    def _note_long_train(self, state: LongTrain) -> None:
        self._referee.observe_long(state)
        self.is_over |= state.parted > 0
        for advisor in self._advisors():
            advisor.note_reduction(state.reduction_psi)

    def _watch_signals(self, truth: Sample) -> None:
        self._referee.observe_signals(truth, self.advisor.dangers)
        self.is_over |= self._referee.signal_passed is not None
        if self._signalbox:
            self._injected += self._signalbox.update(truth.time, truth.position)

    def _restart_leg(self) -> None:
        for advisor in self._advisors():
            advisor.restart_leg()
        self._intake.restart(self.advisor.departure - TIME_TO_SETTLE)
        self._referee = self._at_departure.resumed_from(self._referee)
        self._referee.set_scenario(self.advisor.scenario)

    def _answer(self, line: bytes, seq: int, estimate: Estimate | None) -> Moment | None:
        """The reply goes out before anything is recorded or counted."""
        if estimate is None:
            if self.tap:
                self.tap(line)
            return None
        advisor, sample, leg = self.advisor, estimate.sample, self.advisor.leg
        if estimate.trouble:
            advice = advisor.withdraw(sample, estimate.trouble)
        else:
            advice = advisor.advise(sample)
        reply = advice_frame(seq, advice)
        handle = self.controls.handle_at(estimate, reply)
        answer = self.controls.orders(seq, sample, advice.status, handle) + encode(reply)
        self._transport.write(answer)

        if self.tap:
            self.tap(line + answer)
        self._seq, self._is_reckoned = seq, estimate.is_reckoned
        truth = self._referee.observe(sample, self._truth, advice.status, advisor.visits)
        if advisor.leg != leg:
            self._at_departure = copy.copy(self._referee)
        self._watch_signals(truth)
        moment = Moment(
            sample,
            advice,
            advisor.plan,
            advisor.scenario,
            handle,
            self._referee.energy,
            truth,
            self._referee.long_train,
            advisor.dangers,
            self._signalbox.paths if self._signalbox else (),
        )
        for listener in self.on_moment:
            listener(moment)
        return moment
