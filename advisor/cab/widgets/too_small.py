"""Stands in for the cab when the terminal cannot hold it."""

from textual.geometry import Size
from textual.widgets import Static

from advisor.words.language import _

SMALLEST = Size(80, 24)


class TooSmall(Static):
    def on_resize(self) -> None:
        width, height = self.app.size
        text = _(
            "The terminal is too small: {size}.\nThe cab needs {least}.\n"
            "Enlarge it, or press q to quit.",
            size=f"{width}×{height}",
            least=f"{SMALLEST.width}×{SMALLEST.height}",
        )
        self.update(text)
