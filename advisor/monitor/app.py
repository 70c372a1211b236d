"""The live view. All that came on the wire is shown as `Text`, and so is never markup."""

from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual import work
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Footer, Static
from textual.worker import get_current_worker

from advisor.monitor.summary import fix_text, rejected_text
from advisor.monitor.tally import BYTES, printable
from advisor.monitor.watch import Watch

READ_TIMEOUT, REDRAW = 0.1, 0.25


class MonitorApp(App[None]):
    TITLE = "advisor monitor"
    ENABLE_COMMAND_PALETTE = False
    CSS = """
    #status { padding: 0 1; }
    VerticalScroll { border: round $primary 50%; border-title-color: $text; padding: 0 1; }
    VerticalScroll:focus { border: round $primary; }
    #received { height: auto; max-height: 55%; }
    #rejected { height: 1fr; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q", "quit", "quit"),
        Binding("ctrl+c", "quit", show=False, priority=True),
        Binding("space", "hold", "hold the view"),
    ]

    def __init__(self, name: str, watch: Watch) -> None:
        super().__init__()
        self._port_name, self._wire, self._is_held = printable(name), watch, False

    def compose(self) -> ComposeResult:
        yield Static(id="status")
        yield VerticalScroll(Static(id="types"), id="received")
        yield VerticalScroll(Static(id="rejections"), id="rejected")
        yield Footer()

    def on_mount(self) -> None:
        self.query_one("#received").border_title = "Received"
        self.redraw()
        self.set_interval(REDRAW, self.redraw)
        self._listen()

    def action_hold(self) -> None:
        self._is_held = not self._is_held
        self.redraw()

    def redraw(self) -> None:
        # The timer can fire once more while the screen is being taken down.
        if not self.is_running:
            return
        rates = self._wire.rates()
        self.query_one("#status", Static).update(self._status(rates[BYTES]))
        if not self._is_held:
            self.query_one("#types", Static).update(self._types(rates))
            self.query_one("#rejections", Static).update(self._rejections())
            self.query_one("#rejected").border_title = rejected_text(self._wire.tally).capitalize()

    @work(thread=True)
    def _listen(self) -> None:
        worker = get_current_worker()
        while not worker.is_cancelled:
            data = self._wire.read(READ_TIMEOUT)
            if not worker.is_cancelled:
                self.call_from_thread(self._wire.take, data)

    def _status(self, bytes_per_second: float) -> Text:
        watch, tally = self._wire, self._wire.tally
        text = Text.assemble(
            (self._port_name, "bold"), f"  {watch.seconds:.0f} s  {bytes_per_second:.0f} bytes/s"
        )
        if self._is_held:
            text.append("  HELD", "bold yellow")
        if trouble := (f"link lost: {watch.loss}" if watch.loss else tally.complaint):
            return text.append(f"\n{trouble}", "bold red")
        if not bytes_per_second:
            return text.append("\nnothing is coming", "yellow")
        return text.append(f"\n{fix_text(tally.fix) if tally.fix else ''}")

    def _types(self, rates: dict[str, float]) -> Table:
        table = Table(box=None, pad_edge=False, expand=True)
        table.add_column("Type", no_wrap=True)
        table.add_column("Count", justify="right", no_wrap=True)
        table.add_column("Per s", justify="right", no_wrap=True)
        table.add_column("Last (dim: not used)", ratio=1, overflow="fold")
        types = self._wire.tally.types
        for name in sorted(types, key=lambda name: (not types[name].is_used, name)):
            seen = types[name]
            table.add_row(
                *map(Text, (name, str(seen.count), f"{rates[name]:.1f}")),
                Text(
                    seen.last,
                    no_wrap=not seen.is_used,
                    overflow="fold" if seen.is_used else "ellipsis",
                ),
                style="" if seen.is_used else "dim",
            )
        return table

    def _rejections(self) -> Text:
        """The newest first."""
        text = Text(overflow="fold")
        for number, _, cause, line in reversed(self._wire.tally.rejections):
            text.append(f"line {number}: ").append(cause, "bold red").append(f"\n  {line}\n", "dim")
        return text
