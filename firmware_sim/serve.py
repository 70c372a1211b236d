"""Runs the firmware against the wall clock, on a transport."""

import time

from advisor.link.transport import Transport
from firmware_sim.firmware import PERIOD_MS, Firmware

DEAD_MAN = 2.0
"""Seconds of silence from the advisor after which the train brakes."""
RETRY = 0.5
"""Seconds that lockstep waits for an answer."""


def serve(firmware: Firmware, transport: Transport, speed_up: float | None) -> None:
    """Reports until the link is lost. With no `speed_up`, each answer brings the next report."""
    heard = due = time.monotonic()
    while True:
        transport.write(firmware.tick())
        now = time.monotonic()
        # After a stall the schedule starts afresh, rather than catching up in a burst.
        due = max(due + PERIOD_MS / 1000 / speed_up, now) if speed_up else now + RETRY
        while True:
            if data := transport.read(max(due - now, 0.0)):
                firmware.receive(data)
                heard = now
            now = time.monotonic()
            if now >= due or (not speed_up and firmware.is_answered):
                break
        if now > heard + DEAD_MAN:
            firmware.handle = -1.0
