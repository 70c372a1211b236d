"""The driver as observed: how he holds a speed, how late he reacts, and how he stops."""

import math
from collections import deque
from collections.abc import Sequence

from advisor.model.regime import Regime
from advisor.onboard.guidance.decision import Decision
from advisor.onboard.thresholds import (
    HABIT_MEMORY,
    LONGEST_REACTION,
    MOST_HOLD_ERROR,
    SETTLING_IN,
    STOPPING_LOSS,
    USUAL_REACTION,
)
from advisor.predict.result import Phase

_ANSWER = 0.09
"""The least move of the handle that answers an instruction: one notch."""
HAND_RESTS = 0.45
"""Seconds. A person leaves the handle where it is for longer than this."""
HANDLE_HEEDED = 4.0
"""Seconds. A handle that is put where it was advised so lately is following that advice."""
CONTROLLER_LOSS = 0.02
"""As `STOPPING_LOSS`, for a controller, which loses only by answering the early call at once."""
RESTLESS = 15
"""A handle that moves at this many samples in a row is worked by a controller, not a hand."""


class Habits:
    def __init__(self) -> None:
        self.hold_error = 0.0
        """How much faster than the plan he holds."""
        self.reaction = 0.0
        """Seconds from an instruction to the handle's answer."""
        self.period = self._last_gap = 0.0
        """Seconds between samples. Whatever he is told, he hears of no change sooner."""
        self._held, self._reactions = 0.0, 0
        self._regime, self._since, self._time = Regime.NONE, 0.0, 0.0
        self._awaited: tuple[float, float] | None = None
        """The handle when the instruction came, and the way that it should move."""
        self._handle: float | None = None
        self._restless, self._rests_a_hand, self._moved_at, self._noted_at = 0, False, 0.0, 0.0
        self._advised_at: dict[float, float] = {}
        """Each handle that has been advised, with when it last was."""
        self._moves, self._own_moves = 0, 0.5
        """Of the handle to a part load, and those of them that were not as advised."""
        self._stopping: tuple[float, float] | None = None
        """When braking for the stop began, and the seconds that it should take."""
        self._stopping_losses: deque[float] = deque(maxlen=4)

    @property
    def stopping_loss(self) -> float:
        """The share by which his braking to a stop outlasts the plan's."""
        seen = self._stopping_losses
        usual = STOPPING_LOSS if self._is_person else CONTROLLER_LOSS * bool(self._moves)
        usual *= self._own_moves / (self._moves + 1)
        return (usual + sum(seen)) / (1 + len(seen))

    @property
    def expected_reaction(self) -> float:
        return self.reaction if self._reactions else USUAL_REACTION * self._is_person

    @property
    def _is_person(self) -> bool:
        return self._rests_a_hand and self._restless < RESTLESS

    def note_handle(self, time: float, handle: float | None, speed: float) -> None:
        """At every sample."""
        has_moved, seconds, self._noted_at = handle != self._handle, time - self._noted_at, time
        self.period, self._last_gap = min(seconds, self._last_gap), seconds
        if handle is not None and self._restless < RESTLESS:
            # No hand moves at every sample. A controller does, and has no habits of a hand.
            self._restless = self._restless + 1 if has_moved and seconds < HAND_RESTS else 0
        if has_moved and handle and abs(handle) < 1 and speed:
            self._moves += 1
            self._own_moves += time > self._advised_at.get(handle, -math.inf) + HANDLE_HEEDED
        if has_moved or not speed:
            self._handle, self._moved_at = handle, time
        elif handle and abs(handle) < 1 and time > self._moved_at + HAND_RESTS:
            self._rests_a_hand = True

    def note_advised(self, time: float, advised: float) -> None:
        self._advised_at[advised] = time

    def observe(self, time: float, decision: Decision, speed: float, speed_error: float) -> None:
        """`decision` is on show. `speed_error` is against the plan's speed for a hold."""
        seconds, self._time, regime, handle = (
            time - self._time,
            time,
            decision.now.regime,
            self._handle,
        )
        if regime is not self._regime:
            self._awaited = None if handle is None else _answer_to(regime, self._regime, handle)
            self._regime, self._since = regime, time
            if regime is not Regime.STAND:
                is_stop = regime is Regime.BRAKE and decision.next.regime is Regime.STAND
                is_long = decision.countdown > SETTLING_IN
                self._stopping = (time, decision.countdown) if is_stop and is_long else None
        elif self._awaited and handle is not None:
            self._time_reaction(time - self._since, handle, *self._awaited)
        if regime is Regime.STAND and self._stopping and not speed:
            (began, planned), self._stopping = self._stopping, None
            self._stopping_losses.append(min(max((time - began) / planned - 1, -0.1), 0.3))
        is_settled = regime is Regime.HOLD and time > self._since + SETTLING_IN
        if is_settled and abs(speed_error) < MOST_HOLD_ERROR and 0 < seconds < SETTLING_IN:
            # The mean starts from some seconds of no error, so that one dip makes no habit.
            self._held = min(self._held + seconds, HABIT_MEMORY)
            self.hold_error += (
                (speed_error - self.hold_error) * seconds / (self._held + SETTLING_IN)
            )

    def time_lost(self, phases: Sequence[Phase], position: float, until: float = math.inf) -> float:
        """Seconds that his habits will add to these phases, between two positions."""
        lost, last = 0.0, phases[-1]
        for phase in phases:
            if phase.regime is Regime.HOLD:
                metres = max(min(phase.end, until) - max(phase.start, position), 0.0)
                lost -= self.hold_error * metres / max(phase.end_speed, 2 * MOST_HOLD_ERROR) ** 2
        if last.regime is Regime.BRAKE and not last.end_speed and position < last.end <= until + 1:
            left = min((last.end - position) / (last.end - last.start), 1.0)
            # Most of it comes in the last metres.
            lost += self.stopping_loss * last.duration * left**0.2
        return lost

    def _time_reaction(self, seconds: float, handle: float, before: float, way: float) -> None:
        if seconds > LONGEST_REACTION:
            self._awaited = None
        elif (handle - before) * way >= _ANSWER or (way < 0 and handle <= 0):
            self._awaited, self._reactions = None, min(self._reactions + 1, 5)
            self.reaction += (seconds - self.reaction) / self._reactions


def _answer_to(regime: Regime, before: Regime, handle: float) -> tuple[float, float] | None:
    """Only a change that needs the handle at once shows a reaction. Braking is often left a
    while."""
    if regime is Regime.POWER and before is not Regime.NONE and handle < 0.8:
        return handle, 1.0
    if regime is Regime.COAST and handle > 0:
        return handle, -1.0
    return None
