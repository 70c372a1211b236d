"""What every panel of the driving screen shares."""

from typing import NamedTuple

from textual.geometry import Size

from advisor.cab.drawing.grid import TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.view import View

_REDRAW_INTERVAL = 0.5


class Border(NamedTuple):
    title: str = ""
    subtitle: str = ""
    ink: Ink = Ink.FRAME
    is_heavy: bool = False


class Panel:
    """It is drawn again only when its `essence` changes."""

    def draw(self, grid: TextGrid, view: View) -> None:
        """Fill a blank grid the size of the panel."""
        raise NotImplementedError

    def essence(self, view: View, size: Size) -> object:
        """All that the picture and its border depend on, as coarsely as they show it.

        This default suits a picture that moves all the time: it changes twice a second of the run.
        """
        return view.live and view.live.sample.time // _REDRAW_INTERVAL, view.shows_advice

    def border(self, view: View) -> Border:
        return Border()

    def action_at(self, x: int, view: View, size: Size) -> str | None:
        """What pointing at that column does, as an action of the cab's screen."""
        return None
