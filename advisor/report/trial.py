"""A long train's coupler forces as a table."""

from typing import Any

import numpy as np

from advisor.base.units import Floats
from advisor.report.table import Page, TextTable

ROWS_SHOWN = 12


def trial_text(name: str, summary: dict[str, Any], least: Floats, most: Floats) -> Page:
    couplers = summary["couplers"]
    worst = {int(most.max(0).argmax()), int(least.min(0).argmin())}
    shown = sorted({*np.linspace(0, len(couplers) - 1, ROWS_SHOWN, dtype=int).tolist(), *worst})
    yield (f"{name}\n")
    yield TextTable(
        "",
        ("behind vehicle", "tension kN", "at s", "compression kN", "at s", ""),
        [[*(f"{v:g}" for v in couplers[i].values()), "worst" * (i in worst)] for i in shown],
        ">>>>><",
    )
    yield (
        "\n{distance_m:.0f} m in {time_s:g} s, ending at {end_kmh:g} km/h. Fuel: {fuel_l:g} l. "
        "Peak force: {max_coupler_kn:g} kN.".format_map(summary)
    )
