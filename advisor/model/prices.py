"""What energy, emissions and time cost."""

from typing import NamedTuple

from advisor.base.units import DIESEL_LITRE, KWH, figure


class Costs(NamedTuple):
    time: float = 0.0
    energy: float = 0.0
    """From the wire or the fuel."""
    fuel_l: float = 0.0
    co2e: float = 0.0
    """Kilograms."""
    cost: float = 0.0

    def figures(self) -> dict[str, float]:
        """All but the time, by the keys that every command's JSON gives them."""
        values = map(figure, (self.energy / KWH, self.fuel_l, self.co2e, self.cost))
        return dict(zip(("energy_kwh", "fuel_l", "co2e_kg", "cost"), values, strict=True))


class Prices(NamedTuple):
    """By the joule, the litre, the kilogram and the second."""

    currency: str
    electricity: float
    diesel: float
    co2e: float
    time: float
    electricity_co2e: float
    diesel_co2e: float

    def costs(self, time: float, energy: float, *, is_diesel: bool) -> Costs:
        litres = energy / DIESEL_LITRE if is_diesel else 0.0
        co2e = litres * self.diesel_co2e if is_diesel else energy * self.electricity_co2e
        bought = litres * self.diesel if is_diesel else energy * self.electricity
        return Costs(time, energy, litres, co2e, bought + co2e * self.co2e + time * self.time)
