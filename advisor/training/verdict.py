"""Whether a run passed, and the sentences that say so."""

import math

from advisor.onboard.thresholds import BY_SIGHT
from advisor.run.state import Outcome
from advisor.training.header import Header
from advisor.training.mode import Mode
from advisor.training.phrase import Phrase, Quantity, phrase, place

EXAM_MARK = 75.0
"""For an exam on a scenario that is no lesson."""


def verdict_of(header: Header, outcome: Outcome, score: float) -> tuple[bool | None, Phrase]:
    lesson, is_exam = header.scenario.lesson, header.mode is Mode.EXAM
    mark = lesson.pass_mark if lesson else EXAM_MARK if is_exam else None
    if is_exam and outcome.interventions:
        return False, phrase("Failed: an intervention fails an exam")
    if failure := failure_of(header, outcome):
        return False, failure
    if not outcome.arrived:
        return None if mark is None else False, phrase("Did not arrive")
    if mark is None:
        return None, phrase("Arrived")
    if score >= mark:
        return True, phrase("Passed (mark {mark})", mark=f"{mark:g}")
    return False, phrase("Not passed (mark {mark})", mark=f"{mark:g}")


def failure_of(header: Header, outcome: Outcome) -> Phrase | None:
    if outcome.parted:
        return phrase("The train parted behind vehicle {number}", number=outcome.parted)
    if outcome.signal_passed is None:
        return None
    signal = place(header.scenario.line.posts, outcome.signal_passed)
    return phrase("Failed: passed the signal at {place} at danger", place=signal)


def caution_of(outcome: Outcome) -> Phrase | None:
    far, seconds = Quantity("distance", outcome.position_error), math.ceil(outcome.untrusted)
    if outcome.is_estimated and outcome.position_error > BY_SIGHT:
        return phrase(
            "The position was uncertain by up to {far}: faults within that went unseen", far=far
        )
    if seconds:
        return phrase(
            "For {seconds} s the position was not known, and no advice could be trusted",
            seconds=seconds,
        )
    if outcome.position_error > BY_SIGHT:
        return phrase("The position was uncertain by up to {far}", far=far)
    return None
