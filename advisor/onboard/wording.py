"""The edge of the advisor, where reasons become sentences."""

from typing import NamedTuple

from advisor.onboard.advice import Instruction
from advisor.onboard.guidance.cue import Directive
from advisor.onboard.guidance.guidance import Guide


class Words(NamedTuple):
    now: Instruction
    next: Instruction
    after_next: Instruction | None
    alert: str


class Wording:
    """An instruction lasts for hundreds of samples, and is worded once."""

    def __init__(self) -> None:
        self._meaning: tuple[object, ...] = ()
        self._words: Words

    def of(self, guide: Guide) -> Words:
        cue = guide.cue
        meaning = cue.now, cue.next, cue.after_next, guide.alert
        if meaning != self._meaning:
            after_next = cue.after_next and _worded(cue.after_next)
            self._words = Words(_worded(cue.now), _worded(cue.next), after_next, str(guide.alert))
            self._meaning = meaning
        return self._words


def _worded(directive: Directive) -> Instruction:
    return Instruction(directive.regime, directive.target_speed, str(directive.reason))
