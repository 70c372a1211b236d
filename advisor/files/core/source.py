"""Finds a file or a built-in, decodes it, and tells its syntax from its content."""

import codecs
import math
import os
import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from pathlib import Path
from typing import NamedTuple, TypeAlias

from advisor.base.errors import InputError, suggest, warn
from advisor.files.core.hints import NO_HINTS, Hints
from advisor.files.core.limits import MAX_FILE_BYTES, MEGABYTE
from advisor.storage.inputs import note_input

Location: TypeAlias = str | os.PathLike[str]

DATA = Path(__file__).parents[2] / "data"
_FOLDERS = {
    kind: f"{kind}s"
    for kind in ("line", "train", "vehicle", "scenario", "suite", "script", "network")
}
_FOLDERS |= {"price list": "prices", "loss table": "losses"}
_OPENING_CHARACTERS = 65536
# `sep=;` is how a spreadsheet names its delimiter.
_TOML_LINE = re.compile(r"(?!sep=)[\w\"'.-]+\s*=|\[\[?[\w. ]+\]\]?\s*(#|$)")
# Western words have no such runs: they are another code page, or UTF-8 with a stray byte.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4,20}|Ã[\x80-\xbf]")
_TERMINAL_CODE = re.compile(r"\x1b(\[[0-9;]*[A-Za-z])?")
_YAML_LINE = re.compile(r"%YAML|---(\s+#.*)?$|(schema|schema_version|paths|trains|vehicles):")
# Keys come in any order, so the first may be anything.
_ANY_KEY = re.compile(r"[\w\"' $-]{1,80}:(\s|$)")
_SCHEMA_VERSION = re.compile(r"^ {0,8}[\"']?schema_version[\"']? *: ", re.MULTILINE)
_ZIP, _XLS = b"PK\3\4", b"\xd0\xcf\x11\xe0"

XML_TRACK = re.compile(r"<(\w+:)?(gpx|kml|TrainingCenterDatabase)\b")


class Syntax(Enum):
    TABLE = "a table"
    WORKBOOK = "a workbook"
    TOML = "TOML"
    JSON = "JSON"
    XML = "XML"
    YAML = "YAML"


TABLES = (Syntax.TABLE, Syntax.WORKBOOK)


class Source(NamedTuple):
    path: Path
    text: str
    syntax: Syntax
    hints: Hints = NO_HINTS
    data: bytes = b""
    """Of a workbook, which has no text."""
    sheet: str = ""

    @property
    def workbook_type(self) -> str:
        """`xlsx`, `ods` or `xls`."""
        if self.data.startswith(_XLS):
            return "xls"
        # A zip names its parts in the clear, in a directory at its end.
        is_ods = b"META-INF/manifest.xml" in self.data and b"[Content_Types].xml" not in self.data
        return "ods" if is_ods else "xlsx"

    @property
    def form(self) -> str:
        """The syntax, in words."""
        is_workbook = self.syntax is Syntax.WORKBOOK
        return f"an {self.workbook_type} workbook" if is_workbook else self.syntax.value

    def error(self, message: str, *place: str) -> InputError:
        sheet = [f"sheet '{self.sheet}'"] if self.sheet else []
        return InputError(f"{', '.join((str(self.path), *sheet, *place))}: {message}")

    def warn(self, message: str, *place: str) -> None:
        warn(str(self.error(message, *place)))

    def pick(self, names: Sequence[str], what: str) -> int:
        """The index of the only one, or of the one that the hints name."""
        wanted = [name.casefold() for name in self.hints.pick]
        found = [i for i, name in enumerate(names) if len(names) == 1 or name.casefold() in wanted]
        if len(found) != 1:
            listed = ", ".join(f"'{name}'" for name in names[:8])
            raise self.error(f"the file has several {what}: {listed}. Choose one with --pick.")
        return found[0]

    @property
    def is_xml_track(self) -> bool:
        return self.syntax is Syntax.XML and bool(XML_TRACK.search(self.text[:65536]))

    def refuse_a_ride(self) -> None:
        if self.is_xml_track:
            raise self.error("this is a recorded ride. Make a line of it with `advisor import`.")

    def expect(
        self, syntaxes: Sequence[Syntax], rule: str, remedy: str = "Check the file's name."
    ) -> None:
        """`rule` says what is wanted, such as `a scenario is TOML`."""
        if self.syntax not in syntaxes:
            raise self.error(f"this reads as {self.form}, but {rule}. {remedy}")


