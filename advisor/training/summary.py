"""A debrief as JSON."""

from advisor.base.units import KMH, KN, KWH, figure
from advisor.training import words
from advisor.training.debrief import Debrief
from advisor.words.posts import posts_json


def summary(debrief: Debrief) -> dict[str, object]:
    outcome, post = debrief.outcome, debrief.header.scenario.line.posts.post
    causes = words.rounded_causes(debrief, 2)
    return {
        "arrived": outcome.arrived,
        "overspeed_kmh": figure(outcome.overspeed / KMH, 2),
        "stop_error_m": figure(outcome.stop_error, 2),
        "lateness_s": figure(outcome.lateness, 1),
        "stops_reached": debrief.stops_reached,
        "energy_kwh": figure(outcome.energy / KWH),
        "energy_estimated": outcome.is_estimated,
        "fuel_l": outcome.fuel_l and figure(outcome.fuel_l, 1),
        "max_coupler_kn": outcome.max_coupler and figure(outcome.max_coupler / KN, 0),
        "time_s": figure(outcome.time, 1),
        "interventions": outcome.interventions,
        "signal_stops": outcome.signal_stops,
        "position_error_m": figure(outcome.position_error, 1),
        "untrusted_s": figure(outcome.untrusted, 1),
        "failure": debrief.failure and str(debrief.failure),
        "score": debrief.score,
        "score_parts": {part: figure(points, 1) for part, points in debrief.parts.items()},
        "passed": debrief.passed,
        "moments": [
            {**posts_json(km=post(position)), "points": figure(points, 1), "text": str(phrase)}
            for points, position, phrase in debrief.moments
        ],
        "missed_places": [
            {**posts_json(km=post(position)), "text": str(phrase)}
            for position, phrase in debrief.missed
        ],
        "excess_kwh": figure(sum(causes.values()), 2),
        "excess_by_cause_kwh": {cause.value: kwh for cause, kwh in causes.items()},
        "early_arrival_kwh": figure(debrief.haste / KWH, 2),
        "next_time": words.next_time(debrief),
        "handle_known": debrief.has_handle,
        "learned": _learned(debrief),
    }


def _learned(debrief: Debrief) -> dict[str, object]:
    """Null stands for what was not learned."""
    train, in_use, hold_error, reaction, stopping_loss, brake = debrief.findings

    def known(value: float | None, digits: int, is_known: bool = True) -> float | None:
        return figure(value, digits) if is_known and value is not None else None

    return {
        "mass_factor": known(train.mass, 3, train.knows_mass),
        "mass_error": known(train.mass * train.mass_error, 3, train.knows_mass),
        "resistance_factor": known(train.resistance, 3, train.knows_resistance),
        "resistance_error": known(
            train.resistance * train.resistance_error, 3, train.knows_resistance
        ),
        "planned_mass_factor": in_use.mass,
        "planned_resistance_factor": in_use.resistance,
        "brake_factor": brake,
        "hold_error_kmh": known(hold_error and hold_error / KMH, 1),
        "reaction_s": known(reaction, 1),
        "stopping_time_share": known(stopping_loss, 3),
        "text": words.learned(debrief),
    }
