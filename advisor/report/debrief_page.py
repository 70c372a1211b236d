"""The debrief as one self-contained page."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from advisor.base.units import KWH, Floats
from advisor.report import page, plots
from advisor.training import words
from advisor.training.debrief import Debrief
from advisor.words.language import _, current_language
from advisor.words.measures import shown


def debrief_page(debrief: Debrief) -> str:
    chart, language = _figure(debrief), current_language()
    return page.render(
        "debrief.html", _=_, words=words, debrief=debrief, chart=chart, language=language
    )


def _figure(debrief: Debrief) -> Figure:
    line, speeds = debrief.header.scenario.line, debrief.speeds
    figure, panels = plots.figure_along(line, speeds.position, [3.2, 1.3, 1.6, 1])
    speed, handle, energy, height = panels
    km, unit = plots.abscissas(line, speeds.position), shown().speed.size
    speed.plot(km, speeds.limit / unit, color=plots.LIMIT, linewidth=1, label=_("limit"))
    speed.plot(km, speeds.advised / unit, "--", color=plots.ADVISED, label=_("advised"))
    speed.plot(km, speeds.driven / unit, color=plots.INK, linewidth=1.3, label=_("driven"))
    for number, remark in enumerate(debrief.moments, 1):
        at = np.interp(remark.position, speeds.position, np.nan_to_num(speeds.driven)) / unit
        speed.annotate(
            str(number),
            (plots.abscissas(line, np.array([remark.position]))[0], at),
            (0, 14 * number),
            annotation_clip=False,
            arrowprops={"arrowstyle": "-"},
            **plots.BADGE,
        )
    plots.label_speeds(speed)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    _draw_handle(handle, km, debrief)
    used = _("energy, estimated") if debrief.outcome.is_estimated else _("energy used")
    energy.plot(km, speeds.plan_energy / KWH, "--", color=plots.ADVISED, label=_("plan"))
    energy.plot(km, speeds.energy / KWH, color=plots.INK, label=used)
    energy.legend(loc="best", ncols=2, frameon=False, fontsize=9)
    energy.set_ylabel("kWh")
    plots.draw_height(height, line, speeds.position)
    return figure


def _draw_handle(panel: Axes, km: Floats, debrief: Debrief) -> None:
    handle = debrief.speeds.handle
    panel.fill_between(km, np.maximum(handle, 0), color=plots.INK, linewidth=0)
    panel.fill_between(km, np.minimum(handle, 0), color=plots.LIMIT, linewidth=0)
    panel.set_yticks([-1, 0, 1], [_("brake"), _("coast"), _("power")])
    panel.set_ylim(-1.05, 1.05)
    panel.set_title(words.handle_label(debrief), loc="left", fontsize=9, pad=2)
