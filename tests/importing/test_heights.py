import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from advisor.importing.profile import fit_profile
from tests.importing.synthetic import imported, main_line, refusal, spans

ENDS = ("--from", "Alder", "--to", "Cedar")


def ground(longitudes):
    """It climbs eastwards at 10 per mille, with a hill of 80 m over the tunnel."""
    east = (longitudes - 11.5) * 70_945
    return 600 + east / 100 + 80 * np.maximum(1 - ((east - 3200) / 800) ** 2, 0)


def hgt(name="N50E011.hgt"):
    cells = np.tile(ground(np.linspace(11, 12, 1201)).round(), (1201, 1))
    cells[:, 668] = -32768
    Path(name).write_bytes(cells.astype(">i2").tobytes())
    return name


def zipped():
    with zipfile.ZipFile("tiles.zip", "w") as archive:
        archive.write(hgt())
    return "tiles.zip"


def geotiff(width=300, crs="EPSG:32632", unit=None, metres=1.0):
    """In UTM, with cells of 30 of its units."""
    to_utm = Transformer.from_crs(4326, crs, always_xy=True)
    west, north = np.add(to_utm.transform(11.5, 50.5), (-600, 900))
    x, y = np.meshgrid(west + 15 + 30 * np.arange(width), north - 15 - 30 * np.arange(60))
    place = {"crs": crs, "transform": rasterio.Affine(30, 0, west, 0, -30, north)}
    with rasterio.open("dem.tif", "w", "GTiff", width, 60, 1, dtype="float32", **place) as tile:
        tile.write(ground(to_utm.transform(x, y, direction="INVERSE")[0]) / metres, 1)
        if unit:
            tile.units = [unit]
    return "dem.tif"


@pytest.mark.parametrize(
    "stated",
    [
        {"unit": "US survey foot"},
        {"unit": "ftUS"},
        {"crs": "EPSG:32632+6360"},
        {"crs": "+proj=tmerc +lon_0=11.5 +datum=WGS84 +units=us-ft", "width": 800},
    ],
)
def test_heights_in_survey_feet(stated):
    tile = geotiff(**stated, metres=1200 / 3937)
    result, line = imported(main_line().xml(), *ENDS, "--heights", tile)
    assert line.gradient.values == pytest.approx(0.01, abs=3e-4)
    assert bool(result["warnings"]) == ("width" in stated)


@pytest.mark.parametrize("write", [hgt, zipped, geotiff, lambda: Path(hgt()).parent])
def test_the_grade_runs_straight_under_the_hill(write):
    result, line = imported(main_line().xml(), *ENDS, "--heights", write())
    assert line.gradient.values == pytest.approx(0.01, abs=3e-4)
    assert (2.4, 4.0) in spans(result, "gradients", "guessed")


def test_track_beyond_the_tiles_is_level_and_reported():
    result, line = imported(main_line().xml(), *ENDS, "--heights", geotiff(width=70))
    assert spans(result, "gradients", "missing") == [(1.5, 6.0)]
    assert line.gradient.at([700, 3000]) == pytest.approx([0.01, 0], abs=3e-4)


def test_wrong_tiles_are_refused(monkeypatch):
    words = main_line().xml(), *ENDS, "--heights"
    assert "N50E011" in refusal(*words, hgt("N40W003.hgt"))
    Path("N50E011.hgt").write_bytes(b"short")
    assert "whole SRTM tile" in refusal(*words, "N50E011.hgt")
    tile = geotiff()
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert ".[geotiff]" in refusal(*words, tile)


def test_a_few_grades_are_found_in_noise():
    positions = np.arange(0, 12_001, 10.0)
    heights = np.interp(positions, [0, 4000, 7000, 12_000], [100, 148, 148, 108])
    heights += np.random.default_rng(0).normal(0, 3, len(positions))
    fitted = fit_profile(positions, heights, np.zeros(len(positions), bool))
    assert len(fitted.starts) <= 6
    assert fitted.at([2000, 5500, 9500]) == pytest.approx([0.012, 0, -0.008], abs=1e-3)
    # A wood of 20 m moves the track by less than a tenth of its height.
    heights[500:530] += 20
    wooded = fit_profile(positions, heights, np.zeros(len(positions), bool))
    assert np.abs((wooded.at(positions) - fitted.at(positions)).cumsum() * 10).max() < 2


def test_exact_heights_keep_short_grades():
    positions = np.arange(0, 6001, 10.0)
    heights = np.interp(positions, [0, 2000, 2800, 3600, 6000], [0, 0, 6, 0, 0])
    fitted = fit_profile(positions, heights, np.zeros(len(positions), bool))
    assert fitted.at([1000, 2400, 3200]) == pytest.approx([0, 0.0075, -0.0075], abs=1e-3)
