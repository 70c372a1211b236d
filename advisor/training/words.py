"""A debrief's figures in words, the same for the cab, the terminal and the page."""

from advisor.model.language import _, decimal
from advisor.model.units import KMH, KN, KWH
from advisor.training.debrief import Debrief
from advisor.training.faults import WEIGHTS


def title(debrief: Debrief) -> str:
    heading, scenario = debrief.heading, debrief.heading.scenario
    parts = (heading.trainee, scenario.name, scenario.train.name, _(heading.mode))
    return " · ".join(filter(None, parts))


def score(debrief: Debrief) -> str:
    return _("Score {score} of 100", score=decimal(debrief.score, 1))


def parts(debrief: Debrief) -> list[tuple[str, str, float]]:
    """Each part's name, its points of how many, and that as a share."""
    return [
        (_(part), f"{decimal(points, 1)}/{WEIGHTS[part]}", points / WEIGHTS[part])
        for part, points in debrief.parts.items()
    ]


def figures(debrief: Debrief) -> list[tuple[str, str]]:
    outcome = debrief.outcome
    rows = [
        (_("worst overspeed"), f"{decimal(outcome.overspeed / KMH, 1)} km/h"),
        (_("worst stop"), f"{decimal(outcome.stop_error, 1)} m"),
        (_("worst timekeeping"), timekeeping(outcome.lateness)),
        (_("interventions"), str(outcome.interventions)),
        (
            _("energy, estimated") if outcome.is_estimated else _("energy used"),
            f"{decimal(outcome.energy / KWH, 1)} kWh",
        ),
    ]
    if outcome.lateness > 0 and debrief.excused > 10:
        rows[2] = (
            _("late, of which excused"),
            f"{outcome.lateness:.0f} s, {debrief.excused:.0f} s",
        )
    if outcome.max_coupler is not None:
        rows[-1] = (_("fuel"), f"{outcome.fuel_l:.0f} l") if outcome.fuel_l else rows[-1]
        rows.append((_("worst coupler force"), f"{outcome.max_coupler / KN:.0f} kN"))
    if debrief.heading.scenario.traffic or outcome.signal_stops:
        rows[3] = (
            _("interventions, signal stops"),
            f"{outcome.interventions}, {outcome.signal_stops}",
        )
    return [*rows, (_("legs restarted"), str(debrief.restarts))] if debrief.restarts else rows


def moments(debrief: Debrief) -> list[str]:
    lines = [f"{number}. {remark.text}" for number, remark in enumerate(debrief.moments, 1)]
    if debrief.legs and debrief.caution:
        return [*lines, debrief.caution]
    return lines or [_("Nothing to fault.") if debrief.legs else _("No leg was driven to its end.")]


def leg_table(debrief: Debrief) -> tuple[list[str], list[list[str]]]:
    headers = [_("stop"), _("arrival"), _("from the mark"), _("energy"), _("optimum")]
    return headers, [
        [
            leg.stop.name,
            timekeeping(leg.delay),
            f"{decimal(leg.stop_error, 1)} m",
            f"{decimal(leg.energy / KWH, 1)} kWh",
            f"{decimal(leg.optimum / KWH, 1)} kWh",
        ]
        for leg in debrief.legs
    ]


def timekeeping(delay: float) -> str:
    if round(delay) == 0:
        return _("on time")
    time = duration(abs(delay))
    return _("{time} late", time=time) if delay > 0 else _("{time} early", time=time)


def duration(seconds: float) -> str:
    whole = max(round(seconds), 0)
    if whole < 100:
        return f"{whole} s"
    minutes, second = divmod(whole, 60)
    if minutes < 60:
        return f"{minutes} min {second:02d} s"
    return f"{minutes // 60} h {minutes % 60:02d} min"
