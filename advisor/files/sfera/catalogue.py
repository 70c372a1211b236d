"""Finds the segments and trains that a journey names, in its own file or in others."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, canonicalize, tostring

from advisor.base.errors import InputError
from advisor.files.core import limits
from advisor.files.core.source import open_source
from advisor.files.core.unread import some_of
from advisor.files.sfera.coverage import report_unread
from advisor.files.sfera.element import Node

MOST_FILES = 20_000
_PREFIXES = {"SegmentProfile": "SP", "TrainCharacteristics": "TC"}
_HOLDS_ONE = re.compile(r"[<:](SegmentProfile|TrainCharacteristics)\s")


class Identity(NamedTuple):
    """A part that is empty was not given, and agrees with any."""

    name: str
    company: str
    country: str
    major: str
    minor: str

    @classmethod
    def of(cls, node: Node, prefix: str) -> "Identity":
        owner = next(iter(node.children("SP_Zone", "TC_RU_ID")), None)
        parts = (
            owner.text_of("IM_ID") or owner.text_of("TC_RU_ID") if owner else "",
            owner.text_of("NID_C") if owner else "",
            node.get(f"{prefix}_VersionMajor") or "",
            node.get(f"{prefix}_VersionMinor") or "",
        )
        return cls(node.get(f"{prefix}_ID") or "", *parts)

    def agrees(self, other: "Identity") -> bool:
        pairs = zip(self[1:], other[1:], strict=True)
        same = (not a or not b or a.lstrip("0") == b.lstrip("0") for a, b in pairs)
        return self.name == other.name and all(same)

    def __str__(self) -> str:
        version = ".".join(filter(None, (self.major, self.minor)))
        owner = "/".join(filter(None, (self.company, self.country)))
        return f"'{self.name}'{version and f' version {version}'}{owner and f' of {owner}'}"


class Catalogue:
    """The journey's own file comes first, then the named folder, then the journey's folder.
    A folder is opened only when something is still missing."""

    def __init__(self, root: Node) -> None:
        self._root = root
        named = root.source.hints.segments
        if named is not None and not named.is_dir():
            raise InputError(f"--segments: {named} is not a folder. Check the path.")
        self._folders = list(dict.fromkeys(filter(None, (named, root.source.path.parent))))
        self._shelves = [_shelf_of([root])]
        self._unreadable: list[str] = []
        self._used: dict[Element, Node] = {}

    @property
    def used(self) -> list[Node]:
        return list(self._used.values())

    def find(self, reference: Node, tag: str) -> Node | None:
        wanted = Identity.of(reference, _PREFIXES[tag])
        for shelf in self._each_shelf():
            found = [each for each in shelf[tag, wanted.name] if wanted.agrees(each[0])]
            if found:
                node = _latest(reference, wanted, found)._replace(within=wanted.name)
                self._used[node.element] = node
                return node
        return None

    def lack(self, reference: Node, tag: str) -> str:
        """Words for one that `find` did not find."""
        wanted = Identity.of(reference, _PREFIXES[tag])
        others = {str(each): None for shelf in self._shelves for each, _ in shelf[tag, wanted.name]}
        words = f"there is no <{tag}> {wanted} in the file or beside it"
        words += f" or in {self._folders[0]}" if len(self._folders) > 1 else ""
        words += f", only {some_of(list(others))}" if others else ""
        return words + (f" (unreadable: {some_of(self._unreadable)})" if self._unreadable else "")

    def report_unread(self) -> None:
        """All of the journey's file, and what it took from others, under the journey's name."""
        kinds = {node.tag for node in self.used}
        for node in self._root.all(*_PREFIXES):
            if node.element not in self._used:
                # A train that nothing refers to may still be meant, if there is no other.
                what = f"a <{node.tag}> that the journey does not refer to"
                node.leave(what, may_restrict=node.tag not in kinds)
        others = [n.element for n in self.used if n.source is not self._root.source]
        report_unread(self._root, [self._root.element, *others])

    def _each_shelf(self) -> Iterator["_Shelf"]:
        for index in range(len(self._folders) + 1):
            if index == len(self._shelves):
                self._shelves.append(_shelf_of(list(self._roots_in(self._folders[index - 1]))))
            yield self._shelves[index]

    def _roots_in(self, folder: Path) -> Iterator[Node]:
        own = self._root.source
        paths = sorted(path for path in folder.glob("*.[xX][mM][lL]") if path.is_file())
        size = sum(path.stat().st_size for path in paths)
        if len(paths) > MOST_FILES or size > limits.MAX_UNPACKED_BYTES:
            raise own.error(
                f"{folder} has over {MOST_FILES:,} XML files or "
                f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB of them. "
                "Put the journey's segments in a folder of their own, and give it with --segments."
            )
        for path in paths:
            try:
                if path != own.path:
                    source = open_source(path, "segment", own.hints)
                    if _HOLDS_ONE.search(source.text):
                        yield Node.message_of(source)._replace(ledger=self._root.ledger)
            except InputError:
                self._unreadable.append(path.name)


_Shelf = dict[tuple[str, str], list[tuple[Identity, Node]]]


def _shelf_of(roots: list[Node]) -> _Shelf:
    shelf: _Shelf = defaultdict(list)
    for root in roots:
        for node in root.all(*_PREFIXES):
            identity = Identity.of(node, _PREFIXES[node.tag])
            shelf[node.tag, identity.name].append((identity, node))
    return shelf


def _latest(reference: Node, wanted: Identity, found: list[tuple[Identity, Node]]) -> Node:
    """A reference may leave the minor version open. Two that still differ are never guessed at."""
    minor = max(identity.minor.zfill(20) for identity, _ in found)
    nodes = [node for identity, node in found if identity.minor.zfill(20) == minor]
    if len(nodes) > 1 and len(set(map(_content, nodes))) > 1:
        files = some_of(list(dict.fromkeys(node.source.path.name for node in nodes)))
        raise reference.error(
            f"{len(nodes)} different ones answer to {wanted}, in {files}. Keep one."
        )
    return nodes[0]


def _content(node: Node) -> str:
    try:
        return canonicalize(tostring(node.element, encoding="unicode"), strip_text=True)
    except RecursionError:
        raise node.error("it is nested too deeply. Correct it.") from None
