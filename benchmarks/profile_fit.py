"""How near the fitted profile comes to a known one: `python -m benchmarks.profile_fit`.

Every line and all its ground are synthetic. The baseline differences the same heights over 500 m.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation, gaussian_filter1d

from advisor.base.units import KM, PER_MILLE, Floats
from advisor.importing.alignment import STEP, Mask
from advisor.importing.profile import fit_profile

LINES = 20
POSITIONS = np.arange(0, 40 * KM + 1, STEP)


class Country(NamedTuple):
    name: str
    ruling: float
    """The steepest gradient, per mille."""
    relief: float
    """Metres by which the ground usually lies over or under the track."""


COUNTRIES = (Country("Plain", 5, 1.5), Country("Hills", 12, 5), Country("Mountains", 30, 10))


def true_heights(random: np.random.Generator, country: Country) -> Floats:
    """Grades of 400 m to 3 km."""
    ends = random.uniform(400, 3000, 120).cumsum()
    grades = random.uniform(-1, 1, 120) * country.ruling * PER_MILLE
    heights: Floats = 1000 + (grades[ends.searchsorted(POSITIONS)] * STEP).cumsum()
    return heights


def _wander(random: np.random.Generator, metres: float, over: float) -> Floats:
    smooth = gaussian_filter1d(random.normal(size=len(POSITIONS)), over / STEP, mode="wrap")
    return np.asarray(metres * smooth / smooth.std())


def from_tiles(random: np.random.Generator, country: Country, track: Floats) -> tuple[Floats, Mask]:
    """Cuttings and banks, woods, a tunnel and a viaduct, in whole metres every 90 m."""
    ground = track + _wander(random, country.relief, 150) + _wander(random, 2, 45)
    ground += 10 * (_wander(random, 1, 200) > 1.3)
    structures = np.zeros(len(POSITIONS), dtype=bool)
    for middle, half, rise in ((12 * KM, 600, 60), (27 * KM, 200, -30)):
        ground += rise * np.maximum(1 - ((POSITIONS - middle) / half) ** 2, 0)
        structures |= np.abs(POSITIONS - middle) < half
    return np.interp(POSITIONS, POSITIONS[::9], ground[::9].round()), structures


def from_phone(random: np.random.Generator, _: Country, track: Floats) -> tuple[Floats, Mask]:
    """Heights that wander by 10 m from end to end of their range."""
    noise = _wander(random, 2.5, 600) + _wander(random, 1.5, 100)
    return track + noise, np.zeros(len(POSITIONS), dtype=bool)


Source = Callable[[np.random.Generator, Country, Floats], tuple[Floats, Mask]]


def errors(country: Country, source: Source, seed: int) -> list[float]:
    """For the fit and the baseline: the RMS error of gradient, and the climb over the true one."""
    random = np.random.default_rng(seed)
    track = true_heights(random, country)
    heights, structures = source(random, country, track)
    hidden = np.where(binary_dilation(structures, iterations=5), np.nan, heights)
    fitted, truth = fit_profile(POSITIONS, hidden, structures), np.gradient(track, STEP)
    ahead, behind = (np.interp(POSITIONS + by, POSITIONS, heights) for by in (250, -250))
    figures = []
    for gradient in (fitted.at(POSITIONS), (ahead - behind) / 500):
        figures.append(float(np.sqrt(np.mean((gradient - truth) ** 2)) / PER_MILLE))
        figures.append(float(np.abs(gradient).sum() / np.abs(truth).sum()))
    return [*figures, len(fitted.starts), (np.abs(np.diff(truth)) > 1e-9).sum() / 2 + 1]


def main() -> None:
    print(f"Means of {LINES} lines of 40 km. Error is RMS, per mille; climb is over the true one.")
    print("Heights  Country    Fit: error climb  Baseline: error climb  Grades: fit true")
    for name, source in (("Tiles", from_tiles), ("Phone", from_phone)):
        for country in COUNTRIES:
            means = np.mean([errors(country, source, seed) for seed in range(LINES)], axis=0)
            row = "{:8} {:10} {:10.1f} {:5.2f} {:16.1f} {:5.2f} {:12.0f} {:4.0f}"
            print(row.format(name, country.name, *means))


if __name__ == "__main__":
    main()
