"""Writes the report of a class."""

import os
import threading
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from advisor.base.errors import InputError, warn
from advisor.report.class_report import class_page, class_records
from advisor.report.csv_files import records_csv
from advisor.storage.database import data_folder
from advisor.storage.writing import write_file
from advisor.training.class_results import Assignment
from advisor.words.language import _


class Reporter:
    """It refuses a bad path at the start, and not when the class is over."""

    def __init__(self, path: Path | None) -> None:
        self._started, self._writing = datetime.now(), threading.Lock()
        self._page = path or Path(f"class-{self._started:%Y%m%d-%H%M%S}.html")
        self._is_written = False
        if self._page.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"--report: {self._page} is a page. End its name in .html.")
        if not (self._page.parent.is_dir() and os.access(self._page.parent, os.W_OK)):
            raise InputError(f"{self._page}: cannot write in its folder. Give another --report.")

    def write(self, assignments: Sequence[Assignment], *, has_ended: bool = False) -> str:
        """Returns what to tell the instructor. At the end, the data folder is the last resort."""
        # A copy, since runs go on ending while the page is drawn.
        assignments = [
            replace(x, runs=list(x.runs), troubles=list(x.troubles)) for x in assignments
        ]
        if not (records := class_records(assignments)):
            return _("No run has ended, so there is no report.")
        with self._writing:
            # The mark makes a spreadsheet read accents rightly.
            rows = b"\xef\xbb\xbf" + records_csv(records)
            page = class_page(assignments, self._started).encode()
            try:
                self._save(page, rows)
            except InputError as error:
                if not has_ended:
                    raise
                warn(str(error))
                self._page = data_folder() / self._page.name
                self._save(page, rows)
        return _("Wrote {page} and {rows}", page=self._page, rows=self._page.with_suffix(".csv"))

    def _save(self, page: bytes, rows: bytes) -> None:
        write_file(self._page, page)
        write_file(self._page.with_suffix(".csv"), rows)
        self._is_written = True

    def as_json(self, assignments: Sequence[Assignment]) -> dict[str, object]:
        page = self._page if self._is_written else None
        paths = {"html": page and str(page), "csv": page and str(page.with_suffix(".csv"))}
        return {**paths, "runs": class_records(assignments)}
