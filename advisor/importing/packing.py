"""How much a packed map or feed may unpack to."""

from pathlib import Path

from advisor.base.errors import InputError
from advisor.files.core.limits import MAX_FILE_BYTES

GIGABYTE = 10**9
MAX_SOURCE_BYTES = 20 * GIGABYTE
MOST_PACKING = 200
"""Times its packed size. Real maps and feeds shrink by under 50, and padding by about 1000."""


def check_unpacked(path: Path, size: int, packed: int) -> None:
    """For the whole file, or for as much of it as has been read."""
    if size > MAX_SOURCE_BYTES:
        raise InputError(
            f"{path}: unpacked, it is over {MAX_SOURCE_BYTES // GIGABYTE} GB. Cut it down to a "
            "region, or give a map as PBF."
        )
    if size > max(MAX_FILE_BYTES, MOST_PACKING * packed):
        raise InputError(
            f"{path}: it unpacks to over {MOST_PACKING} times its size, as no real map or feed "
            "does. Fetch it again."
        )
