"""Draws the plan in docs/method.md: python -m docs.plan_figure [FILE.svg or FILE.png]"""

import sys
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from advisor import load_scenario, plan
from advisor.base.units import KM, KMH
from advisor.model.regime import Regime
from advisor.predict.planner import march
from advisor.predict.route import Route
from advisor.report import plots

COLOURS = {
    Regime.POWER: "#0072b2",
    Regime.HOLD: "#555555",
    Regime.COAST: "#009e73",
    Regime.BRAKE: "#d55e00",
}
POINTS = {
    Regime.COAST: ("coasting point", "o", "center"),
    Regime.BRAKE: ("braking point", "s", "right"),
}
"""The name, the marker, and how the name is aligned under it."""


def drawn() -> Figure:
    scenario = load_scenario("regional").between("Ribeira", "Vale Verde")
    run, fastest = plan(scenario), march(scenario)
    along = np.linspace(0, run.distance, 2000)
    figure, (speeds, ground) = plots.figure_along(scenario.line, along, [4.2, 1.0])
    limits = Route.of(scenario).posted_limits.at(along)
    speeds.plot(along / KM, limits / KMH, color="black", linewidth=1, label="speed limit")
    marched = fastest.profile.speed_at(along) / KMH
    speeds.plot(along / KM, marched, "--", color="0.6", linewidth=1.3, label="type march")
    unnamed = set(COLOURS)
    for phase in run.phases:
        inside, colour = np.linspace(phase.start, phase.end, 100), COLOURS[phase.regime]
        label = phase.regime.lower() if phase.regime in unnamed else None
        unnamed.discard(phase.regime)
        planned = run.profile.speed_at(inside) / KMH
        speeds.plot(inside / KM, planned, color=colour, linewidth=3, label=label)
        if phase.regime in POINTS:
            (name, marker, side), place = POINTS[phase.regime], (inside[0] / KM, planned[0])
            speeds.plot(*place, marker, color=colour, markeredgecolor="white", markersize=10)
            speeds.annotate(
                f"{name}\nkm {place[0]:.1f}",
                place,
                (8, -40),
                textcoords="offset points",
                horizontalalignment=side,
                color=colour,
            )
    plots.label_speeds(speeds)
    plots.draw_height(ground, scenario.line, np.linspace(0, run.distance, 100))
    figure.legend(loc="outside lower center", ncols=6, frameon=False)
    return figure


if __name__ == "__main__":
    path = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("plan.svg")
    # With no date and no random names, the file changes only when the plan does.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "plan"}):
        drawn().savefig(path, dpi=110, metadata={"Date": None})
