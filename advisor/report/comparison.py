"""Trains side by side, as JSON and as tables."""

from collections.abc import Sequence

from advisor.base.units import KWH, PER_MILLE, TONNE, figure
from advisor.report.table import Page, TextTable
from advisor.study.trains.comparison import Showing


def showing_json(showing: Showing) -> dict[str, object]:
    first, second = showing.methods_l or (None, None)
    return {
        "name": showing.train.name,
        "load_t": figure(showing.load / TONNE),
        "time_s": figure(showing.costs.time, 1),
        **showing.costs.figures(),
        "fuel_l_per_t": figure(showing.costs.fuel_l * TONNE / showing.load, 5),
        "method_1_l": first and figure(first, 1),
        "method_2_l": second and figure(second, 1),
        "ratings": [
            {
                "from": start,
                "to": end,
                "grade_permille": figure(grade / PER_MILLE, 2),
                "starting_t": round(starting / TONNE),
                "continuous_t": round(continuous / TONNE),
            }
            for start, end, grade, starting, continuous in showing.ratings
        ],
        "problems": showing.problems,
    }


def comparison_text(showings: Sequence[Showing], currency: str) -> Page:
    def row(label: str, digits: int, values: Sequence[float]) -> list[str]:
        cells = [f"{value:,.{digits}f}" if value else "" for value in values]
        for i, value in enumerate(values):
            cells[i] += f" ({value / values[0] - 1:+.1%})" if i and value and values[0] else ""
        return [label, *cells]

    all_costs, methods = [s.costs for s in showings], [s.methods_l or (0, 0) for s in showings]
    rows = [
        row("load, t", 0, [s.load / TONNE for s in showings]),
        row("time, min", 1, [costs.time / 60 for costs in all_costs]),
        row("energy, kWh", 0, [costs.energy / KWH for costs in all_costs]),
        row("fuel, l", 0, [costs.fuel_l for costs in all_costs]),
        row("  by Method I", 0, [first for first, _ in methods]),
        row("  by Method II", 0, [second for _, second in methods]),
        row("litres a tonne", 4, [s.costs.fuel_l * TONNE / s.load for s in showings]),
        row("CO₂e, kg", 0, [costs.co2e for costs in all_costs]),
        row(f"cost, {currency}", 2, [costs.cost for costs in all_costs]),
    ]
    names, align = [s.train.name for s in showings], "<" + ">" * len(showings)
    yield TextTable("", ["", *names], [cells for cells in rows if any(cells[1:])], align)
    if hauled := [s for s in showings if s.ratings]:
        yield ("\nTonnage ratings, starting / continuous\n")
        yield TextTable(
            "",
            ["section", "‰", *(s.train.name for s in hauled)],
            [
                [
                    f"{same[0].start} > {same[0].end}",
                    f"{same[0].ruling_grade / PER_MILLE:.1f}",
                    *(f"{r.starting / TONNE:,.0f} / {r.continuous / TONNE:,.0f}" for r in same),
                ]
                for same in zip(*(s.ratings for s in hauled), strict=True)
            ],
            "<>" + ">" * len(hauled),
        )
