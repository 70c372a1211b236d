"""What the analysis found, in the units that people use. Every output is made from this."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, TypeAlias

import numpy as np

from advisor.analysis import comparison
from advisor.analysis.optimum import Coast
from advisor.analysis.resistance import ResistanceFit, fit_resistance
from advisor.analysis.ride import DrivenLeg, DrivenRide, Figures, both_directions, total
from advisor.base.units import GRAVITY, KMH, KWH, PER_MILLE, Floats, figure
from advisor.model.line import Line
from advisor.model.train import Resistance, Train
from advisor.predict.route import Route
from advisor.words.posts import posts_json

Record: TypeAlias = dict[str, Any]


def summarise(rides: Sequence[DrivenRide], route: Route, *, fits: bool) -> Record:
    lines = [each.line for each in both_directions(route)]
    result = {
        "line": route.line.name,
        "train": route.train.name,
        **_figures(total(ride.figures for ride in rides)),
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
    if fits:
        samples = [sample for ride in rides for sample in ride.coasted]
        result["fit"] = _fit(fit_resistance(samples, route.train), route.train)
    return result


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


def _ride(ride: DrivenRide) -> Record:
    return {
        "name": ride.name,
        "from": ride.legs[0].origin,
        "to": ride.legs[-1].destination,
        **_figures(ride.figures),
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
        "before": next((x for x in line.stops if x.position > place.start), line.stops[-1]).name,
        "excess_kwh": figure(place.excess / KWH),
        "rides": place.rides,
        "cause": place.cause,
    }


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
