"""The envelope of an NMEA 0183 sentence, which needs no parser: its type and its checksum."""

import functools
import operator
import re

KNOT = 1852 / 3600
POSITION_SENTENCES = ("RMC", "GNS", "GGA", "GLL")
"""The best first: RMC alone has a speed, and GGA may speak for GPS only."""
USED_SENTENCES = (*POSITION_SENTENCES, "VTG", "GST")
# An address that starts with P is a maker's own, and has no talker.
_ADDRESS = re.compile(rb"\$(?:[A-OQ-Z][A-Z0-9]([A-Z]{3})|(\w{1,8}))[,*]", re.IGNORECASE)


def sentence_type(line: bytes) -> str:
    """Without its talker, such as `RMC`; or `?`."""
    match = _ADDRESS.match(line)
    return (match[1] or match[2]).decode().upper() if match else "?"


def checksum(body: bytes) -> bytes:
    """Of what stands between `$` and `*`."""
    return b"%02X" % functools.reduce(operator.xor, body, 0)
