"""Coupler force by vehicle and time, as a picture."""

import numpy as np
from matplotlib.figure import Figure

from advisor.base.units import KMH, KN, Floats
from advisor.report import plots


def coupler_figure(title: str, time: Floats, speed: Floats, forces: Floats) -> Figure:
    """`forces` has a row for each time and a column for each coupler."""
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=[1, 1.5, 3])
    kilonewtons, count = forces / KN, forces.shape[1]
    top.plot(time, speed / KMH, color=plots.INK)
    top.set_ylabel("km/h")
    for index in sorted({0, count // 2, count - 1}):
        middle.plot(time, kilonewtons[:, index], linewidth=1, label=f"behind vehicle {index + 1}")
    middle.set_ylabel("kN")
    middle.legend(frameon=False)
    reach = max(float(np.abs(kilonewtons).max()), 1.0)
    picture = bottom.imshow(
        kilonewtons.T,
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
        aspect="auto",
        interpolation="nearest",
        extent=(time[0], time[-1], count + 0.5, 0.5),
    )
    bottom.set(xlabel="s", ylabel="behind vehicle")
    figure.colorbar(picture, ax=bottom, label="kN: tension above 0, compression below")
    figure.suptitle(title, parse_math=False)
    return figure
