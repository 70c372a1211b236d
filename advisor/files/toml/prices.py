"""The TOML file of prices."""

from advisor.base.units import KWH
from advisor.files.core.limits import Range
from advisor.files.core.source import Location, Syntax, open_source
from advisor.files.toml.parse import parse_toml
from advisor.model.prices import Prices

DEFAULT_PRICES = "2009"
_UNITS = {
    "electricity_per_kwh": 1 / KWH,
    "diesel_per_l": 1.0,
    "co2e_per_kg": 1.0,
    "time_per_min": 1 / 60,
    "electricity_co2e_kg_per_kwh": 1 / KWH,
    "diesel_co2e_kg_per_l": 1.0,
}


def load_prices(location: Location | None = None) -> Prices:
    source = open_source(location or DEFAULT_PRICES, "price list")
    source.expect([Syntax.TOML], "a price list is TOML")
    root = parse_toml(source)
    root.allow(("format", "currency", *_UNITS))
    amounts = (root.number(key, Range(0, 1e9, "", scale)) for key, scale in _UNITS.items())
    return Prices(root.text("currency"), *amounts)
