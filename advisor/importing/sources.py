"""Tells a map from a feed from a ride, by content, and reads it."""

import bz2
import gzip
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from advisor.base.errors import InputError
from advisor.importing import terrain
from advisor.importing.osm.network import MapNetwork
from advisor.storage.inputs import note_input

_SNIFFED_BYTES = 4096


class Sources(NamedTuple):
    map: Path | None
    feed: Path | None
    rides: list[Path]


def sort_sources(paths: Sequence[Path]) -> Sources:
    maps, feeds, rides = [], [], []
    for path in paths:
        if is_tile(path) and not _is_feed(path) and not _map_syntax(path):
            raise InputError(
                f"{path} is not a map, a ride or a GTFS feed, which has a stop_times.txt. "
                "Tiles of heights go after --heights, and a ride must be unpacked."
            )
        if _is_feed(path):
            feeds.append(path)
        elif _map_syntax(path):
            maps.append(path)
        else:
            rides.append(path)
    for several, kind in ((maps, "map"), (feeds, "feed")):
        if len(several) > 1:
            raise InputError(f"{several[0]} and {several[1]} are each a {kind}. Give only one.")
    return Sources(next(iter(maps), None), next(iter(feeds), None), rides)


def is_tile(path: Path) -> bool:
    """Or a folder of them."""
    return path.is_dir() or path.suffix.lower() in terrain.SUFFIXES


def read_map(path: Path, advance: Callable[[float], None]) -> MapNetwork:
    from advisor.importing.osm.extract import read_extract
    from advisor.importing.osm.features import read_features

    note_input(path)
    syntax = _map_syntax(path)
    return read_features(path) if syntax == "json" else read_extract(path, syntax, advance)


def _is_feed(path: Path) -> bool:
    if path.is_dir():
        return (path / "stop_times.txt").exists()
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith("stop_times.txt") for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def _map_syntax(path: Path) -> str:
    """Empty if it is no map. The reader of rides names any trouble with the file."""
    packing = ""
    try:
        with path.open("rb") as file:
            opening = file.read(_SNIFFED_BYTES)
        for magic, suffix, unpack in ((b"\x1f\x8b", ".gz", gzip.open), (b"BZh", ".bz2", bz2.open)):
            if opening.startswith(magic):
                with unpack(path) as packed:
                    opening, packing = packed.read(_SNIFFED_BYTES), suffix
    except (OSError, EOFError, zlib.error):
        return ""
    if b"OSMHeader" in opening[:32] and not packing:
        return "pbf"
    # Without its zero bytes, UTF-16 reads as ASCII.
    text = opening.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.search(rb"<osm[\s>]", text):
        return f"osm{packing}"
    is_gpsd = re.search(rb'"class": ?"[A-Z]+"', text)
    return "json" if text.startswith(b"{") and not is_gpsd and not packing else ""
