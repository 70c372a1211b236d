"""The ETCS curves to one target, over the line's height."""

import numpy as np
from matplotlib.figure import Figure

from advisor.model.scenario import Scenario
from advisor.predict.etcs import EtcsCurves
from advisor.report import plots
from advisor.study.braking.etcs_table import CURVE_NAMES, distances
from advisor.words.measures import shown

# From the SBI on, the colours are those of an ETCS display.
_CURVE_STYLES = (
    (plots.INK, "-"),
    (plots.ADVISED, "-"),
    (plots.INK, "--"),
    (plots.LIMIT, "-"),
    ("#e67e22", "-"),
    ("0.45", "-"),
    ("#d4b000", "-"),
)


def etcs_figure(scenario: Scenario, curves: EtcsCurves, top_speed: float) -> Figure:
    line, target = scenario.line, curves.target
    speeds = np.linspace(target.speed + 1e-3, top_speed, 300)
    places = target.position - np.array(distances(curves, speeds), dtype=float)[:, 1:]
    ends = np.append(places[np.isfinite(places)], target.position)
    room = 0.03 * np.ptp(ends) + 10
    along = np.linspace(ends.min() - room, ends.max() + room, 400)
    figure, (panel, ground) = plots.figure_along(line, along, [4.5, 1.2])
    unit = shown().speed.size
    for name, (colour, dashes), column in zip(CURVE_NAMES, _CURVE_STYLES, places.T, strict=True):
        if np.isfinite(column).any():
            posts = plots.abscissas(line, column)
            panel.plot(posts, speeds / unit, color=colour, linestyle=dashes, label=name)
    post = plots.abscissas(line, np.array([target.position]))
    panel.plot(post, [target.speed / unit], "o", color=plots.INK, clip_on=False, label="target")
    plots.label_speeds(panel)
    panel.legend(frameon=False, loc="lower left")
    title = f"{scenario.train.name}: ETCS curves on {scenario.rail.name} rail"
    figure.suptitle(title, parse_math=False)
    plots.draw_height(ground, line, along)
    return figure
