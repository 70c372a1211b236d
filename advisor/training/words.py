"""A debrief's figures in words, the same for the cab, the terminal and the page."""

from advisor.base.units import KN, KWH
from advisor.training.debrief import Debrief
from advisor.training.deviations import WasteCause
from advisor.training.faults import WEIGHTS
from advisor.training.mode import Mode
from advisor.words.language import _, decimal, later
from advisor.words.measures import shown

_CAUSE_WORDS = {
    WasteCause.LATE_COASTING: later("late coasting"),
    WasteCause.HIGH_SPEED: later("too high a speed"),
    WasteCause.NEEDLESS_BRAKING: later("needless braking"),
    WasteCause.UNEVEN_HOLDING: later("uneven holding"),
    WasteCause.LOW_SPEED: later("too low a speed"),
    WasteCause.TOO_MUCH_POWER: later("too much power"),
    WasteCause.AS_ADVISED: later("driven as advised"),
    WasteCause.SENSOR_ERROR: later("within the sensor's error"),
}


def title(debrief: Debrief) -> str:
    header, scenario = debrief.header, debrief.header.scenario
    parts = (header.trainee, scenario.name, scenario.train.name, _(header.mode))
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
    outcome, none = debrief.outcome, _("none reached")
    stop_error = shown().near.text(outcome.stop_error, 1)
    rows = [
        (_("worst overspeed"), shown().speed.text(outcome.overspeed, 1)),
        (_("worst stop"), stop_error if debrief.stops_reached else none),
        (_("worst timekeeping"), timekeeping(outcome.lateness) if debrief.calls_timed else "–"),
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
    if debrief.header.scenario.traffic or outcome.signal_stops:
        rows[3] = (
            _("interventions, signal stops"),
            f"{outcome.interventions}, {outcome.signal_stops}",
        )
    return [*rows, (_("legs restarted"), str(debrief.restarts))] if debrief.restarts else rows


def moments(debrief: Debrief) -> list[str]:
    lines = [f"{number}. {remark.text}" for number, remark in enumerate(debrief.moments, 1)]
    if debrief.legs and debrief.caution:
        return [*lines, str(debrief.caution)]
    return lines or [_("Nothing to fault.") if debrief.legs else _("No leg was driven to its end.")]


def missed(debrief: Debrief) -> list[str]:
    """A heading and then the places, for a run that tested route knowledge."""
    if debrief.header.mode is not Mode.ROUTE:
        return []
    if not debrief.missed:
        return [_("Route knowledge: no place was missed on the part that was driven.")]
    heading = _("Route knowledge, places missed: {count}", count=len(debrief.missed))
    return [heading, *(str(place.phrase) for place in debrief.missed)]


def next_time(debrief: Debrief) -> str:
    return _(debrief.next_time)


def rounded_causes(debrief: Debrief, digits: int) -> dict[WasteCause, float]:
    """In kWh, costliest first. The running total is what is rounded, so that they still add up."""
    rounded, total, before = {}, 0.0, 0.0
    for cause, energy in sorted(debrief.causes.items(), key=lambda pair: -pair[1]):
        total += energy / KWH
        rounded[cause], before = round(round(total, digits) - before, digits), round(total, digits)
    return rounded


def excess(debrief: Debrief) -> str:
    kwh = decimal(sum(rounded_causes(debrief, 1).values()), 1)
    if debrief.outcome.is_estimated:
        return _("An estimated {kwh} kWh over the optimum", kwh=kwh)
    return _("{kwh} kWh over the optimum", kwh=kwh)


def causes(debrief: Debrief) -> list[tuple[str, str, float]]:
    """Each cause that cost anything: its name, its energy, and that as a share of the excess."""
    return [
        (_(_CAUSE_WORDS[cause]), f"{decimal(kwh, 1)} kWh", debrief.causes[cause] / debrief.excess)
        for cause, kwh in rounded_causes(debrief, 1).items()
        if kwh
    ]


def haste(debrief: Debrief) -> str:
    if not round(debrief.haste / KWH, 1):
        return ""
    kwh = decimal(debrief.haste / KWH, 1)
    return _("Arriving early cost about {kwh} kWh more than keeping time would have.", kwh=kwh)


def learned(debrief: Debrief) -> list[str]:
    """What the advisor found out about the train, and then about its driver."""
    brake = [of_brake(debrief.findings.brake) + "."] * (debrief.findings.brake != 1)
    return [" ".join([_of_train(debrief), *brake]), *_of_driver(debrief)]


def of_brake(factor: float) -> str:
    return _("The brake has {percent}% of its booked strength", percent=round(100 * factor))


def _of_train(debrief: Debrief) -> str:
    train, in_use = debrief.findings.train, debrief.findings.in_use
    if not train.knows_mass:
        said = [
            _("The run showed too little to estimate the train's mass or resistance.")
            if debrief.has_handle
            else _("The train reported no handle, so its mass and resistance could not be learned.")
        ]
    else:
        mass = _percent(train.mass, train.mass_error)
        resistance = (
            _percent(train.resistance, train.resistance_error) if train.knows_resistance else ""
        )
        said = [
            _("The train's mass is estimated at {share} of the booked.", share=mass),
            _("Its resistance, with any wind, is estimated at {share}.", share=resistance)
            if resistance
            else _("Its resistance is not yet known."),
        ]
    if in_use.mass == in_use.resistance == 1:
        return " ".join([*said, _("The plan kept to the booked train.")])
    taken = _(
        "The plan took {mass}% of the booked mass and {resistance}% of the resistance.",
        mass=round(100 * in_use.mass),
        resistance=round(100 * in_use.resistance),
    )
    return " ".join([*said, taken])


def _percent(factor: float, error: float) -> str:
    return f"{100 * factor:.0f}% ± {max(100 * factor * error, 1):.0f}%"


def _of_driver(debrief: Debrief) -> list[str]:
    found, said = debrief.findings, []
    if found.hold_error is not None:
        speed = shown().speed.text(abs(found.hold_error), 1)
        if not round(found.hold_error / shown().speed.size, 1):
            said.append(_("You held the planned speed."))
        elif found.hold_error > 0:
            said.append(_("You held {speed} over the planned speed.", speed=speed))
        else:
            said.append(_("You held {speed} under the planned speed.", speed=speed))
    if found.reaction is not None:
        said.append(_("You answered advice in {seconds} s.", seconds=decimal(found.reaction, 1)))
    if (percent := round(100 * (found.stopping_loss or 0.0))) > 0:
        said.append(_("The plan allowed {percent}% more time for your stops.", percent=percent))
    return [" ".join(said)] if said else []


def handle_label(debrief: Debrief) -> str:
    return _("handle") if debrief.has_handle else _("force, estimated from the motion")


def leg_table(debrief: Debrief) -> tuple[list[str], list[list[str]]]:
    headers = [_("stop"), _("arrival"), _("from the mark"), _("energy"), _("optimum")]
    return headers, [
        [
            leg.stop,
            timekeeping(leg.delay),
            shown().near.text(leg.stop_error, 1),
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
