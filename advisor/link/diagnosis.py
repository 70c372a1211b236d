"""Why the framer dropped a line, in words for whoever wrote the firmware."""

import re
from typing import NamedTuple

from advisor.link import frames, sentences
from advisor.link.framer import LONGEST_LINE, REPORT_START
from advisor.link.gpsd import LONGEST_REPORT
from advisor.link.kernels import fields

_START = re.compile(rb"[@$][A-Za-z]\w{1,7}[,*][ -~]*$")
_DAMAGED = re.compile(rb"[@$][A-Z]{3,5},|\*[0-9A-F]{8}$")
_JSON_END = re.compile(rb'":.*[\]}]$')


class Diagnosis(NamedTuple):
    kind: str
    """`checksum`, `field`, `length`, `incomplete`, `json`, `noise` or `type`."""
    cause: str


def diagnose(line: bytes) -> Diagnosis:
    """Of a line that the framer has rejected, without its line feed."""
    is_long, line = len(line) >= LONGEST_LINE, line.rstrip(b"\r")
    is_text = line.isascii() and line.decode().isprintable()
    if line.startswith(REPORT_START) and len(line) < LONGEST_REPORT - 1:
        return Diagnosis("json", "not a whole JSON object with a class")
    if is_long and is_text:
        is_report = line.startswith(REPORT_START) or _JSON_END.search(line[-LONGEST_LINE:])
        return Diagnosis(
            "length", f"too long: over {LONGEST_REPORT if is_report else LONGEST_LINE} bytes"
        )
    if re.search(rb"\*\w+\r[@$]", line):
        return Diagnosis("incomplete", "lines end in CR alone: end them in LF or CR LF")
    if match := _START.search(line[-LONGEST_LINE:]):
        return _of_frame(match[0])
    if is_text:
        return Diagnosis("incomplete", "no @ or $ at its start: other text, or the end of a line")
    if _DAMAGED.search(line[-LONGEST_LINE:]):
        return Diagnosis("noise", "noise in a frame: it has bytes that are not text")
    return Diagnosis("noise", "noise: check the baud rate, and that the device sends text")


def _of_frame(line: bytes) -> Diagnosis:
    head, star, given = line.rpartition(b"*")
    if not star:
        return Diagnosis("incomplete", "no * and checksum at its end")
    start, body = head[:1], head[1:].rpartition(head[:1])[2]
    expected = sentences.checksum(body) if start == b"$" else fields.checksum(body)
    if given.upper() != expected:
        return Diagnosis(
            "checksum", f"bad checksum {given.decode():.12}: expected {expected.decode()}"
        )
    return Diagnosis("field", frames.malformation(body))
