"""A saturated train graph, without and with a maintenance window."""

import numpy as np
from matplotlib.figure import Figure

from advisor.report import plots
from advisor.study.capacity.single_track import DAY, Capacity

_HOUR = 3600


def train_graph(capacity: Capacity, maintenance: float) -> Figure:
    """Places are spaced by running time."""
    sections, passes = capacity.sections, np.array(capacity.up_passes())
    figure = Figure(figsize=(12, 4 + 0.5 * min(len(sections), 16)), layout="constrained")
    critical = sections.index(capacity.critical)
    for axes, window in zip(figure.subplots(2, sharex=True), (0.0, maintenance), strict=True):
        trains = list(capacity.graph(window))
        days = int(max((entries[-1].arrival for _, entries in trains), default=0) // DAY) + 1
        for name, entries in trains:
            hours = np.ravel([entry[1:] for entry in entries]) / _HOUR
            places = np.repeat(passes[[entry.place for entry in entries]], 2)
            colour, dashes = (plots.INK, "-") if name[0] == "U" else (plots.LIMIT, "--")
            for day in range(days):
                axes.plot(hours - 24 * day, places, dashes, color=colour, linewidth=0.9)
        for low, high in zip(passes, passes[1:] if window else (), strict=False):
            starts = (low + capacity.pairs(window) * capacity.cycle - capacity.crossing / 2) % DAY
            spans = [((starts - shift) / _HOUR, window / _HOUR) for shift in (0, DAY)]
            axes.broken_barh(spans, (low, high - low), color=plots.GROUND)
        axes.axhspan(*passes[critical : critical + 2], color="#fff3d1", zorder=0)
        names = [sections[0].start, *(section.end for section in sections)]
        axes.set_yticks(passes, names, parse_math=False)
        axes.set(xlim=(0, 24), xticks=range(0, 25, 2), ylim=(0, passes[-1]))
        axes.grid(color="0.85")
        with_window = f", with {window / 60:g} min for maintenance (grey)" if window else ""
        axes.set_title(f"{capacity.pairs(window)} pairs a day{with_window}", loc="left")
    figure.supxlabel("hour of the day; the critical section is tinted")
    return figure
