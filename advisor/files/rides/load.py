"""Chooses a ride's reader by the file's content."""

import contextlib
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError, warn
from advisor.files.core.hints import NO_HINTS, Hints
from advisor.files.core.limits import MAX_FILE_BYTES, MAX_ROWS, MEGABYTE
from advisor.files.core.source import TABLES, XML_TRACK, Location, Source, Syntax, open_source
from advisor.files.core.unread import reading_together
from advisor.model.ride import Ride
from advisor.storage.inputs import note_input

_WIRE = re.compile(rb'\$[A-Z]{5},[ -)+-~]{0,250}\*[0-9A-Fa-f]{2}|"class": ?"(TPV|VERSION)"')
_ODOMETRY = re.compile(rb"@ODO,\d+,")
_OPENING_BYTES = 65536


class Captured(NamedTuple):
    """A receiver's own bytes, with any noise among them."""

    path: Path
    data: bytes


@reading_together()
def load_ride(location: Location, hints: Hints = NO_HINTS) -> Ride:
    recording = open_recording(location, hints)
    if isinstance(recording, Ride):
        return recording
    from advisor.files.rides.captured import read_captured

    return _checked(read_captured(*recording), recording.path)


def open_recording(location: Location, hints: Hints = NO_HINTS) -> Ride | Captured:
    """As `load_ride`, but a capture is left as it is."""
    path = Path(location)
    # These need not be text, so they are looked for before the file is decoded.
    data = _bytes_of(path)
    if _is_fit(data):
        from advisor.files.rides.fit import read_fit

        note_input(path)
        return _checked(read_fit(path, data), path)
    if _is_wire(data, path):
        note_input(path)
        return Captured(path, data if b"\n" in data else data.replace(b"\r", b"\r\n"))
    source = _unzipped(open_source(location, "ride", hints))
    if _is_wire(data := source.text.encode(), path):
        return Captured(path, data)
    return _checked(_read(source), path)


def is_capture(path: Path) -> bool:
    """Whether it is a receiver's or a watch's own bytes, or a KMZ. None of those need be text."""
    data = _bytes_of(path)
    return _is_fit(data) or _is_wire(data, path) or _kml_in(data) is not None


def _is_fit(data: bytes) -> bool:
    return data[8:12] == b".FIT" and data[0] in (12, 14)


def _kml_in(data: bytes) -> zipfile.ZipInfo | None:
    with contextlib.suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        return next((each for each in members if each.filename.lower().endswith(".kml")), None)
    return None


def _unzipped(source: Source) -> Source:
    """A KMZ is a zip whose first KML is the document."""
    if (member := _kml_in(source.data)) is None:
        return source
    if member.file_size > MAX_FILE_BYTES:
        raise source.error(f"it unpacks to over {MAX_FILE_BYTES // MEGABYTE} MB. Split it.")
    try:
        text = zipfile.ZipFile(io.BytesIO(source.data)).read(member).decode("utf-8-sig")
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as error:
        raise source.error(f"its KML cannot be read ({error}). Export it again.") from None
    return Source(source.path, text, Syntax.XML, source.hints)


def _bytes_of(path: Path) -> bytes:
    """Empty if there is any trouble, which `open_source` then names."""
    try:
        is_small_file = path.is_file() and path.stat().st_size <= MAX_FILE_BYTES
        return path.read_bytes() if is_small_file else b""
    except (OSError, ValueError):
        return b""


def _is_wire(data: bytes, path: Path) -> bool:
    opening = data[:_OPENING_BYTES]
    if XML_TRACK.search(opening.decode("latin-1")):
        return False
    if _ODOMETRY.search(opening):
        raise InputError(
            f"{path}: this holds ODO frames, which have no coordinates. Give a receiver's "
            "recording; `advisor monitor` reads this one."
        )
    return _WIRE.search(opening) is not None


def _read(source: Source) -> Ride:
    if source.syntax is Syntax.XML:
        from advisor.files.rides.xml_tracks import read_xml_track

        return read_xml_track(source)
    source.expect(TABLES, "a ride is GPX, TCX, KML, FIT, a table, or a capture of NMEA or gpsd")
    from advisor.files.rides.table import read_ride_table

    return read_ride_table(source)


def _checked(ride: Ride, path: Path) -> Ride:
    if len(ride) > MAX_ROWS:
        raise InputError(f"{path}: the ride has over {MAX_ROWS:,} points. Split it.")
    if np.isnan(ride.latitude).all():
        raise InputError(f"{path}: no point has both a position and a time. Check the recording.")
    if len(stuck := np.flatnonzero(np.diff(ride.time) <= 0)):
        warn(
            f"{path}: the clock stands or steps back at {len(stuck)} of {len(ride)} points, "
            f"first at point {stuck[0] + 2}. They are kept as they are."
        )
    return ride
