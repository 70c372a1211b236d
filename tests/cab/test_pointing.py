"""Driving by mouse or touch."""

import pytest
from textual.events import MouseMove, MouseScrollUp

from tests.cab.driving import LARGE, SMALL, driving, synchronous
from tests.cab.fakes import FakeRun


@pytest.mark.parametrize("size", [SMALL, LARGE])
@synchronous
async def test_each_hint_is_a_button(size):
    run = FakeRun()
    async with driving(run, size) as cab:
        await cab.shows("kWh")
        for text, handle in (("power", 1.0), ("↓", 0.9), ("space", 0.0), ("↑", 0.1), ("brake", -1)):
            await cab.tap(text)
            await cab.until(lambda handle=handle: run.controls.handle == handle)


@synchronous
async def test_the_handle_follows_a_drag_and_the_wheel():
    run = FakeRun()
    async with driving(run, LARGE) as cab:
        await cab.shows("B··········◆")
        x, y = cab.place_of("◆··········P")

        def send(kind, at, button):
            cab.app.post_message(kind(None, at, y - 2, 0, 0, button, False, False, False))

        await cab.pilot.mouse_down(offset=(x + 4, y))
        await cab.shows("power 40%")
        send(MouseMove, x - 7, 1)
        await cab.shows("brake 70%")
        await cab.pilot.mouse_up(offset=(x - 7, y))
        send(MouseMove, x + 9, 1)
        send(MouseScrollUp, x, 0)
        await cab.shows("brake 60%")


@synchronous
async def test_the_help_reaches_every_key_and_ending_takes_two_taps():
    async with driving(FakeRun()) as cab:
        await cab.shows("kWh")
        await cab.tap("help")
        await cab.shows("zoom out")
        await cab.tap("zoom out")
        await cab.shows("8.0 km across")
        await cab.tap("quit")
        await cab.shows("Tap it again")
        x, y = cab.place_of("quit")
        await cab.pilot.click(offset=(x, y), times=2)
        await cab.shows("Enter leave")
        await cab.tap("Enter leave")
        await cab.until(lambda: cab.app.return_code == 0)
