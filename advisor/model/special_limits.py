"""Permanent limits that hold for one direction, or for one category of train."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from advisor.base.steps import Steps, merged


class SpecialLimit(NamedTuple):
    steps: Steps
    """Infinite where it says nothing."""
    category: str = ""
    """Empty for every train."""
    is_forwards: bool | None = None
    """Whether it is for trains that run as positions rise. None is for both ways."""


@dataclass(frozen=True, eq=False)
class SpecialLimits:
    general: Steps
    specials: tuple[SpecialLimit, ...]

    @property
    def categories(self) -> list[str]:
        return sorted({special.category for special in self.specials} - {""})

    def mirrored(self, length: float) -> "SpecialLimits":
        specials = tuple(
            SpecialLimit(
                steps.mirrored(length), category, None if forwards is None else not forwards
            )
            for steps, category, forwards in self.specials
        )
        return replace(self, general=self.general.mirrored(length), specials=specials)

    def of(self, category: str) -> Steps:
        """For a train that runs forwards. A special limit takes the place of the general one, but
        a direction's limit under the general one binds every category."""
        mine = [s for s in self.specials if s.category in ("", category)]
        mine = [s for s in mine if s.is_forwards is not False]
        starts = merged(self.general.starts, *(s.steps.starts for s in mine))

        def given(name: str, forwards: bool | None) -> np.ndarray:
            found = [
                s.steps.at(starts) for s in mine if (s.category, s.is_forwards) == (name, forwards)
            ]
            lowest: np.ndarray = np.min([np.full(len(starts), np.inf), *found], axis=0)
            return lowest

        general, directed = self.general.at(starts), given("", True)
        values = np.where(np.isfinite(directed), directed, general)
        if category:
            own, own_directed = given(category, None), given(category, True)
            capped = np.where(directed < general, np.minimum(own, directed), own)
            values = np.where(np.isfinite(own), capped, values)
            values = np.where(np.isfinite(own_directed), own_directed, values)
        return Steps.of(starts, values)
