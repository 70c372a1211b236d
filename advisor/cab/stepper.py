"""Steps the run on a worker thread, and tells the screen about it."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from textual.message import Message

from advisor.cab.pace import Pacer
from advisor.onboard.advice import Sample
from advisor.run.state import Moment
from advisor.training.debrief import Debrief
from advisor.training.exercise import Exercise

# Just under a step, so that in real time every step gets its frame.
_FRAME_INTERVAL = 0.09
# Figures that only count on are shown at every other step. Nobody reads a digit faster.
_QUIET_INTERVAL = 0.19
_LONGEST_SLEEP = 0.1
_STALE_AFTER_STEPS = 20


@dataclass
class Frame(Message):
    moment: Moment | None
    samples: list[Sample]
    """All those since the last frame."""
    stale: bool
    scripted: bool


@dataclass
class Finished(Message):
    debrief: Debrief


@dataclass
class Failed(Message):
    error: Exception


class Stepper:
    """At most one frame is ever waiting to be drawn: the next is sent only after `drawn`."""

    def __init__(self, run: Exercise, post: Callable[[Message], object]) -> None:
        self.pace = Pacer()
        self.held = False
        """Stops simulated time. A device keeps its own."""
        self.gives_up = False
        """Ends the run where it is, with its debrief."""
        self._run, self._post = run, post
        self._moment: Moment | None = None
        self._samples: list[Sample] = []
        self._silent_steps = 0
        self._scripted = False
        self._awaiting_draw = False
        self._stopping = threading.Event()
        self._working = threading.Lock()

    def work(self) -> None:
        """The worker's body: returns when the run ends or fails, or on `stop`."""
        with self._working:
            try:
                self._loop()
            except Exception as error:
                self._post(Failed(error))

    def drawn(self) -> None:
        self._awaiting_draw = False

    def stop(self) -> None:
        """Returns once the run is no longer being stepped."""
        self._stopping.set()
        with self._working:
            return

    def _loop(self) -> None:
        sent, told = -math.inf, self._gist()
        while not self._stopping.is_set():
            if self._run.finished or self.gives_up:
                self._send_frame()
                self._post(Finished(self._run.debrief))
                return
            self._step_when_due()
            now, gist = time.monotonic(), self._gist()
            is_quiet = gist == told and self.pace.speed_up <= 1
            interval = _QUIET_INTERVAL if is_quiet else _FRAME_INTERVAL
            if not self._awaiting_draw and now >= sent + interval:
                sent, told = now, gist
                self._send_frame()

    def _gist(self) -> object:
        """What the driver must see at once when it changes."""
        advice = self._moment and self._moment.advice
        return advice and (advice.now.regime, advice.status, advice.alert)

    def _step_when_due(self) -> None:
        if not self._run.owns_time:
            self._step()
        elif self.held:
            self._stopping.wait(_LONGEST_SLEEP)
        else:
            wait = self.pace.wait(time.monotonic())
            if not self._stopping.wait(min(wait, _LONGEST_SLEEP)) and wait <= _LONGEST_SLEEP:
                moment = self._step()
                self.pace.stepped(moment.sample.time if moment else None, time.monotonic())

    def _step(self) -> Moment | None:
        asked = self._run.controls.handle
        moment = self._run.step()
        if moment is None:
            self._silent_steps += 1
        else:
            self._moment, self._silent_steps = moment, 0
            self._samples.append(moment.sample)
            # A key may move the handle during the step, so either value is the keyboard's.
            self._scripted = moment.handle not in (asked, self._run.controls.handle)
        return moment

    def _send_frame(self) -> None:
        samples, self._samples = self._samples, []
        self._awaiting_draw = True
        stale = self._silent_steps >= _STALE_AFTER_STEPS
        self._post(Frame(self._moment, samples, stale, self._scripted))
