"""What the analysis found, in the units that people use. Every output is made from this."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, TypeAlias

import numpy as np

from advisor.analysis import comparison
from advisor.analysis.batch import JudgedRides
from advisor.analysis.drive import DriveFit, Fitted, fit_drive
from advisor.analysis.optimum import Coast
from advisor.analysis.resistance import ResistanceFit, fit_resistance
from advisor.analysis.ride import DrivenLeg, DrivenRide, Figures, both_directions, total
from advisor.analysis.slowings import Slowing
from advisor.base.units import GRAVITY, KMH, KW, KWH, PER_MILLE, Floats, figure
from advisor.model.line import Line
from advisor.model.train import Resistance, Train
from advisor.predict.route import Route
from advisor.words.posts import posts_json

Record: TypeAlias = dict[str, Any]
DEFENSIBLE = "defensible_"
"""Begins the keys of figures by the optimum that keeps to the speeds that the rides show."""
_BY_THE_OPTIMUM = (
    *("optimum_kwh", "saving_percent", "coast_km", "coast_which", "power_off_km"),
    *("power_off_which", "coasted_late_m", "coasts", "saving_kwh", "best_ride", "places"),
)


def summarise(judged: JudgedRides, route: Route, *, fits: bool) -> Record:
    routes, rides = both_directions(route), judged.bounding
    lines = [each.line for each in routes]
    result, defensible = (_rides(each, route, lines) for each in (rides, judged.defensible))
    _add_defensible(result, defensible)
    for key in ("legs", "rides", "spread"):
        for pair in zip(result[key], defensible[key], strict=True):
            _add_defensible(*pair)
    for record, ride in zip(result["rides"], judged.defensible, strict=True):
        record["notes"] = ride.notes
    result["slowings"] = [
        _slowing(slowing, line)
        for shown, line in zip(judged.shown, lines, strict=True)
        for slowing in shown.slowings
    ]
    if fits:
        resistance = fit_resistance([x for ride in rides for x in ride.coasted], route.train)
        is_metered = any(ride.meter for ride in rides)
        drive = _drive(fit_drive(rides, routes, resistance), route.train) if is_metered else None
        result["fit"] = _fit(resistance, route.train) | {"drive": drive}
    return result


def _add_defensible(record: Record, other: Record) -> None:
    record |= {DEFENSIBLE + key: other[key] for key in _BY_THE_OPTIMUM if key in other}


def _rides(rides: Sequence[DrivenRide], route: Route, lines: list[Line]) -> Record:
    return {
        "line": route.line.name,
        "train": route.train.name,
        **_figures(total(ride.figures for ride in rides)),
        **_metered_total([leg for ride in rides for leg in ride.legs]),
        "legs": [
            {"ride": ride.name, **_leg(leg, lines[leg.is_reversed])}
            for ride in rides
            for leg in ride.legs
        ],
        "rides": [_ride(ride) for ride in rides],
        "best_ride": comparison.best_ride(rides).name,
        "spread": [_spread(spread) for spread in comparison.spreads(rides)],
        "places": [
            _place(place, lines[place.is_reversed])
            for place in comparison.costliest_places(rides, route.line.length)
        ],
    }


def _posts(line: Line, **positions: float) -> Record:
    return posts_json(**{key: line.posts.post(position) for key, position in positions.items()})


def _figures(figures: Figures) -> Record:
    share = figures.saving_share
    return {
        "distance_m": figure(figures.distance, 1),
        "time_s": figure(figures.time, 1),
        "energy_kwh": figure(figures.energy / KWH),
        "uncertainty_kwh": figure(figures.uncertainty / KWH),
        "sensor_uncertainty_kwh": figure(2 * figures.sensor_error / KWH),
        "optimum_kwh": figure(figures.optimum / KWH),
        "saving_percent": None if share is None else figure(100 * share, 1),
    }


def _metered(metered: float | None, estimate: float) -> Record:
    """The error has no share where the train returned more than it drew."""
    share = estimate / metered - 1 if metered and metered > 0 else None
    return {
        "metered_kwh": None if metered is None else figure(metered / KWH),
        "estimate_error_percent": None if share is None else figure(100 * share, 1),
    }


def _metered_total(legs: Sequence[DrivenLeg]) -> Record:
    """Of the legs that were metered."""
    pairs = [(leg.metered, leg.figures.energy) for leg in legs if leg.metered is not None]
    metered, estimate = (sum(pair[n] for pair in pairs) for n in (0, 1))
    return {
        **_metered(metered if pairs else None, estimate),
        "metered_legs": len(pairs),
        "metered_legs_estimate_kwh": figure(estimate / KWH) if pairs else None,
    }


def _ride(ride: DrivenRide) -> Record:
    return {
        "name": ride.name,
        "from": ride.legs[0].origin,
        "to": ride.legs[-1].destination,
        **_figures(ride.figures),
        **_metered_total(ride.legs),
        "notes": ride.notes,
    }


def _leg(leg: DrivenLeg, line: Line) -> Record:
    main = leg.main_coast
    overspeeds = [
        {
            **_posts(line, from_km=over.start, to_km=over.end),
            "time_s": over.seconds,
            "speed_kmh": figure(over.speed / KMH, 1),
            "limit_kmh": figure(over.limit / KMH, 1),
            "error_kmh": figure(over.error / KMH, 1),
        }
        for over in leg.overspeeds
    ]
    worst = max((over.speed - over.limit for over in leg.overspeeds), default=0.0)
    return {
        "from": leg.origin,
        "to": leg.destination,
        "departure": f"{datetime.fromtimestamp(leg.departure, UTC):%Y-%m-%dT%H:%M:%SZ}",
        **_figures(leg.figures),
        **dict.fromkeys(("coast_km", "power_off_km")),
        **(_posts(line, coast_km=main.start, power_off_km=main.power_off) if main else {}),
        "coasted_late_m": _coast(main, line)["late_m"] if main else None,
        "overspeed_kmh": figure(worst / KMH, 1),
        "halted_s": sum(halt.seconds for halt in leg.halts),
        "coasts": [_coast(coast, line) for coast in leg.coasts],
        "overspeeds": overspeeds,
        "halts": [_posts(line, km=place) | {"time_s": seconds} for place, seconds in leg.halts],
        **_metered(leg.metered, leg.figures.energy),
    }


def _coast(coast: Coast, line: Line) -> Record:
    return {
        **_posts(line, from_km=coast.start, to_km=coast.end),
        "speed_kmh": figure(coast.speed / KMH, 1),
        **_posts(line, power_off_km=coast.power_off),
        "late_m": figure(coast.power_off - coast.start, -1),
    }


def _spread(spread: comparison.Spread) -> Record:
    def span(values: Floats) -> Record:
        least, median, most = np.percentile(values, (0, 50, 100)).tolist()
        return {"least": figure(least), "median": figure(median), "most": figure(most)}

    return {
        "from": spread.origin,
        "to": spread.destination,
        "rides": len(spread.times),
        "time_s": span(spread.times),
        "energy_kwh": span(spread.energies / KWH),
        "saving_kwh": span(spread.savings / KWH),
        "best_ride": spread.best,
    }


def _place(place: comparison.CostlyPlace, line: Line) -> Record:
    return {
        **_posts(line, from_km=place.start, to_km=place.end),
        "before": _next_stop(line, place.start),
        "excess_kwh": figure(place.excess / KWH),
        "rides": place.rides,
        "cause": place.cause,
    }


def _slowing(slowing: Slowing, line: Line) -> Record:
    return {
        **_posts(line, from_km=slowing.start, to_km=slowing.end),
        "before": _next_stop(line, slowing.start),
        "speed_kmh": figure(slowing.lowest / KMH, 1),
        "rides": slowing.rides,
    }


def _next_stop(line: Line, position: float) -> str:
    return next((x for x in line.stops if x.position > position), line.stops[-1]).name


def _fit(fit: ResistanceFit, train: Train) -> Record:
    def per_mille(terms: Resistance | None) -> list[float] | None:
        """As a train file has them, for a speed in km/h."""
        weight = train.mass * GRAVITY * PER_MILLE
        return [float(f"{t * KMH**n / weight:.3g}") for n, t in enumerate(terms)] if terms else None

    scaled = fit.factor and Resistance(*(fit.factor * term for term in train.resistance))
    return {
        "can_tell": fit.factor is not None,
        "reason": fit.reason or None,
        "stretches": len(fit.samples),
        "time_s": sum(sample.seconds for sample in fit.samples),
        "factor": fit.factor and figure(fit.factor),
        "factor_uncertainty": fit.factor_error and figure(fit.factor_error),
        "resistance_permille": per_mille(fit.terms or scaled or None),
        "resistance_uncertainty_permille": per_mille(fit.term_errors),
    }


def _drive(fit: DriveFit, train: Train) -> Record:
    def both(key: str, fitted: Fitted | None, unit: str = "", size: float = 1.0) -> Record:
        value, error = (figure(x / size) for x in fitted) if fitted else (None, None)
        return {key + unit: value, f"{key}_uncertainty{unit}": error}

    return {
        "can_tell": fit.efficiency is not None,
        "reason": fit.reason or None,
        "spells": fit.spells,
        **both("efficiency", fit.efficiency),
        **both("regeneration", fit.regeneration),
        **both("auxiliary", fit.auxiliary_power, "_kw", KW),
        "train_file": {
            "efficiency": figure(train.efficiency),
            "regeneration": figure(train.regeneration),
            "auxiliary_kw": figure(train.auxiliary_power / KW),
            "has_losses": train.losses is not None,
        },
    }
