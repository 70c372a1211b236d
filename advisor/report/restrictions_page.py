"""The restriction study as one self-contained page."""

from datetime import date

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from advisor.base.units import KMH
from advisor.report import page, plots
from advisor.report import restriction_tables as tables
from advisor.study.restrictions.ledger import GROUPINGS, SEVERE
from advisor.study.restrictions.statement import Json


def restrictions_page(statement: Json, top: int) -> str:
    is_dated = statement["first_day"] is not None
    groupings = [each for each in GROUPINGS if is_dated or each not in ("day", "month")]
    return page.render(
        "restrictions.html",
        name=statement["name"],
        headline=tables.headline(statement),
        charts={"The costliest restrictions": _ranking(statement, top)}
        | ({"Cost by day": _days(statement)} if len(statement["by_day"]) > 1 else {}),
        shown=[tables.ranking(statement, top), *tables.extras(statement, top)],
        folded=[
            tables.each_train(statement, top),
            *(tables.grouped(statement, each) for each in groupings),
        ],
    )


def _ranking(statement: Json, top: int) -> Figure:
    rows = statement["restrictions"][:top]
    figure = Figure(figsize=(10, 0.27 * len(rows) + 1.1), layout="constrained")
    axes = figure.subplots()
    for is_severe, colour, name in (
        (True, plots.LIMIT, "30 km/h or less"),
        (False, plots.INK, "faster"),
    ):
        places = [
            i for i, r in enumerate(rows) if (r["limit_kmh"] <= round(SEVERE / KMH)) == is_severe
        ]
        if places:
            axes.barh(places, [rows[i]["cost"] for i in places], color=colour, label=name)
    axes.set_yticks(range(len(rows)), list(map(tables.label, rows)), parse_math=False)
    axes.set_xlabel(statement["currency"], parse_math=False)
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    if rows:
        axes.legend(frameon=False, loc="lower right")
    return figure


def _days(statement: Json) -> Figure:
    rows = statement["by_day"]
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    axes = figure.subplots()
    days = np.array([date.fromisoformat(row["name"]) for row in rows])
    axes.fill_between(days, [row["cost"] for row in rows], step="mid", color=plots.INK)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))  # type: ignore[no-untyped-call]
    axes.set_ylabel(f"{statement['currency']} a day", parse_math=False)
    axes.margins(x=0)
    axes.spines[["top", "right"]].set_visible(False)
    return figure
