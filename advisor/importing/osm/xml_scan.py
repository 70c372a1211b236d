"""Scans an XML map for what osmium overlooks: its unpacked size, and an editor's deletions."""

import bz2
import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import IO

from advisor.importing.packing import check_unpacked

_CHUNK_BYTES = 4_000_000
_LONGEST_TAG = 4096
_DELETED = re.compile(rb"""<(node|way)\s[^<>]*?\baction\s*=\s*["']delete["'][^<>]*>""")
_ID = re.compile(rb"""\sid\s*=\s*["'](-?\d{1,18})["']""")
_UNPACKERS: dict[str, Callable[[IO[bytes]], IO[bytes] | gzip.GzipFile]] = {
    "osm.gz": lambda file: gzip.GzipFile(fileobj=file),
    "osm.bz2": bz2.BZ2File,
}


def deleted_in(path: Path, syntax: str) -> set[tuple[str, int]]:
    """Each as `n` or `w`, and its id. JOSM keeps them in the file until they are uploaded."""
    check_unpacked(path, path.stat().st_size, path.stat().st_size)
    deleted, size, text = set(), 0, b""
    with path.open("rb") as packed:
        file = _UNPACKERS[syntax](packed) if syntax in _UNPACKERS else packed
        while chunk := file.read(_CHUNK_BYTES):
            size += len(chunk)
            check_unpacked(path, size, packed.tell())
            # Without its zero bytes, UTF-16 reads as ASCII.
            text = text[-_LONGEST_TAG:] + chunk.replace(b"\0", b"")
            for element in _DELETED.finditer(text) if b"delete" in text else ():
                if found := _ID.search(element[0]):
                    deleted.add((chr(element[1][0]), int(found[1])))
    return deleted
