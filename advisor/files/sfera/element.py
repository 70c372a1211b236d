"""Checked access to a SFERA file's elements, whatever their namespace."""

import re
from datetime import UTC, datetime
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from advisor.files.limits import Range
from advisor.files.source import Source
from advisor.model.errors import InputError

_DURATION = re.compile(r"P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?")


class Node(NamedTuple):
    source: Source
    element: Element
    within: str = ""
    """The segment that it is in, for errors."""

    @classmethod
    def root_of(cls, source: Source) -> "Node":
        try:
            return cls(source, ElementTree.fromstring(source.text.lstrip(), forbid_dtd=True))
        except DefusedXmlException:
            raise source.error(
                "the XML has a DTD or entities, which are not read. Remove them."
            ) from None
        except (ParseError, ValueError, RecursionError) as error:
            raise source.error(f"this is not valid XML: {error}. Correct it there.") from None

    @property
    def tag(self) -> str:
        return self.element.tag.rpartition("}")[2]

    def all(self, *tags: str) -> list["Node"]:
        """Those with one of these tags, at any depth, in the file's order."""
        within = self.element.get("SP_ID") or self.within
        nodes = (Node(self.source, element, within) for element in self.element.iter())
        return [node for node in nodes if node.tag in tags]

    def get(self, *names: str) -> str | None:
        """The first of these attributes that is given. Versions differ in their names."""
        return next(filter(None, map(self.element.get, names)), None)

    def place(self) -> str:
        return f"segment '{self.within}', <{self.tag}>" if self.within else f"<{self.tag}>"

    def error(self, message: str) -> InputError:
        return self.source.error(message, self.place())

    def number(self, name: str, within: Range) -> float:
        try:
            value = float(self.get(name) or "") * within.scale
        except ValueError:
            raise self.error(f"'{name}' is missing or is not a number. Correct it.") from None
        if not within.admits(value):
            raise self.error(f"'{name}': {within.complaint(value)}")
        return value

    def time(self, *names: str) -> datetime | None:
        if (text := self.get(*names)) is None:
            return None
        try:
            time = datetime.fromisoformat(text)
        except ValueError:
            raise self.error(f"'{text:.40}' is not a time such as 2030-05-17T10:52:00Z.") from None
        return time if time.tzinfo else time.replace(tzinfo=UTC)

    def seconds(self, name: str) -> float | None:
        if (text := self.get(name)) is None:
            return None
        if (match := _DURATION.fullmatch(text)) is None:
            raise self.error(f"'{text:.40}' is not a duration such as PT1M30S.")
        return sum(
            float(n) * unit for n, unit in zip(match.groups("0"), (86400, 3600, 60, 1), strict=True)
        )