def built_in_names(kind: str) -> list[str]:
    """The names of the built-ins of a kind, such as `line`. Lessons come first."""

    def rank(name: str) -> tuple[float, str]:
        return int(name.split("-")[1]) if name.startswith("lesson-") else math.inf, name

    return sorted(_built_ins(kind), key=rank)


def locate(name: str, kind: str, folder: Path) -> Location:
    """What a name written in a file in `folder` refers to."""
    return name if name.casefold() in _built_ins(kind) else folder / name


def open_source(location: Location, kind: str, hints: Hints = NO_HINTS) -> Source:
    """A string that is a built-in's name means the built-in; anything else is a path."""
    built_in = _built_ins(kind).get(location.casefold()) if isinstance(location, str) else None
    if location == "":
        raise InputError(f"the name of the {kind} is empty. Give a name or a file.")
    path = built_in or Path(location)
    data = _read(path, kind)
    note_input(path)
    if data.startswith((_ZIP, _XLS)):
        return Source(path, "", Syntax.WORKBOOK, hints, data)
    text = _decode(data, path)
    return Source(path, text, _syntax_of(text, path), hints)


def _built_ins(kind: str) -> dict[str, Path]:
    if kind not in _FOLDERS:
        return {}
    return {path.stem: path for path in (DATA / _FOLDERS[kind]).iterdir()}


def _read(path: Path, kind: str) -> bytes:
    try:
        # A pipe has no size, so the read is bounded too.
        too_large = path.stat().st_size > MAX_FILE_BYTES
        with path.open("rb") as file:
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise _missing(path, kind) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a readable {kind} file.") from None
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be a file's name. Correct it.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is over {MAX_FILE_BYTES // MEGABYTE} MB. Split it.")
    return data


def _missing(path: Path, kind: str) -> InputError:
    names = built_in_names(kind)
    if names and not path.suffix:
        hint = suggest(path.name, names)
        return InputError(f"{path}: there is no such file or built-in {kind}. {hint}")
    siblings = sorted(other.name for other in path.parent.glob("*") if other.suffix == path.suffix)
    hint = suggest(path.name, siblings) if siblings else "Check the path."
    return InputError(f"{path}: there is no such file. {hint}")


def _decode(data: bytes, path: Path) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif data[1:2] == b"\0" or data[:1] == b"\0":
        encodings = ["utf-16-le" if data[:1] != b"\0" else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252" and (odd := _NOT_WESTERN.search(text)):
                row = text.count("\n", 0, odd.start()) + 1
                warn(f"{path}, row {row}: '{odd[0]}' may be misread. Save the file as UTF-8.")
            text = _TERMINAL_CODE.sub("", text)
            text = unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))
            return text.replace("\r\n", "\n").replace("\r", "\n")
    if data.startswith(b"\x1f\x8b"):
        raise InputError(f"{path}: this is compressed with gzip. Unpack it first.")
    raise InputError(
        f"{path}: this is not a text file. Save it as UTF-8 text, a table as CSV, xlsx or ods."
    )


def _syntax_of(text: str, path: Path) -> Syntax:
    stripped = map(str.strip, text[:_OPENING_CHARACTERS].split("\n"))
    lines = [line for line in stripped if line and not line.startswith("#")][:10]
    if not lines:
        raise InputError(f"{path}: the file is empty. Check that it was saved.")
    if lines[0].startswith("{"):
        return Syntax.JSON
    if lines[0].startswith("<"):
        return Syntax.XML
    if _YAML_LINE.match(lines[0]) or (_ANY_KEY.match(lines[0]) and _SCHEMA_VERSION.search(text)):
        return Syntax.YAML
    return Syntax.TOML if any(map(_TOML_LINE.match, lines)) else Syntax.TABLE
