"""The one thing to do better, chosen by what cost most points."""

from collections.abc import Mapping

from advisor.base.units import KMH
from advisor.run.state import Outcome
from advisor.training.deviations import WasteCause
from advisor.training.faults import Part
from advisor.training.train_handling import Mishandling
from advisor.words.language import later

WORTH_MENDING = 1.0
"""Points."""
_FOR_CAUSE = {
    WasteCause.LATE_COASTING: later("Next time, shut off power as soon as the advice is to coast."),
    WasteCause.HIGH_SPEED: later(
        "Next time, stay down at the advised speed, and brake when advised."
    ),
    WasteCause.NEEDLESS_BRAKING: later("Next time, brake only when advised, and no harder."),
    WasteCause.UNEVEN_HOLDING: later("Next time, hold the speed with small moves of the handle."),
    WasteCause.LOW_SPEED: later(
        "Next time, get up to the advised speed, so that you can coast sooner."
    ),
    WasteCause.TOO_MUCH_POWER: later(
        "Next time, use only the power advised, since the drive loses less at part power."
    ),
}


def next_time(
    lost: Mapping[Part, float],
    remedies: Mapping[Part, str],
    causes: Mapping[WasteCause, float],
    outcome: Outcome,
) -> str:
    """Untranslated. `lost` holds the points that the driver's own faults cost, and `remedies`
    the advice that goes with the costliest fault of each part."""
    part = max(lost, key=lambda each: lost[each])
    if outcome.signal_passed is not None:
        return later("Next time, brake in time to stop short of a signal at danger.")
    if outcome.parted:
        return _comfort(outcome)
    if outcome.interventions:
        return _safety(outcome)
    if lost[part] < WORTH_MENDING:
        if outcome.arrived:
            return later("Next time, drive the same way.")
        return later("Next time, drive to the last stop, and call at each one on the way.")
    return remedies.get(part) or _for_part(part, causes, outcome)


def _for_part(part: Part, causes: Mapping[WasteCause, float], outcome: Outcome) -> str:
    match part:
        case Part.SAFETY:
            return _safety(outcome)
        case Part.PUNCTUALITY if outcome.lateness < 0:
            return later("Next time, use all the time that you have: run slower and coast sooner.")
        case Part.PUNCTUALITY:
            return later("Next time, leave on time and keep up to the advised speed.")
        case Part.ENERGY:
            return _FOR_CAUSE[max(_FOR_CAUSE, key=lambda cause: causes.get(cause, 0.0))]
        case Part.STOPPING:
            return later("Next time, brake when advised, and trim the brake to stop on the mark.")
        case Part.COMFORT:
            return _comfort(outcome)


def _safety(outcome: Outcome) -> str:
    if outcome.interventions or outcome.overspeed > KMH:
        return later("Next time, brake sooner for each limit and stop, and stay under the limit.")
    return later("Next time, keep the brake on at a stand until it is time to leave.")


def _comfort(outcome: Outcome) -> str:
    if outcome.max_coupler is None:
        return later("Next time, brake sooner and more gently, and move the handle in steps.")
    return Mishandling.FAST_NOTCHING.value
