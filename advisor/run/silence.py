"""What a run shows when no samples come. This alone goes by the wall clock, so it changes nothing
in the advisor, and a replay has no need of it."""

import time
from collections.abc import Callable

from advisor.model.regime import Regime
from advisor.onboard.advice import Instruction
from advisor.onboard.thresholds import DEAD_RECKONING
from advisor.run.state import Moment
from advisor.words.language import _
from advisor.words.reasons import Worded

NOISE = 300
"""Bytes with no intact line among them that mean the wrong baud rate."""


class Silence:
    def __init__(self) -> None:
        self.go_by(time.monotonic)
        self._last: Moment | None = None
        self._noise, self._complaint = 0, ""
        self.loss = ""
        """Why the port is away, if it is."""
        self.lack = ""
        """What a receiver would have to send, if it sends only what is of no use."""
        self._patience = DEAD_RECKONING

    def go_by(self, clock: Callable[[], float]) -> None:
        """In place of the wall clock, for a run in which an emulated chip keeps the time."""
        self._clock = clock
        self._heard = self._told = clock()

    def note_bytes(self, count: int, intact_lines: int, complaint: str) -> None:
        self.loss, self._complaint = "", complaint
        self._noise = 0 if intact_lines else self._noise + count

    def note_sample(self, moment: Moment, patience: float) -> None:
        """`patience` is the seconds that the next sample may take before advice is withdrawn."""
        self._last, self._heard, self._patience = moment, self._clock(), patience

    @property
    def seconds(self) -> float:
        return self._clock() - self._heard

    @property
    def is_empty(self) -> bool:
        """Nothing at all has come yet, so the device may still be starting."""
        return self._last is None and not (self.loss or self.lack or self._noise > NOISE)

    @property
    def is_at_rest(self) -> bool:
        """The train last stood, and its port is still there."""
        return self._last is not None and not (self._last.sample.speed or self.loss)

    @property
    def state(self) -> str:
        """Empty while samples come."""
        if self.loss:
            return _("link lost: {cause}", cause=self.loss)
        if self._noise > NOISE:
            return _(self._complaint) or _("only noise: check the baud rate")
        if self._last is None:
            return self.lack or _("waiting for the device")
        return _("the device is silent") if self.seconds > self._patience else ""

    def is_time_to_tell(self) -> bool:
        """True once a second while advice is withdrawn."""
        now = self._clock()
        if self._last is None or self.seconds <= self._patience or now < self._told + 1:
            return False
        self._told = now
        return True

    def reckoned(self) -> Moment | None:
        """The last moment carried on at its speed, and then with its advice withdrawn."""
        if (last := self._last) is None:
            return None
        sample, advice, seconds = last.sample, last.advice, min(self.seconds, self._patience)
        run = sample.speed * seconds
        if advice.now.regime is Regime.STAND and self.seconds < advice.countdown:
            # A stop lasts until its time, and a phone at rest is often silent.
            seconds, run = self.seconds, 0.0
            advice = advice._replace(countdown=advice.countdown - seconds)
        elif self.seconds > self._patience:
            none = Instruction(Regime.NONE, 0.0, Worded(self.state))
            advice = advice._replace(now=none, next=none, after_next=None, permitted=0.0, alert="")
        elif advice.next.regime is Regime.BRAKE and seconds >= advice.countdown:
            advice = advice._replace(now=advice.next, next=advice.after_next or advice.next)
        else:
            advice = advice._replace(
                distance=max(advice.distance - run, 0.0),
                countdown=max(advice.countdown - seconds, 0.0),
            )
        moved = sample._replace(time=sample.time + seconds, position=sample.position + run)
        return last._replace(sample=moved, advice=advice)
