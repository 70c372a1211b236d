"""A satellite receiver, whichever feed it speaks."""

from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING

from advisor.link.fix import Fix
from advisor.link.gpsd import HOUSEKEEPING, GpsdReader, Report, parse_report
from advisor.link.sentences import POSITION_SENTENCES, sentence_type
from advisor.words.language import _

if TYPE_CHECKING:
    from advisor.link.nmea import NmeaReader

PATIENT_EPOCHS, PATIENT_LINES = 2, 40
"""A feed is told what it lacks after more of either, with no position among them."""
MOST_KINDS_NAMED = 5
_SEVERAL_AN_EPOCH = ("GSV", "GSA", "TXT")


class Receiver:
    def __init__(self) -> None:
        self.cause = ""
        """What was wrong with the last line, if it was rejected."""
        self._gpsd = GpsdReader()
        self._has_positions = self._has_no_device = False
        self._others: Counter[str] = Counter()
        """The epochs in which each type has come, until a position does."""
        self._lines, self._last_kind, self._needed = 0, "", ""

    def read(self, line: bytes) -> Fix | None:
        """Takes an intact NMEA sentence or gpsd report. None if it adds no fix. Never raises."""
        reader: NmeaReader | GpsdReader
        self.cause = ""
        if line.startswith(b"$"):
            reader, rejected = self._nmea, self._nmea.rejected
            self._note(sentence_type(line), POSITION_SENTENCES)
            fix = reader.read(line)
        elif report := parse_report(line):
            reader, rejected = self._gpsd, self._gpsd.rejected
            self._note_report(report)
            fix = reader.read(report)
        else:
            return None
        if reader.rejected > rejected:
            self.cause = reader.cause
        return fix

    @property
    def complaint(self) -> str:
        """Empty, unless the feed has so far sent nothing that could hold a position."""
        if self._has_positions:
            return ""
        if self._has_no_device:
            return _("gpsd has no receiver")
        epochs = max(self._others.values(), default=0)
        if epochs <= PATIENT_EPOCHS and self._lines <= PATIENT_LINES:
            return ""
        came = ", ".join(sorted(self._others))
        return _("the receiver sends only {came}: turn on {needed}", came=came, needed=self._needed)

    @cached_property
    def _nmea(self) -> "NmeaReader":
        from advisor.link.nmea import NmeaReader

        return NmeaReader()

    def _note_report(self, report: Report) -> None:
        if (kind := report["class"]) not in HOUSEKEEPING:
            self._note(kind if kind.isalnum() and len(kind) <= 8 else "?", ("TPV",))
        if kind != "WATCH":
            self._has_no_device = kind == "DEVICES" and not report.get("devices")

    def _note(self, kind: str, needed: tuple[str, ...]) -> None:
        self._has_positions |= kind in needed
        if self._has_positions:
            return
        self._lines, self._needed = self._lines + 1, "/".join(needed)
        is_same_epoch = kind == self._last_kind and kind in _SEVERAL_AN_EPOCH
        if not is_same_epoch and (kind in self._others or len(self._others) < MOST_KINDS_NAMED):
            self._others[kind] += 1
        self._last_kind = kind
