"""Streams the tables of a GTFS feed, a zip or a folder. A country's are far larger than memory."""

import contextlib
import csv
import io
import itertools
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from advisor.base.errors import InputError
from advisor.importing.packing import check_unpacked

Row = dict[str, str]

LONGEST_ROW = 100_000
"""Characters."""
_SEPARATORS = ",;\t|"
_UNREADABLE = (OSError, EOFError, RuntimeError, csv.Error, zipfile.BadZipFile, zlib.error)


class FeedTables:
    def __init__(self, path: Path, advance: Callable[[float], None]) -> None:
        self.path, self._advance = path, advance

    def error(self, table: str, message: str) -> InputError:
        return InputError(f"{self.path}, {table}: {message}")

    def rows(
        self, name: str, columns: str, only: Container[str] | None = None, is_needed: bool = True
    ) -> Iterator[Row]:
        """`columns` must be there. With `only`, the rows whose first of those is among them."""
        try:
            with self._open(name) as found:
                if found is not None:
                    yield from self._read(name, *found, columns.split(), only)
                elif is_needed:
                    raise self.error(name, "the feed has no such table. Give a whole GTFS feed.")
        except UnicodeDecodeError:
            raise self.error(name, "this is not UTF-8, as GTFS must be. Save it so.") from None
        except _UNREADABLE as error:
            raise self.error(name, f"it cannot be read ({error}).") from None

    @contextlib.contextmanager
    def _open(self, name: str) -> Iterator[tuple[IO[bytes], int] | None]:
        if self.path.is_dir():
            if (file := self.path / name).is_file():
                check_unpacked(file, size := file.stat().st_size, size)
                with file.open("rb") as opened:
                    yield opened, size
                return
        else:
            with zipfile.ZipFile(self.path) as archive:
                # A zip's reader stops at the size that the directory gives, so that can be trusted.
                members = archive.infolist()
                check_unpacked(
                    self.path, sum(x.file_size for x in members), self.path.stat().st_size
                )
                for member in members:
                    if PurePosixPath(member.filename).name == name:
                        check_unpacked(self.path / name, member.file_size, member.compress_size)
                        with archive.open(member) as opened:
                            yield opened, member.file_size
                        return
        yield None

    def _lines(self, name: str, file: IO[bytes]) -> Iterator[str]:
        text = io.TextIOWrapper(file, "utf-8", newline="")
        while line := text.readline(LONGEST_ROW):
            if len(line) == LONGEST_ROW:
                raise self.error(name, f"a row is over {LONGEST_ROW:,} characters. Fetch it again.")
            yield line

    def _read(
        self, name: str, file: IO[bytes], size: int, needed: list[str], only: Container[str] | None
    ) -> Iterator[Row]:
        lines = self._lines(name, file)
        # A file that has been through two programs may have a byte-order mark from each.
        first = next(filter(str.strip, (line.lstrip("\ufeff") for line in lines)), "")
        separator = max(_SEPARATORS, key=first.count)
        # A spreadsheet may name its separator in a row of its own.
        opening = [] if first.lower().startswith("sep=") else [first]
        reader = csv.reader(
            itertools.chain(opening, lines), delimiter=separator, skipinitialspace=True
        )
        header = [cell.strip().lower() for cell in next(filter(None, reader), needed)]
        if lacking := [column for column in needed if column not in header]:
            raise self.error(name, f"there is no column '{lacking[0]}'.")
        key, done = header.index(needed[0]), 0
        for count, cells in enumerate(reader, 1):
            if len(cells) > key and cells[key] and (only is None or cells[key].strip() in only):
                yield defaultdict(str, zip(header, map(str.strip, cells), strict=False))
            if name == "stop_times.txt" and count % 100_000 == 0:
                self._advance((file.tell() - done) / size)
                done = file.tell()
