"""The analysis of rides as tables of text, for the terminal and the page alike."""

from collections.abc import Iterator

from advisor.analysis.summary import DEFENSIBLE, Record
from advisor.report.table import Page, TextTable
from advisor.words.posts import post_text

NONE = "–"


def rides_text(result: Record) -> Page:
    for table in overview(result):
        yield from (table, "")
    yield from conclusions(result)


def overview(result: Record) -> list[TextTable]:
    """For one ride its legs in full, and for several their comparison."""
    if len(result["rides"]) == 1:
        tables = [*details(result["legs"]), _metered(result), _places(result)]
    else:
        tables = [_rides(result), _spread(result), _metered(result), _places(result)]
    return [table for table in tables if table.rows]


def details(legs: list[Record]) -> list[TextTable]:
    return [table for table in (_legs(legs), _overspeeds(legs), _halts(legs)) if table.rows]


def conclusions(result: Record) -> Iterator[str]:
    yield (
        f"{result['distance_m'] / 1000:,.1f} km in {_duration(result['time_s'])} took "
        f"{_energy(result)} kWh. The least for the same times is {_least(result, DEFENSIBLE)}."
    )
    if result["defensible_optimum_kwh"] > result["optimum_kwh"]:
        yield from _upper_bound(result)
    if len(result["rides"]) > 1:
        best = result["defensible_best_ride"]
        yield f"The best ride is {best}, which left the least to save on each km."
    if result["metered_legs"]:
        yield _against_the_meter(result)
    if fit := result.get("fit"):
        yield from _fit(fit)
        if fit["drive"]:
            yield from _drive(fit["drive"])


def _least(result: Record, prefix: str = "") -> str:
    share = result[f"{prefix}saving_percent"]
    saving = "" if share is None else f", a saving of {share:.1f}%"
    return f"{result[f'{prefix}optimum_kwh']:,.1f} kWh{saving}"


def _upper_bound(result: Record) -> Iterator[str]:
    count = len(result["slowings"])
    places = "the one place" if count == 1 else f"the {count} places"
    who = "the ride slows" if len(result["rides"]) == 1 else "all the rides slow"
    yield (
        f"That keeps to the speeds driven in {places} where {who} down for no limit of the line. "
        f"If none of that was needed, the least is {_least(result)}, which is the upper bound."
    )
    if alone := sum(slowing["rides"] == 1 for slowing in result["slowings"]):
        yield (
            f"Only one ride passed {'there' if alone == count else f'{alone} of those places'}, "
            "so more rides may show more to save."
        )


def _against_the_meter(result: Record) -> str:
    count, error = result["metered_legs"], result["estimate_error_percent"]
    legs = "" if count == len(result["legs"]) else f" on {count} of {len(result['legs'])} legs"
    return (
        f"The meter shows {result['metered_kwh']:,.1f} kWh{legs}, where the estimate is "
        f"{result['metered_legs_estimate_kwh']:,.1f} kWh"
        + ("." if error is None else f" ({error:+.1f}%).")
    )


def _drive(fit: Record) -> Iterator[str]:
    if not fit["can_tell"]:
        yield f"The rides cannot tell the efficiency and the auxiliaries: {fit['reason']}."
        return
    terms = (
        ("efficiency", "efficiency_uncertainty", ".2f"),
        ("regeneration", "regeneration_uncertainty", ".2f"),
        ("auxiliary_kw", "auxiliary_uncertainty_kw", ".0f"),
    )
    own = fit["train_file"]
    found = (
        f"{key} = {fit[key]:{form}} ± {fit[error]:{form}} (the file has {own[key]:{form}})"
        for key, error, form in terms
        if fit[key] is not None
    )
    yield f"From {fit['spells']} metered spells: {', '.join(found)}."
    if own["has_losses"]:
        yield (
            "The train has a table of losses, so the first figures are its means at half to full "
            "load, and the auxiliaries include its loss at a stand."
        )


def _fit(fit: Record) -> Iterator[str]:
    if not fit["can_tell"]:
        yield f"The rides cannot tell the resistance: {fit['reason']}."
        return
    yield (
        f"From {fit['stretches']} stretches of coasting, the resistance is {fit['factor']:.2f} ± "
        f"{fit['factor_uncertainty']:.2f} times the train file's: "
        f"resistance_permille = {fit['resistance_permille']}"
    )
    if fit["reason"]:
        yield f"The terms keep the file's proportions, since {fit['reason']}."


def _duration(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02d}:{second:02d}" if hours else f"{minute}:{second:02d}"


def _post(part: Record, key: str = "km") -> str:
    return NONE if part[key] is None else post_text(part, key, ".1f")


def _span(part: Record) -> str:
    return f"{_post(part, 'from_km')} to {_post(part, 'to_km')}"


