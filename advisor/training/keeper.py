"""Keeps a run: its record as it goes, and its line in the history."""

import os
from pathlib import Path

from advisor.base.errors import InputError
from advisor.training.debrief import Debrief
from advisor.training.header import Header
from advisor.training.history import History
from advisor.training.record import Recorder
from advisor.words.language import _


class Keeper:
    """The run is refused if the user gave a `path` that cannot be written. Any other trouble is
    reported, and the run goes on."""

    def __init__(self, header: Header, path: Path | None, *, in_blocks: bool = False) -> None:
        self._history, self._trouble = History(), ""
        self.recorder: Recorder | None = None
        self.number: int | None = None
        name = f"{header.started:%Y%m%d-%H%M%S}-{os.urandom(3).hex()}.run"
        try:
            if path is None:
                (self._history.folder / "runs").mkdir(parents=True, exist_ok=True)
            file = path or self._history.folder / "runs" / name
            self.recorder = Recorder(file, header, in_blocks=in_blocks)
            self.number = self._history.begin(header, self.recorder.path)
        except OSError as error:
            if path:
                raise InputError(f"{path}: {error.strerror}. Give a new file's name.") from None
            self._trouble = _("not recorded: {cause}", cause=error.strerror)
        except InputError as error:
            self._trouble = str(error)

    @property
    def trouble(self) -> str:
        if self.recorder and self.recorder.trouble:
            return _("recording stopped: {cause}", cause=self.recorder.trouble)
        return self._trouble

    def close(self, debrief: Debrief) -> None:
        if self.recorder:
            self.recorder.finish(debrief)
        try:
            if self.number is not None:
                self._history.finish(self.number, debrief)
        except InputError as error:
            self._trouble = str(error)
