"""A suite's results as JUnit XML."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from advisor.console.shell import command_line

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Result(NamedTuple):
    name: str
    seconds: float
    failures: list[str]
    record: str
    suite: str = ""
    """The file that a random run which failed was written to. It has no record."""
    trace: str = ""
    """The VCD file of a board's pins."""
    options: tuple[str, ...] = ()
    """What that suite needs on the command line."""

    @property
    def command(self) -> str:
        """The one that shows the run again."""
        if self.suite:
            return command_line("advisor", "hil", self.suite, *self.options)
        return command_line("advisor", "replay", self.record) if self.record else ""


def junit(suite: str, results: Sequence[Result]) -> bytes:
    def add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
        cleaned = {key: _NOT_IN_XML.sub(" ", str(value)) for key, value in attributes.items()}
        return ElementTree.SubElement(parent, tag, cleaned)

    root, failed = ElementTree.Element("testsuites"), sum(bool(r.failures) for r in results)
    total = f"{sum(result.seconds for result in results):.3f}"
    cases = add(
        root, "testsuite", name=suite, tests=len(results), failures=failed, errors=0, time=total
    )
    for result in results:
        case = add(
            cases, "testcase", classname=suite, name=result.name, time=f"{result.seconds:.3f}"
        )
        if result.failures:
            add(case, "failure", message="; ".join(result.failures))
        attached = f"\n[[ATTACHMENT|{result.trace}]]" if result.trace else ""
        add(case, "system-out").text = _NOT_IN_XML.sub(" ", result.command + attached)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))