def _shown(value: float | None, form: str) -> str:
    return NONE if value is None else format(value, form)


def _energy(part: Record) -> str:
    return f"{part['energy_kwh']:,.1f} ± {part['uncertainty_kwh']:,.1f}"


def _ends(part: Record) -> str:
    return f"{part['from']} > {part['to']}"


# Headings break, to leave room for the names in 80 columns.
_FIGURES = ["km", "Time", "kWh", "Least\nkWh", "Saving\n%", "At\nmost"]


def _figures(part: Record) -> list[str]:
    return [
        f"{part['distance_m'] / 1000:.1f}",
        _duration(part["time_s"]),
        _energy(part).replace(" ", ""),
        f"{part['defensible_optimum_kwh']:,.1f}",
        _shown(part["defensible_saving_percent"], ".1f"),
        _shown(part["saving_percent"], ".1f"),
    ]


def _legs(legs: list[Record]) -> TextTable:
    keys = "coast_km", "power_off_km"
    rows = [
        [_ends(leg), *_figures(leg), *(_post(leg, DEFENSIBLE + key) for key in keys)]
        for leg in legs
    ]
    return TextTable(
        "Legs", ["Leg", *_FIGURES, "Coast\nat km", "Shut off\nat km"], rows, "<>>>>>>>>"
    )


def _metered(result: Record) -> TextTable:
    """Every leg of each ride that has a meter's figure for any."""
    names = {ride["name"] for ride in result["rides"] if ride["metered_legs"]}
    rows = [
        [
            leg["ride"],
            _ends(leg),
            _shown(leg["metered_kwh"], ",.1f"),
            _energy(leg).replace(" ", ""),
            _shown(leg["estimate_error_percent"], "+.1f"),
        ]
        for leg in result["legs"]
        if leg["ride"] in names
    ]
    headers = ["Ride", "Leg", "Metered\nkWh", "Estimated\nkWh", "Off by\n%"]
    first = len(result["rides"]) == 1
    rows = [row[first:] for row in rows]
    return TextTable("Metered beside estimated", headers[first:], rows, "<<>>>"[first:])


def slowings(result: Record) -> TextTable:
    rows = [
        [_span(each), each["before"], f"{each['speed_kmh']:.0f}", str(each["rides"])]
        for each in result["slowings"]
    ]
    return TextTable("", ["km", "Before", "Down to km/h", "Rides"], rows, "><>>")


def _overspeeds(legs: list[Record]) -> TextTable:
    rows = [
        [
            _ends(leg),
            _span(over),
            _duration(over["time_s"]),
            f"{over['speed_kmh']:.1f} ± {over['error_kmh']:.1f}",
            f"{over['limit_kmh']:.0f}",
        ]
        for leg in legs
        for over in leg["overspeeds"]
    ]
    headers = ["Leg", "km", "For", "km/h", "Limit"]
    return TextTable("Overspeed beyond the sensor's error", headers, rows, "<>>>>")


def _halts(legs: list[Record]) -> TextTable:
    rows = [
        [_ends(leg), _post(halt), _duration(halt["time_s"])]
        for leg in legs
        for halt in leg["halts"]
    ]
    title = "Stands between stations, which are not counted as waste"
    return TextTable(title, ["Leg", "km", "For"], rows, "<>>")


def _rides(result: Record) -> TextTable:
    counts = {ride["name"]: [0, 0] for ride in result["rides"]}
    for leg in result["legs"]:
        counts[leg["ride"]][0] += len(leg["overspeeds"])
        counts[leg["ride"]][1] += len(leg["halts"])
    rows = [[r["name"], *_figures(r), *map(str, counts[r["name"]])] for r in result["rides"]]
    return TextTable("Rides", ["Ride", *_FIGURES, "Too\nfast", "Stands"], rows, "<>>>>>>>>")


def _spread(result: Record) -> TextTable:
    rows = [
        [
            _ends(leg),
            str(leg["rides"]),
            " to ".join(dict.fromkeys(_duration(leg["time_s"][end]) for end in ("least", "most"))),
            *(f"{value:,.1f}" for value in leg["energy_kwh"].values()),
            leg["defensible_best_ride"],
        ]
        for leg in result["spread"]
    ]
    headers = ["Leg", "Rides", "Time", "Lowest\nkWh", "Median", "Highest", "Best ride"]
    return TextTable("Spread by leg", headers, rows, "<>>>>><")


def _places(result: Record) -> TextTable:
    rows = [
        [
            str(number),
            _span(place),
            place["before"],
            f"{place['excess_kwh']:.1f}",
            str(place["rides"]),
            place["cause"],
        ]
        for number, place in enumerate(result["defensible_places"], 1)
    ]
    headers = ["", "km", "Before", "kWh a ride", "Rides", "Mostly by"]
    return TextTable("The places that cost most", headers, rows, "<><>><")
