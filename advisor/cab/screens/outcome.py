"""How the run went."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.events import Key
from textual.screen import ModalScreen
from textual.widgets import Label

from advisor.cab import wording
from advisor.cab.keys import HANDLE_KEYS
from advisor.model.units import KMH
from advisor.run.state import Outcome


class OutcomeScreen(ModalScreen[None]):
    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self._outcome = outcome

    def compose(self) -> ComposeResult:
        outcome = self._outcome
        overspeed = round(outcome.overspeed / KMH, 1)
        figures = {
            "Worst overspeed": f"{overspeed} km/h" if overspeed > 0 else "none",
            "Worst stop error": f"{abs(outcome.stop_error):.1f} m",
            "Worst timekeeping": wording.punctuality(outcome.lateness),
            "Interventions": str(outcome.interventions or "none"),
            "Energy": f"{wording.kwh(outcome.energy)} kWh",
            "Time": wording.duration(outcome.time),
        }
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = "end of the run"
            yield Label("Arrived" if outcome.arrived else "Did not arrive", classes="heading")
            with Horizontal():
                yield Label("\n".join(figures), classes="meanings")
                yield Label("\n".join(figures.values()), classes="terms")
            yield Label("Press Enter to leave.", classes="closing")

    def on_key(self, event: Key) -> None:
        event.stop()
        # The driver's finger is often still on the brake as the train comes to rest.
        if self.is_active and not any(event.key in key.keys for key in HANDLE_KEYS):
            self.dismiss()
