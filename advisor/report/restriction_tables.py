"""A statement as tables of text, the same in the terminal and on the page."""

from advisor.report.table import TextTable
from advisor.study.restrictions.statement import Json
from advisor.words.posts import post_text


def _table(title: str, headers: list[str], rows: list[list[str]], words: int = 1) -> TextTable:
    """`words` is how many columns, from the left, are not figures."""
    return TextTable(title, headers, rows, "<" * words + ">" * (len(headers) - words))


def headline(statement: Json) -> str:
    total, first, last = statement["total"], statement["first_day"], statement["last_day"]
    period = "" if first is None else f", {first}" if first == last else f", {first} to {last}"
    count = f"{total['count']} restriction{'s' * (total['count'] != 1)}"
    method = "the closed formula" if statement["method"] == "formula" else "the type march"
    return (
        f"{statement['name']}{period}, by {method}: {count}, "
        f"{total['severe_share']:.0%} of them 30 km/h or less. They cost "
        f"{_time(total['lost_s'])}, {_amount(total['energy_kwh'])} kWh and "
        f"{total['cost']:,.2f} {statement['currency']}{' a day' * (first is None)}."
    )


def ranking(statement: Json, top: int) -> TextTable:
    is_dated = statement["first_day"] is not None
    return _table(
        "The costliest, for all their trains",
        ["restriction", *["age, d"] * is_dated, "trains", *_cost_headers(statement)],
        [
            [
                f"{rank}. {label(row)}",
                *[str(row["age_days"])] * is_dated,
                f"{row['trains']:,}",
                *_costs(row),
            ]
            for rank, row in enumerate(statement["restrictions"][:top], 1)
        ],
    )


def each_train(statement: Json, top: int) -> TextTable:
    keys = ("lost_s", "energy_kwh", "cost", "make_up_kwh", "late_s", "coasting_saves_kwh")
    headers = ["", "train", "lost s", "kWh", statement["currency"]]
    headers += ["kWh to\nmake up", "still\nlate s", "kWh won by\ncoasting"]
    rows = [
        [f"{rank}.", _run(run), *(_amount(run[key]) for key in keys)]
        for rank, row in enumerate(statement["restrictions"][:top], 1)
        for run in row["per_train"]
    ]
    return _table("For one train", headers, rows, words=2)


def grouped(statement: Json, grouping: str) -> TextTable:
    return _table(
        f"By {grouping}",
        [grouping, "restrictions", "≤ 30 km/h", *_cost_headers(statement)],
        [
            [row["name"], str(row["count"]), f"{row['severe_share']:.0%}", *_costs(row)]
            for row in statement[f"by_{grouping}"]
        ],
    )


def extras(statement: Json, top: int) -> list[TextTable]:
    """The stops and the what-if, where they were asked for."""
    tables, headers = [], _cost_headers(statement)
    if stops := statement.get("stops"):
        rows = [[s["stop"], _run(s), f"{s['trains']:,}", *_costs(s)] for s in stops[:top]]
        tables.append(
            _table("Stops, against passing", ["stop", "train", "trains", *headers], rows, 2)
        )
    if savings := statement.get("what_if"):
        rows = [
            [f"on {key}", *_costs(costs)] for key, costs in savings.items() if any(costs.values())
        ]
        tables.append(_table("What the changes would save", ["", *headers], rows or [["nothing"]]))
    return tables


def label(row: Json) -> str:
    arrow = {"increasing": " ↑", "decreasing": " ↓"}.get(row["direction"], "")
    start, end = post_text(row, "from_km"), post_text(row, "to_km")
    return f"{row['line']} {start}–{end}{arrow}, {row['limit_kmh']:g} km/h"


def _run(run: Json) -> str:
    return f"{run['service']} {'↑' if run['direction'] == 'increasing' else '↓'}"


def _cost_headers(statement: Json) -> list[str]:
    return ["time", "kWh", "litres", "kg CO₂e", statement["currency"]]


def _costs(row: Json) -> list[str]:
    amounts = (_amount(row[key]) for key in ("energy_kwh", "fuel_l", "co2e_kg", "cost"))
    return [_time(row["lost_s"]), *amounts]


def _time(seconds: float) -> str:
    size, unit = (
        (3600, "h") if abs(seconds) >= 7200 else (60, "min") if abs(seconds) >= 600 else (1, "s")
    )
    return f"{_amount(seconds / size)} {unit}"


def _amount(value: float) -> str:
    digits = 1 if 0 < abs(value) < 100 else 0
    return f"{round(value, digits) + 0.0:,.{digits}f}"
