"""The run loop: frames in, advice and commands out."""

import copy
from collections import deque
from collections.abc import Callable, Mapping
from typing import NamedTuple

from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import (
    SEQ_WRAP,
    Accuracy,
    Beacon,
    BrakeTrip,
    DeskHandle,
    LongTrain,
    Message,
    Odometry,
    PutBack,
    Restart,
    Truth,
)
from advisor.link.pacing import PacedPort
from advisor.link.transport import LinkError, Transport
from advisor.onboard.advice import Advice, Sample, Status
from advisor.onboard.advisor import Advisor
from advisor.onboard.positioning.report import Estimate, Quality
from advisor.run.changes import FOR_THE_TRAIN, apply_change
from advisor.run.controls import Controls, advice_frame
from advisor.run.intake import Intake
from advisor.run.referee import Referee
from advisor.run.signalbox import Signalbox
from advisor.run.silence import Silence
from advisor.run.state import Moment, Outcome
from advisor.run.timekeeping import TimetableClock
from advisor.words.language import _

READ_TIMEOUT = 0.1
TIME_TO_SETTLE = 10.0
"""Seconds from the built-in train's first frame, or from a restart, to its departure."""
SWITCHING_ON = 5.0
"""Seconds from the first report in which a device that says it has started has not restarted."""


class Installation(NamedTuple):
    """What the user says of the device."""

    drift: float | None = None
    """The share of the distance run by which its odometer's error grows."""
    utc_offset: float | None = None
    """Hours that the timetable's clock is ahead of the receiver's."""


UNSTATED = Installation()


