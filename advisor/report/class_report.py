"""The report of a class, as one self-contained page and as rows."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import cycle, product

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from advisor.base.units import KWH
from advisor.model.line import Restriction
from advisor.predict.route import Route
from advisor.report import page, plots
from advisor.report.table import TextTable
from advisor.training.class_results import Assignment, ClassRun, Trouble
from advisor.training.debrief import CHART_POINTS
from advisor.training.faults import WEIGHTS, Part
from advisor.training.summary import summary
from advisor.words.language import _, current_language, decimal
from advisor.words.measures import shown

MOST_MISTAKES = 10
_NAMES_ACROSS = 5
_RUN_FIGURES = (
    *("score", "passed", "arrived", "interventions", "overspeed_kmh", "stop_error_m"),
    *("lateness_s", "energy_kwh", "excess_kwh"),
)


def class_page(assignments: Sequence[Assignment], started: datetime) -> str:
    sections = [
        {
            "assignment": each,
            "troubles": _troubles(each, each.troubles),
            "weights": [f"{_(part)} {weight}" for part, weight in WEIGHTS.items()],
            "marks": _marks(each),
            "chart": _chart(each) if each.debriefs() else None,
            "mistakes": _mistakes(each),
        }
        for each in assignments
        if each.runs
    ]
    language = current_language()
    return page.render("class.html", _=_, sections=sections, started=started, language=language)


def class_records(assignments: Sequence[Assignment]) -> list[dict[str, object]]:
    """One for each run. The results are None for one whose cab failed."""
    return [_record(each, run) for each in assignments for run in _by_name(each)]


def _record(assignment: Assignment, run: ClassRun) -> dict[str, object]:
    debrief = run.debrief
    figures = summary(debrief) if debrief else {}
    return {
        "run": run.number,
        "trainee": run.trainee,
        "scenario": assignment.scenario.name,
        "mode": assignment.mode.value,
        **{key: figures.get(key) for key in _RUN_FIGURES},
        **{part.value: debrief and round(debrief.parts[part], 1) for part in Part},
        "away_s": round(run.away),
        "troubles": "; ".join(_troubles(assignment, run.troubles)),
        "mistakes": "; ".join(sorted(run.mistakes_in_words())),
    }


def _by_name(assignment: Assignment) -> list[ClassRun]:
    return sorted(assignment.runs, key=lambda run: run.trainee.casefold())


def _troubles(assignment: Assignment, troubles: Sequence[Trouble]) -> list[str]:
    return [trouble.in_words(assignment.scenario.line.posts) for trouble in troubles]


def _marks(assignment: Assignment) -> TextTable:
    parts = [_(part) for part in Part]
    headers = [_("trainee"), _("run"), _("score"), *parts, "kWh", _("result")]
    rows = []
    for run in _by_name(assignment):
        figures, result = [""] * (len(parts) + 2), _("The cab failed")
        if debrief := run.debrief:
            points = debrief.score, *(debrief.parts[part] for part in Part)
            figures = [decimal(x, 1) for x in (*points, debrief.outcome.energy / KWH)]
            result = str(debrief.verdict)
        notes = ". ".join([result, *_cautions(assignment, run)])
        rows.append([run.trainee, str(run.number or ""), *figures, notes])
    return TextTable(_("Marks"), headers, rows, "<" + ">" * (len(headers) - 2) + "<")


def _cautions(assignment: Assignment, run: ClassRun) -> list[str]:
    """What makes this run unlike the others."""
    own = _troubles(assignment, [x for x in run.troubles if x.event is None])
    spared = _troubles(assignment, [x for x in assignment.troubles if x not in run.troubles])
    cautions = [_("Also met {troubles}", troubles="; ".join(own))] if own else []
    if spared and run.debrief and run.debrief.outcome.arrived:
        cautions.append(_("Did not meet {troubles}", troubles="; ".join(spared)))
    if run.debrief and run.debrief.restarts:
        cautions.append(f"{_('legs restarted').capitalize()}: {run.debrief.restarts}")
    if round(run.away):
        cautions.append(_("Disconnected for {seconds} s", seconds=round(run.away)))
    return cautions


def _mistakes(assignment: Assignment) -> TextTable:
    everyone = len({run.trainee for run in assignment.runs})
    rows = [
        [text, f"{len(trainees)}/{everyone}", ", ".join(trainees)]
        for text, trainees in assignment.common_mistakes()[:MOST_MISTAKES]
    ]
    headers = _("mistake"), _("how many"), _("who")
    return TextTable(_("The mistakes that most people made"), headers, rows, "<><")


def _chart(assignment: Assignment) -> Figure:
    scenario, debriefs, unit = assignment.scenario, assignment.debriefs(), shown().speed.size
    line, calls = scenario.line, scenario.timetable.calls
    positions = np.linspace(scenario.position(calls[0]), scenario.position(calls[-1]), CHART_POINTS)
    height = 4.5 + 0.25 * (len(debriefs) // _NAMES_ACROSS)
    figure, (panel,) = plots.figure_along(line, positions, [height])
    changes = (trouble.change for trouble in assignment.troubles)
    added = (change for change in changes if isinstance(change, Restriction))
    route = Route.of(replace(scenario, restrictions=(*scenario.restrictions, *added)))
    limits = route.posted_limits.at(np.minimum(positions, positions[-1] - 1)) / unit
    curves = panel.plot(plots.abscissas(line, positions), limits, color="black", linewidth=2)
    colours = matplotlib.color_sequences["tab10"]
    styles = cycle(product(("-", "--", "-.", ":"), colours))
    for debrief, (dashes, colour) in zip(debriefs.values(), styles, strict=False):
        places, speeds = plots.abscissas(line, debrief.speeds.position), debrief.speeds.driven
        curves += panel.plot(places, speeds / unit, dashes, color=colour, linewidth=1.2)
    plots.label_speeds(panel)
    legend = figure.legend(
        curves, ["…"] * len(curves), loc="outside lower center", ncols=_NAMES_ACROSS, frameon=False
    )
    # Set afterwards, since matplotlib reads a leading underscore or a dollar sign as an order.
    for text, name in zip(legend.get_texts(), (_("limit"), *debriefs), strict=True):
        text.set(text=name if len(name) <= 22 else f"{name[:21]}…", parse_math=False)
    return figure
