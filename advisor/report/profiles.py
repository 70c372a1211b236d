"""A line, and a plan on it, as pictures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from advisor.base.steps import Steps
from advisor.base.units import KWH, PER_MILLE, Floats
from advisor.model.line import Line
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.predict.result import Plan
from advisor.predict.route import Route
from advisor.report import plots
from advisor.words.measures import shown

# Told apart by their dashes too, for print and for the colour-blind.
_STYLES = {
    Regime.POWER: ("#0072b2", "-"),
    Regime.HOLD: ("#9467bd", (0, (5, 1))),
    Regime.COAST: ("#009e73", (0, (1, 1))),
    Regime.BRAKE: ("#e69f00", "-"),
}
_POINTS = 4000


def plan_figure(scenario: Scenario, plan: Plan) -> Figure:
    line, profile = scenario.line, plan.profile
    start = profile.position[0]
    positions = np.linspace(start, max(profile.position[-1], start + 1), _POINTS)
    figure, (speed, height) = plots.figure_along(line, positions, [4, 1.2])
    limits, unit = Route.of(scenario).posted_limits, shown().speed.size
    _draw_steps(speed, line, limits, positions, unit, plots.LIMIT, "limit")
    for regime, (colour, dashes) in _STYLES.items():
        spans = [(phase.start, phase.end) for phase in plan.phases if phase.regime is regime]
        if spans:
            count = max(_POINTS // len(plan.phases), 8)
            x = np.concatenate([np.append(np.linspace(*span, count), np.nan) for span in spans])
            km, speeds = plots.abscissas(line, x), profile.speed_at(x) / unit
            speed.plot(km, speeds, color=colour, linestyle=dashes, linewidth=2.2, label=regime)
    plots.label_speeds(speed)
    plots.draw_height(height, line, positions)
    title = f"{scenario.train.name} on {line.name}: {plan.time:.0f} s, {plan.energy / KWH:.1f} kWh"
    figure.suptitle(title, parse_math=False)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure


def line_figure(line: Line, limits: Steps) -> Figure:
    positions = np.linspace(0, line.length, _POINTS)
    figure, (speed, gradient, height) = plots.figure_along(line, positions, [2, 1.5, 1.5])
    _draw_steps(speed, line, limits, positions, shown().speed.size, plots.LIMIT, "limit")
    if line.boundaries:
        places = plots.abscissas(line, np.array([signal.position for signal in line.boundaries]))
        speed.plot(
            places, np.zeros_like(places), "|", color=plots.INK, label="signals", clip_on=False
        )
        speed.legend(frameon=False)
    plots.label_speeds(speed)
    _draw_steps(gradient, line, line.gradient, positions, PER_MILLE, plots.INK, "gradient")
    gradient.set_ylabel("gradient, ‰")
    plots.draw_height(height, line, positions)
    figure.suptitle(line.name, parse_math=False)
    return figure


def _draw_steps(
    panel: Axes, line: Line, steps: Steps, positions: Floats, unit: float, colour: str, label: str
) -> None:
    changes = steps.starts[(steps.starts > positions[0]) & (steps.starts < positions[-1])]
    x = np.union1d(changes, positions[[0, -1]]) if len(changes) < 5 * _POINTS else positions
    km, values = plots.abscissas(line, x), steps.at(x) / unit
    panel.step(km, values, where="post", color=colour, linewidth=1, label=label)