class Session:
    """The first sample is at `start_time`. `tap` is given a step's intact lines, both ways."""

    def __init__(
        self,
        advisor: Advisor,
        transport: Transport,
        controls: Controls,
        start_time: float = 0.0,
        installation: Installation = UNSTATED,
    ) -> None:
        self.installation = installation
        self.clock = TimetableClock(advisor, start_time, installation.utc_offset)
        self.advisor, self.controls, self.start_time = advisor, controls, start_time
        self.silence, self.is_over = Silence(), False
        self.tap: Callable[[bytes], None] | None = None
        self.on_moment: list[Callable[[Moment], None]] = []
        self._transport, self._framer = transport, Framer()
        self._intake = Intake(advisor, installation.drift)
        self._referee = Referee(advisor.scenario)
        self._at_departure = copy.copy(self._referee)
        self._injected: deque[Message] = deque()
        self._passed: list[bytes] = []
        self._truth: Truth | None = None
        self._measured: Estimate | None = None
        self._seq, self._leg, self._has_desk = -1, advisor.leg, False
        self._is_commanded, self._has_stopped = False, True
        self._is_reckoned = self._is_line_slow = False
        self.warnings: list[str] = []
        """Of the device and its line, each once."""
        advisor.connect(takes_commands=False)
        self._signalbox = Signalbox(advisor.scenario) if advisor.scenario.traffic else None
        if self._signalbox:
            self._injected += self._signalbox.opening(start_time)

    @property
    def finished(self) -> bool:
        return self.advisor.finished or self.is_over

    @property
    def link_state(self) -> str:
        working = _("line too slow") if self._is_line_slow else _("link ok")
        return self.silence.state or (_("sensor fault") if self._is_reckoned else working)

    def outcome(self) -> Outcome:
        return self._referee.outcome(finished=self.advisor.finished)

    def pace(self, line: PacedPort, tell: Callable[[str], None] | None = None) -> None:
        """For a transport that leads to this line. `tell` hears at once if it is too slow."""

        def note_slow() -> None:
            self._is_line_slow = True
            self.warnings.append(line.complaint)
            if tell:
                tell(line.complaint)

        line.on_slow = note_slow
        self.on_moment.append(lambda _moment: line.note_time(self.clock.elapsed))

    def inject(self, message: Message) -> None:
        """Takes a change as if it had come on the wire, at the next step. From any thread."""
        self._injected.append(message)

    def step(self) -> Moment | None:
        """Answers every frame that has come, and returns only the newest moment, so that a backlog
        is never shown. None if no sample came within a tenth of a second."""
        try:
            moment = self._take_all()
        finally:
            # A frame that breaks the advisor is the one most worth having on record.
            passed, self._passed = self._passed, []
            if self.tap and passed:
                self.tap(b"".join(passed))
        if moment:
            self.silence.note_sample(moment, self._intake.patience)
        elif self.silence.is_time_to_tell() and (blind := self.silence.reckoned()):
            self._transport.write(encode(advice_frame(self._seq, blind.advice)))
        return moment

    def _take_all(self) -> Moment | None:
        self._take_injected()
        moment = None
        for message_or_none, line in self._read():
            if not self.advisor.finished:
                # What one sample brings about comes before the next, however the reads fall.
                self._take_injected()
                moment = self._take(message_or_none, line) or moment
        return moment

    def _take_injected(self) -> None:
        while self._injected:
            message = self._injected.popleft()
            self._take(message, encode(message))
            if isinstance(message, FOR_THE_TRAIN):
                self._transport.write(encode(message))

    def _read(self) -> list[tuple[Message | None, bytes]]:
        try:
            data = self._transport.read(READ_TIMEOUT)
        except LinkError as error:
            self.silence.loss = str(error)
            return []
        lines = self._framer.feed_lines(data)
        self.silence.note_bytes(len(data), len(lines), self._framer.complaint)
        self.silence.lack = self._intake.complaint
        return lines

    def _take(self, message: Message | None, line: bytes) -> Moment | None:
        self._passed.append(line)
        if type(message) is Odometry:
            return self._answer(message.seq, self._intake.odometry(message))
        if message is None and not line.startswith(b"@"):
            seq = self._truth.seq if self._truth else (self._seq + 1) % SEQ_WRAP
            return self._answer(seq, self._intake.fix(line))
        self._note(message)
        return None

    def _note(self, message: Message | None) -> None:
        match message:
            case Truth():
                self._truth, self.controls.is_connected = message, True
            case LongTrain():
                self._note_long_train(message)
            case Beacon() | Accuracy():
                self._intake.note(message)
            case DeskHandle():
                self.controls.handle, self._has_desk = message.handle, True
            case BrakeTrip():
                # Only we know when a train whose wheel has locked must have stopped.
                self.controls.is_connected = True
                self.controls.emergency |= not self._has_stopped
            case Restart():
                self._note_restart(message)
            case PutBack():
                self._restart_leg()
            case _:
                for advisor in self._advisors():
                    apply_change(advisor, message)
                self._referee.set_scenario(self.advisor.scenario)

    def _advisors(self) -> list[Advisor]:
        driver = self.controls.driver
        return [self.advisor, driver.coach] if driver and driver.coach else [self.advisor]

    def _note_restart(self, restart: Restart) -> None:
        text = _("The device restarted during the run ({cause})", cause=restart.cause)
        if self.clock.elapsed > SWITCHING_ON and text not in self.warnings:
            self.warnings.append(text)

    def _note_long_train(self, state: LongTrain) -> None:
        self._referee.observe_long(state)
        self.is_over |= state.parted > 0
        for advisor in self._advisors():
            advisor.note_reduction(state.reduction_psi)

    def _watch_signals(self, truth: Estimate, dangers: Mapping[float, float]) -> None:
        self._referee.observe_signals(truth, dangers)
        self.is_over |= self._referee.signal_passed is not None
        if self._signalbox:
            self._injected += self._signalbox.update(truth.time, truth.position)

    def _restart_leg(self) -> None:
        for advisor in self._advisors():
            advisor.restart_leg()
        self.clock.restart(self.advisor.departure - TIME_TO_SETTLE)
        self._referee = self._at_departure.resumed_from(self._referee)
        self._referee.set_scenario(self.advisor.scenario)

    def _answer(self, seq: int, estimate: Estimate | None) -> Moment | None:
        """The reply goes out before anything is recorded or counted."""
        if estimate is None:
            return None
        advisor, controls = self.advisor, self.controls
        if not self._is_commanded and self._takes_commands():
            self._is_commanded = True
            advisor.connect(takes_commands=True)
        estimate = self.clock.timed(estimate, self._intake.utc)
        for stand in self._silent_stand(estimate):
            moment = self._observe(
                stand.sample, stand, advisor.advise(stand.sample), controls.handle
            )
            if advisor.finished:
                return moment
        advice = advisor.advise(sample := estimate.sample)
        status, reply = advice.status, advice_frame(seq, advice, sample.error)
        if controls.held_speed is not None:
            controls.hold_speed(advisor.planned_route, estimate, status)
        if controls.driver and controls.driver.notice:
            controls.driver.notice(advisor.planned_route)
        handle = controls.handle_at(sample, reply)
        if self._is_commanded or self._has_desk:
            for each in self._advisors():
                each.report_handle(-1.0 if status >= Status.INTERVENTION else handle)
        if controls.emergency and self._is_commanded:
            advisor.report_emergency()
        answer = controls.orders(seq, estimate, status, handle) + encode(reply)
        self._transport.write(answer)
        self._passed.append(answer)
        self._seq, self._is_reckoned = seq, estimate.quality is not Quality.MEASURED
        self._has_stopped = estimate.has_stopped
        return self._observe(sample, estimate, advice, handle)

    def _silent_stand(self, estimate: Estimate) -> list[Estimate]:
        """A logger may pause at rest. Its stands are told by the rule that an analysis uses."""
        if self._is_commanded or estimate.quality is not Quality.MEASURED:
            return []
        last, self._measured = self._measured, estimate
        # A report that was of no use is no silence: the train was only lost.
        return estimate.stand_since(last) if last and not self._is_reckoned else []

    def _observe(self, sample: Sample, estimate: Estimate, advice: Advice, handle: float) -> Moment:
        advisor = self.advisor
        truth = self._referee.observe(estimate, self._truth, advice.status, advisor.visits)
        if advisor.leg != self._leg:
            self._leg, self._at_departure = advisor.leg, copy.copy(self._referee)
        self._watch_signals(truth, dangers := advisor.dangers)
        self.is_over |= not self._is_commanded and advisor.has_run_off(estimate)
        moment = Moment(
            sample,
            advice,
            advisor.plan,
            advisor.scenario,
            handle,
            self._referee.energy,
            truth,
            self._referee.long_train,
            dangers,
            self._signalbox.paths if self._signalbox else (),
            estimate.is_rolling_back,
            self._referee.is_estimated,
            self._is_commanded or self._has_desk,
        )
        for listener in self.on_moment:
            listener(moment)
        return moment

    def _takes_commands(self) -> bool:
        """A satellite receiver takes none, whatever is done with the cab's handle."""
        controls = self.controls
        if not (self._intake.has_odometry or self._truth or controls.driver):
            return False
        controls.connect_if_touched()
        return controls.is_connected
