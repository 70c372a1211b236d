"""The height of the ground along a track, from SRTM and GeoTIFF tiles."""

import gzip
import math
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

import numpy as np
from pyproj import CRS, Transformer
from scipy.ndimage import map_coordinates

from advisor.base.earth import degrees_of
from advisor.base.errors import InputError, warn
from advisor.base.units import Floats
from advisor.files.core.spelling import fold
from advisor.storage.inputs import note_input

SUFFIXES = (".hgt", ".zip", ".gz", ".tif", ".tiff")
_CORNER = re.compile(r"([NS])(\d\d)([EW])(\d{3})", re.IGNORECASE)
_LARGEST_HGT = 2 * 3601**2
_LOWEST, _HIGHEST = -500, 9000
"""Metres. Anything else marks a void."""
_FOOT, _SURVEY_FOOT = 0.3048, 1200 / 3937
_METRIC_HEIGHTS = {"m": 1.0, "metre": 1.0, "meter": 1.0, "dm": 0.1, "cm": 0.01, "centimetre": 0.01}
_BATCH = 100
"""Points for each window read from a GeoTIFF, which may be far larger than memory."""


def ground_heights(paths: Sequence[Path], points: Floats) -> tuple[Floats, list[str]]:
    """At each point, with NaN where no tile has any; and the files that gave some."""
    north, east = degrees_of(points)
    heights, used = np.full(len(north), np.nan), []
    for path in (tile for given in paths for tile in _files(given)):
        note_input(path)
        try:
            for found in _samples(path, north, east):
                if (is_new := np.isnan(heights) & np.isfinite(found)).any():
                    heights[is_new] = found[is_new]
                    used.append(path.name)
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"{path}: the heights cannot be read: {reason}") from None
    if not used:
        tiles = ", ".join(sorted(set(map(_tile_name, north.tolist(), east.tolist())))[:12])
        raise InputError(f"--heights has none for this route. In SRTM it lies on {tiles}.")
    return heights, list(dict.fromkeys(used))


def _tile_name(north: float, east: float) -> str:
    row, column = math.floor(north), math.floor(east)
    return f"{'NS'[row < 0]}{abs(row):02d}{'EW'[column < 0]}{abs(column):03d}"


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.iterdir() if file.suffix.lower() in SUFFIXES)


def _samples(path: Path, north: Floats, east: Floats) -> Iterator[Floats]:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                if name.lower().endswith(".hgt") and not name.startswith("__MACOSX"):
                    with archive.open(name) as member:
                        yield _from_hgt(path / name, member, north, east)
                elif name.lower().endswith((".tif", ".tiff")):
                    yield _from_geotiff(f"/vsizip/{path.absolute()}/{name}", north, east)
    elif suffix in (".tif", ".tiff"):
        yield _from_geotiff(str(path.absolute()), north, east)
    else:
        with gzip.open(path) if suffix == ".gz" else path.open("rb") as file:
            yield _from_hgt(path, file, north, east)


def _from_hgt(path: Path, file: IO[bytes] | gzip.GzipFile, north: Floats, east: Floats) -> Floats:
    """A square of big-endian 16-bit metres, in rows from the north. Only its name says where."""
    corner = _CORNER.search(path.name)
    if corner is None:
        raise InputError(f"{path}: an SRTM tile is placed by its name, as N50E011.hgt. Rename it.")
    down = int(corner[2]) * (-1 if corner[1] in "Ss" else 1) + 1 - north
    across = east - int(corner[4]) * (-1 if corner[3] in "Ww" else 1)
    if not ((down >= 0) & (down <= 1) & (across >= 0) & (across <= 1)).any():
        return np.full(len(north), np.nan)
    data = file.read(_LARGEST_HGT + 1)
    side = math.isqrt(len(data) // 2)
    if side < 2 or 2 * side**2 != len(data):
        raise InputError(f"{path}: this is not a whole SRTM tile, by its size. Fetch it again.")
    cells = np.frombuffer(data, ">i2").reshape(side, side).astype(np.float32)
    return _between(cells, down * (side - 1), across * (side - 1))


def _between(cells: np.ndarray, rows: Floats, columns: Floats) -> Floats:
    cells = np.where((cells > _LOWEST) & (cells < _HIGHEST), cells, np.nan)
    return np.asarray(map_coordinates(cells, (rows, columns), order=1, cval=np.nan), float)


def _from_geotiff(name: str, north: Floats, east: Floats) -> Floats:
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f"{name}: GeoTIFF needs the extra geotiff. In the checkout: pip install '.[geotiff]'"
        ) from None
    heights = np.full(len(north), np.nan)
    # GDAL reports the vertical part of a reference system only if it is asked to.
    with warnings.catch_warnings(), rasterio.Env(GTIFF_REPORT_COMPD_CS=True):
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        tile = rasterio.open(name, driver="GTiff")
    with tile:
        if tile.crs is None:
            raise InputError(f"{name}: this TIFF does not say where it lies. Give a GeoTIFF.")
        to_tile = Transformer.from_crs("EPSG:4326", tile.crs.to_wkt(), always_xy=True)
        x, y = np.nan_to_num(to_tile.transform(east, north), posinf=1e12)
        columns, rows = ~tile.transform * (x, y)
        (on,) = np.nonzero(
            (rows >= 0) & (rows <= tile.height) & (columns >= 0) & (columns <= tile.width)
        )
        # A cell's value is that of its centre.
        rows = np.clip(rows - 0.5, 0, tile.height - 1)
        columns = np.clip(columns - 0.5, 0, tile.width - 1)
        unit = _height_unit(name, tile.units[0], CRS(tile.crs.to_wkt())) if len(on) else 1.0
        scale = tile.scales[0] * unit
        for batch in np.split(on, np.flatnonzero(np.diff(on // _BATCH)) + 1) if len(on) else ():
            top, left = int(rows[batch].min()), int(columns[batch].min())
            window = (top, int(rows[batch].max()) + 2), (left, int(columns[batch].max()) + 2)
            cells = tile.read(1, window=window, masked=True).astype(float).filled(np.nan)
            cells = cells * scale + tile.offsets[0] * unit
            heights[batch] = _between(cells, rows[batch] - top, columns[batch] - left)
    return heights


def _height_unit(name: str, stated: str | None, system: CRS) -> float:
    """In metres: as the band says, or its vertical axis, or else its map's own axes."""
    words = fold(stated or "")
    if re.search("f(oo|ee)?t", words):
        return _SURVEY_FOOT if re.search("us|survey", words) else _FOOT
    if words.removesuffix("s") in _METRIC_HEIGHTS:
        return _METRIC_HEIGHTS[words.removesuffix("s")]
    for axis in system.axis_info:
        if axis.direction == "up":
            return axis.unit_conversion_factor
    across = system.axis_info[0]
    is_in_feet = system.is_projected and abs(across.unit_conversion_factor - _FOOT) < 1e-3
    if is_in_feet or words:
        warn(
            f"{Path(name).name}: its heights have no unit that is known, and are taken to be in "
            f"{'feet, as its map is' if is_in_feet else 'metres'}. Check the gradients."
        )
    return across.unit_conversion_factor if is_in_feet else 1.0
