"""The state of the rail head."""

from dataclasses import dataclass

from advisor.base.errors import InputError, suggest
from advisor.base.units import KMH, Floats
from advisor.words.language import later


@dataclass(frozen=True)
class Rail:
    name: str
    adhesion: float
    """The coefficient of adhesion at rest."""
    brake_factor: float = 1.0
    """The share of the brake rate left by wet friction surfaces and wheel-slide protection."""

    def __str__(self) -> str:
        return self.name

    @property
    def is_slippery(self) -> bool:
        """What ETCS calls reduced adhesion. The bound is an assumption."""
        return self.adhesion < 0.15

    def adhesion_at(self, speeds: Floats) -> Floats:
        """Falls with speed as Curtius-Kniffler's `0.161 + 7.5/(V + 44)`: by 38% at 120 km/h."""
        return self.adhesion * (0.161 + 7.5 / (speeds / KMH + 44)) / (0.161 + 7.5 / 44)


# The wet coefficient and both brake factors are assumptions.
DRY = Rail(later("dry"), 0.40)
WET = Rail(later("wet"), 0.20, brake_factor=0.9)
GREASY = Rail(later("greasy"), 0.10, brake_factor=0.8)
RAILS = {rail.name: rail for rail in (DRY, WET, GREASY)}


def rail_named(name: str) -> Rail:
    if name.casefold() not in RAILS:
        raise InputError(f"there is no rail condition '{name}'. {suggest(name, RAILS)}")
    return RAILS[name.casefold()]
