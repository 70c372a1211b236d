"""Finds a file or a built-in, decodes it, and tells its syntax from its content."""

import codecs
import os
import re
from enum import Enum
from pathlib import Path
from typing import NamedTuple, TypeAlias

from advisor.files.limits import MAX_FILE_BYTES, MEGABYTE
from advisor.model.errors import InputError, suggest

Location: TypeAlias = str | os.PathLike[str]

_DATA = Path(__file__).parent.parent / "data"
_FOLDERS = {"line": "lines", "train": "trains", "scenario": "scenarios", "suite": "suites"}
_OPENING_CHARACTERS = 65536
# `sep=;` is how a spreadsheet names its delimiter.
_TOML_LINE = re.compile(r"(?!sep=)[\w\"'.-]+\s*=|\[\[?[\w. ]+\]\]?\s*(#|$)")


class Syntax(Enum):
    TABLE = "a table"
    TOML = "TOML"
    JSON = "JSON"
    XML = "XML"
    YAML = "YAML"


class Source(NamedTuple):
    path: Path
    text: str
    syntax: Syntax

    def error(self, message: str, *place: str) -> InputError:
        return InputError(f"{', '.join((str(self.path), *place))}: {message}")

    def wrong_syntax(self, expected: str, remedy: str = "Check the file's name.") -> InputError:
        return self.error(f"this reads as {self.syntax.value}, but {expected}. {remedy}")


def built_in_names(kind: str) -> list[str]:
    """The names of the built-ins of a kind: `line`, `train` or `scenario`."""
    return sorted(_built_ins(kind))


def locate(name: str, kind: str, folder: Path) -> Location:
    """What a name written in a file in `folder` refers to."""
    return name if name.casefold() in _built_ins(kind) else folder / name


def open_source(location: Location, kind: str) -> Source:
    """A string that is a built-in's name means the built-in; anything else is a path."""
    built_in = _built_ins(kind).get(location.casefold()) if isinstance(location, str) else None
    if location == "":
        raise InputError(f"the name of the {kind} is empty. Give a name or a file.")
    path = built_in or Path(location)
    text = _decode(_read(path, kind), path)
    return Source(path, text, _syntax_of(text, path))


def _built_ins(kind: str) -> dict[str, Path]:
    if kind not in _FOLDERS:
        return {}
    return {path.stem: path for path in (_DATA / _FOLDERS[kind]).iterdir()}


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
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text, a table as CSV.")


def _syntax_of(text: str, path: Path) -> Syntax:
    stripped = map(str.strip, text[:_OPENING_CHARACTERS].split("\n"))
    lines = [line for line in stripped if line and not line.startswith("#")][:10]
    if not lines:
        raise InputError(f"{path}: the file is empty. Check that it was saved.")
    if lines[0].startswith("{"):
        return Syntax.JSON
    if lines[0].startswith("<"):
        return Syntax.XML
    if lines[0].startswith(("%YAML", "schema:")) or lines[0] == "---":
        return Syntax.YAML
    return Syntax.TOML if any(map(_TOML_LINE.match, lines)) else Syntax.TABLE
