"""Checked access to a SFERA file's elements, with a record of what has been read."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from advisor.base.errors import InputError
from advisor.files.core.limits import Range
from advisor.files.core.source import Source

OWN_TEXT = "#text"
"""Stands for an element's text among the names of its attributes."""
_XML_DURATION = re.compile(
    r"P(?=.)(?:0+Y)?(?:0+M)?(?:(\d{1,9})D)?"
    r"(?:T(?=.)(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}\.?\d*|\.\d+)S)?)?"
)
_YEARS = range(1900, 3000)


@dataclass
class Coverage:
    """What has become of a journey's content. `coverage` reports all that is not in it."""

    read: dict[Element, set[str]] = field(default_factory=dict)
    """The elements that were found, each with the attributes that were asked for."""
    settled: set[Element] = field(default_factory=set)
    """Those that are accounted for whole, with all that they hold."""
    unread: Counter[tuple[str, bool]] = field(default_factory=Counter)
    """What to report, and whether it could lower a limit or add a stop."""


class Node(NamedTuple):
    source: Source
    element: Element
    ledger: Coverage
    within: str = ""
    """The segment that it is in, for errors."""

    @classmethod
    def root_of(cls, source: Source) -> "Node":
        try:
            root = ElementTree.fromstring(source.text.lstrip(), forbid_dtd=True)
        except DefusedXmlException:
            raise source.error(
                "the XML has a DTD or entities, which are not read. Remove them."
            ) from None
        except (ParseError, ValueError, RecursionError) as error:
            raise source.error(f"this is not valid XML: {error}. Correct it there.") from None
        return cls(source, root, Coverage())

    @classmethod
    def message_of(cls, source: Source) -> "Node":
        """With bare names: no namespace, and none of the prefix that version 3.00 brought."""
        root = cls.root_of(source)
        for element in root.element.iter():
            element.tag = element.tag.rpartition("}")[2].removeprefix("teltsi_")
        return root

    @property
    def tag(self) -> str:
        return self.element.tag.rpartition("}")[2]

    @property
    def text(self) -> str:
        self.ledger.read.setdefault(self.element, set()).add(OWN_TEXT)
        return (self.element.text or "").strip()

    def all(self, *tags: str) -> list["Node"]:
        """Those with one of these tags, at any depth, in the file's order."""
        return [self._found(each) for each in self._below(tags)]

    def children(self, *tags: str) -> list["Node"]:
        return [self._found(each) for each in self.element if each.tag in tags]

    def where(self, tag: str, is_wanted: Callable[[Element], bool]) -> list["Node"]:
        """Those that are not wanted do not count as found."""
        return [self._found(each) for each in self.element.iter(tag) if is_wanted(each)]

    def first(self, *tags: str) -> "Node | None":
        return next(map(self._found, self._below(tags)), None)

    def text_of(self, tag: str) -> str:
        return node.text if (node := self.first(tag)) else ""

    def _below(self, tags: tuple[str, ...]) -> Iterator[Element]:
        if len(tags) == 1:
            return self.element.iter(tags[0])
        return (each for each in self.element.iter() if each.tag in tags)

    def _found(self, element: Element) -> "Node":
        self.ledger.read.setdefault(element, set())
        return Node(self.source, element, self.ledger, self.element.get("SP_ID") or self.within)

    def settle(self) -> None:
        """All of it is harmless, or is not meant for this train, direction or day."""
        self.ledger.settled.add(self.element)

    def leave(self, what: str, *, may_restrict: bool) -> None:
        """Has all of it reported as unread, in these words."""
        self.settle()
        self.remark(what, may_restrict=may_restrict)

    def remark(self, what: str, *, may_restrict: bool) -> None:
        """Has a part of its meaning reported as unread."""
        self.ledger.unread[what, may_restrict] += 1

    def get(self, *names: str) -> str | None:
        """The first of these attributes that is given. Versions differ in their names."""
        self.ledger.read.setdefault(self.element, set()).update(names)
        return next(filter(None, (self.element.get(name, "").strip() for name in names)), None)

    def has(self, name: str) -> bool:
        """Asking this does not count as reading it."""
        return bool(self.element.get(name, "").strip())

    def place(self) -> str:
        return f"segment '{self.within}', <{self.tag}>" if self.within else f"<{self.tag}>"

    def error(self, message: str) -> InputError:
        return self.source.error(message, self.place())

    def warn(self, message: str) -> None:
        self.source.warn(message, self.place())

    def choice(self, name: str, choices: Collection[str]) -> str | None:
        if (text := self.get(name)) is not None and text not in choices:
            raise self.error(f"'{name}' is '{text:.40}'. Give one of {', '.join(choices)}.")
        return text

    def flag(self, name: str) -> bool:
        return self.choice(name, ("true", "false", "1", "0")) in ("true", "1")

    def number(self, name: str, within: Range) -> float:
        try:
            value = float(self.get(name) or "") * within.scale
        except ValueError:
            raise self.error(f"'{name}' is missing or is not a number. Correct it.") from None
        if not within.admits(value):
            raise self.error(f"'{name}': {within.complaint(value)}")
        return value

    def optional(self, name: str, within: Range) -> float | None:
        return None if self.get(name) is None else self.number(name, within)

    def time(self, *names: str) -> datetime | None:
        if (text := self.get(*names)) is None:
            return None
        # XML may write midnight as the end of the day before.
        plain = text.replace("T24:00:00", "T00:00:00")
        try:
            time = datetime.fromisoformat(plain)
        except ValueError:
            raise self.error(f"'{text:.40}' is not a time such as 2030-05-17T10:52:00Z.") from None
        if time.year not in _YEARS:
            # The calendar's first or last day stands for "always", and would overflow in sums.
            time = datetime(min(max(time.year, _YEARS.start), _YEARS.stop), 1, 1)
        time += timedelta(days=plain != text)
        return time if time.tzinfo else time.replace(tzinfo=UTC)

    def seconds(self, name: str, within: Range) -> float | None:
        if (text := self.get(name)) is None:
            return None
        if (match := _XML_DURATION.fullmatch(text)) is None:
            raise self.error(f"'{text:.40}' is not a duration such as PT1M30S.")
        parts = zip(match.groups("0"), (86400, 3600, 60, 1), strict=True)
        if not within.admits(seconds := sum(float(n) * unit for n, unit in parts)):
            raise self.error(f"'{name}': {within.complaint(seconds)}")
        return seconds
