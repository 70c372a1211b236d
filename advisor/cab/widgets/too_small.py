"""Stands in for the cab when the terminal cannot hold it."""

from textual.geometry import Size
from textual.widgets import Static

SMALLEST = Size(80, 24)


class TooSmall(Static):
    def on_resize(self) -> None:
        width, height = self.app.size
        self.update(
            f"The terminal is too small: {width}×{height}.\n"
            f"The cab needs {SMALLEST.width}×{SMALLEST.height}.\n"
            "Enlarge it, or press q to quit."
        )
