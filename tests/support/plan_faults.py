"""What every plan must be, whatever was asked of it."""

import numpy as np

from advisor.model.scenario import Scenario
from advisor.predict.result import Plan
from advisor.predict.route import Route


def fault_of(scenario: Scenario, plan: Plan) -> str:
    """Empty for a valid plan, and for one that gives its reason."""
    profile, kinds = plan.profile, {problem.kind for problem in plan.problems}
    columns = (profile.position, profile.speed, profile.time, profile.energy)
    if not np.isfinite(np.concatenate([*columns, *(phase[1:7] for phase in plan.phases)])).all():
        return "not finite"
    if min(np.diff(profile.position).min(initial=0), np.diff(profile.time).min(initial=0)) < -1e-6:
        return "runs backwards"
    middles = (profile.position[1:] + profile.position[:-1]) / 2
    # The first speed is given, not planned.
    over = np.maximum(
        profile.speed[1:], np.append(0, profile.speed[1:-1])[: len(middles)]
    ) - Route.of(scenario).limits.at(middles)
    if "too_fast" not in kinds and over[np.diff(profile.position) > 1e-3].max(initial=0) > 0.01:
        return "over a limit"
    end = scenario.position(scenario.timetable.calls[-1])
    if not kinds & {"stall", "runaway"} and abs(profile.position[-1] - end) > 0.02:
        return "ends short with no reason"
    if not kinds and scenario.timetable.calls[-1].stops and profile.speed[-1] > 0.15:
        return "does not stop"
    return ""


def has_fallen_back(plan: Plan) -> bool:
    return any("No least-energy plan" in note for note in plan.notes)
