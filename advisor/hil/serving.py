"""Puts the simulated train behind a real port, in a thread of its own."""

import contextlib
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from advisor.link.transport import BAUD, LinkError, Transport
from firmware_sim.firmware import Firmware
from firmware_sim.listener import Listener
from firmware_sim.serve import Server


class Wiring(NamedTuple):
    baud: int = BAUD
    is_tcp: bool = False
    """Loopback TCP takes the place of a pty. Windows has no pty, and always uses it."""


@contextlib.contextmanager
def served(train: Firmware, wiring: Wiring, real_time: bool) -> Iterator[str]:
    """Gives the port to open. It keeps its name when the train is unplugged and comes back."""
    address = "0"

    def listen() -> Transport:
        nonlocal address
        listener = Listener(address)
        address = listener.address
        return listener

    if wiring.is_tcp or sys.platform == "win32":
        with _serving(train, listen, real_time):
            yield f"socket://{address}"
    else:
        from firmware_sim.terminal import PseudoTerminal

        with tempfile.TemporaryDirectory() as folder:
            link = Path(folder, "train")
            with _serving(train, lambda: PseudoTerminal(link), real_time):
                yield str(link)


@contextlib.contextmanager
def _serving(train: Firmware, connect: Callable[[], Transport], real_time: bool) -> Iterator[None]:
    def serve() -> None:
        with contextlib.suppress(LinkError), contextlib.closing(server):
            server.serve(1.0 if real_time else None)

    server, thread = Server(train, connect), threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.is_stopping = True
        thread.join()
