"""Reads the railways out of a PBF or XML extract of any size, with osmium.

The file is read twice: for the railway's ways, then for their nodes. A PBF is handed over a few
blocks at a time, so that only those blocks' nodes are in memory. Osmium's filter by id would not
do: it takes a bit for every id up to the highest, which is 1.5 GB for any real extract.
"""

import contextlib
import tempfile
import zlib
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium
from osmium.io import File, FileBuffer, Reader
from osmium.osm import NODE, WAY, Node, Way

from advisor.base.errors import InputError
from advisor.importing.osm.network import Builder, Ids, MapNetwork
from advisor.importing.osm.xml_scan import deleted_in

PIECE_BYTES = 8_000_000
_LARGEST_BLOCK = 32 * 2**20
"""By the format's definition."""

Piece = File | FileBuffer


def read_extract(path: Path, syntax: str, advance: Callable[[float], None]) -> MapNetwork:
    """`syntax` is osmium's name for it, such as `pbf` or `osm.gz`."""
    builder, firsts = Builder(path), []
    try:
        deleted = set() if syntax == "pbf" else deleted_in(path, syntax)
        for piece, share in _pieces(path, syntax):
            _read_railway(piece, builder, deleted)
            firsts.append(next((node.id for node in osmium.FileProcessor(piece, NODE)), None))
            advance(share / 2)
        wanted = _shared_out(builder.unplaced(), firsts)
        for (piece, share), nodes in zip(_pieces(path, syntax), wanted, strict=True):
            if len(nodes):
                _read_places(piece, nodes, builder)
            advance(share / 2)
    except InputError:
        raise
    except (
        RuntimeError,
        ValueError,
        IndexError,
        OSError,
        EOFError,
        zlib.error,
        osmium.InvalidLocationError,
    ) as error:
        raise InputError(f"{path}: the map is damaged ({error}). Fetch it again.") from None
    return builder.network()


def _pieces(path: Path, syntax: str) -> Iterator[tuple[Piece, float]]:
    """Each with its share of the file."""
    if syntax != "pbf":
        # Absolute, since osmium takes a name that starts like a URL for one.
        yield File(str(path.absolute()), syntax), 1.0
        return
    blocks, size = _blocks(path), path.stat().st_size
    header, body = next(blocks), bytearray()
    for block in blocks:
        body += block
        if len(body) >= PIECE_BYTES:
            yield FileBuffer(header + body, syntax), len(body) / size
            body = bytearray()
    yield FileBuffer(header + body, syntax), len(body) / size


def _blocks(path: Path) -> Iterator[bytes]:
    """Each is a length, a BlobHeader of that length, and as many bytes as its field 3 says."""
    with path.open("rb") as file:
        while length := file.read(4):
            header = file.read(min(int.from_bytes(length), 2**16))
            size = at = 0
            while at < len(header):
                key, at = _varint(header, at)
                number, at = _varint(header, at)
                size = number if key == 3 << 3 else size
                at += number if key & 7 == 2 else 0
            if not 0 < size <= _LARGEST_BLOCK or len(blob := file.read(size)) < size:
                raise ValueError("a block is cut short")
            yield length + header + blob


def _varint(data: bytes, at: int) -> tuple[int, int]:
    number = shift = 0
    while data[at] & 0x80:
        number, shift, at = number | (data[at] & 0x7F) << shift, shift + 7, at + 1
    return number | data[at] << shift, at + 1


def _read_railway(piece: Piece, builder: Builder, deleted: set[tuple[str, int]]) -> None:
    railway = osmium.filter.KeyFilter("railway", "train", "subway", "light_rail", "tram")
    for element in osmium.FileProcessor(piece, NODE | WAY).with_filter(railway):
        is_hidden = isinstance(element, Node | Way) and not element.visible
        if is_hidden or (element.type_str(), element.id) in deleted:
            continue
        if isinstance(element, Node) and element.location.valid():
            builder.place(element.id, element.lat, element.lon)
            builder.node(element.id, dict(element.tags))
        elif isinstance(element, Way) and len(element.nodes):
            builder.way((node.ref for node in element.nodes), dict(element.tags))
            # Overpass's `out geom` gives the places with the way.
            for node in element.nodes if element.nodes[0].location.valid() else ():
                if node.location.valid():
                    builder.place(node.ref, node.lat, node.lon)


def _shared_out(nodes: Ids, firsts: list[int | None]) -> list[Ids]:
    """The nodes to look for in each piece. Extracts are sorted by id; any other gets them all."""
    starts = [first for first in firsts if first is not None]
    if not all(0 < first < second for first, second in pairwise(starts)):
        return [nodes[:0] if first is None else nodes for first in firsts]
    shares = iter(np.split(nodes, nodes.searchsorted(starts[1:])))
    return [nodes[:0] if first is None else next(shares) for first in firsts]


def _read_places(piece: Piece, nodes: Ids, builder: Builder) -> None:
    if nodes[0] < 0:
        # An editor gives new nodes negative ids, which osmium's index does not hold.
        wanted = set(nodes.tolist())
        for node in osmium.FileProcessor(piece, NODE):
            if isinstance(node, Node) and node.id in wanted:
                builder.place(node.id, node.lat, node.lon)
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        on_disk = f"sparse_file_array,{folder}/nodes"
        index = osmium.index.create_map(on_disk if isinstance(piece, File) else "sparse_mem_array")
        indexer = osmium.NodeLocationsForWays(index)
        # The first way makes the indexer sort what it has.
        for part, kinds in ((piece, NODE), (FileBuffer(b"w1\n", "opl"), WAY)):
            with Reader(part, kinds) as reader:
                osmium.apply(reader, indexer)
        for node_id in nodes.tolist():
            with contextlib.suppress(KeyError):
                place = index.get(node_id)
                builder.place(node_id, place.lat, place.lon)
