"""The debrief as one self-contained page."""

import numpy as np
from matplotlib.figure import Figure

from advisor.model.language import _, current_language
from advisor.model.units import KMH, KWH
from advisor.report import page, plots
from advisor.training import words
from advisor.training.debrief import Debrief


def debrief_page(debrief: Debrief) -> str:
    chart, language = _figure(debrief), current_language()
    return page.render(
        "debrief.html", _=_, words=words, debrief=debrief, chart=chart, language=language
    )


def _figure(debrief: Debrief) -> Figure:
    line, speeds = debrief.heading.scenario.line, debrief.speeds
    figure, (speed, energy, height) = plots.figure_along(line, speeds.position, [3.4, 1.3, 1])
    km = plots.kilometres(line, speeds.position)
    speed.plot(km, speeds.limit / KMH, color=plots.LIMIT, linewidth=1, label=_("limit"))
    speed.plot(km, speeds.advised / KMH, "--", color=plots.ADVISED, label=_("advised"))
    speed.plot(km, speeds.driven / KMH, color=plots.INK, linewidth=1.3, label=_("driven"))
    for number, remark in enumerate(debrief.moments, 1):
        at = np.interp(remark.position, speeds.position, np.nan_to_num(speeds.driven)) / KMH
        speed.annotate(
            str(number),
            (plots.kilometres(line, np.array([remark.position]))[0], at),
            (0, 14 * number),
            textcoords="offset points",
            ha="center",
            annotation_clip=False,
            bbox={"boxstyle": "circle", "facecolor": "#ffd166", "edgecolor": plots.INK},
            arrowprops={"arrowstyle": "-"},
        )
    speed.set(ylabel="km/h", ylim=(0, None))
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    energy.plot(km, speeds.energy / KWH, color=plots.INK)
    energy.set_ylabel("kWh")
    plots.draw_height(height, line, speeds.position)
    return figure
