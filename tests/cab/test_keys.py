"""What the keys do, and how the cab ends."""

import pytest

from advisor.base.errors import InputError
from advisor.cab.app import CabApp
from advisor.run.controls import Controls
from tests.cab.driving import driving, synchronous
from tests.cab.fakes import FakeRun


@synchronous
async def test_the_handle_moves_in_tenths_from_where_the_run_has_it():
    run = FakeRun(controls=Controls(handle=-0.3))
    async with driving(run) as cab:
        await cab.shows("brake 30%")
        for keys, handle, shown in (
            (["up", "w", "up"], 0.0, "P coast"),
            (["W"], 0.1, "power 10%"),
            (["f", "up"], 1.0, "power 100%"),
            (["down", "s"], 0.8, "power 80%"),
            (["space"], 0.0, "P coast"),
            (["b", "down"], -1.0, "brake 100%"),
        ):
            await cab.press(*keys)
            assert run.controls.handle == handle
            await cab.shows(shown)


@synchronous
async def test_the_emergency_brake_also_takes_off_power():
    run = FakeRun(controls=Controls(handle=1.0))
    async with driving(run) as cab:
        await cab.press("e")
        assert (run.controls.emergency, run.controls.handle) == (True, -1.0)
        await cab.shows("EMERGENCY")


@synchronous
async def test_a_scripted_drivers_handle_is_the_one_shown():
    async with driving(FakeRun(scripted_handle=0.64)) as cab:
        await cab.shows("power 64%")


@synchronous
async def test_pause_speed_up_and_zoom():
    async with driving(FakeRun()) as cab:
        await cab.press("p")
        await cab.shows("PAUSED")
        await cab.press("p", "plus", "plus", "z")
        await cab.shows("×4", "2.0 km across")
        await cab.press("minus", "x", "x")
        await cab.shows("×2", "8.0 km across")


@synchronous
async def test_a_devices_time_cannot_be_touched():
    async with driving(FakeRun(owns_time=False)) as cab:
        await cab.press("p", "plus", "z")
        await cab.shows("2.0 km across")
        assert "pause" not in cab.text.lower()
        assert "×" not in cab.text
        await cab.press("question_mark")
        await cab.shows("The train is still running")
        assert "time faster" not in cab.text


@synchronous
async def test_help_fits_and_any_key_closes_it():
    run = FakeRun()
    async with driving(run) as cab:
        await cab.press("question_mark")
        await cab.shows("a notch towards power", "temporary restriction", "The train waits")
        await cab.press("f")
        await cab.until(lambda: "The train waits" not in cab.text)
        assert run.controls.handle == 0
        steps = run.steps
        await cab.until(lambda: run.steps > steps)


@synchronous
async def test_the_outcome_waits_for_a_key_other_than_the_brake():
    run = FakeRun()
    async with driving(run) as cab:
        run.finished = True
        await cab.shows("Arrived", "3.2 km/h", "1.4 m", "12 s late", "41.2 kWh")
        await cab.press("down", "b")
        assert cab.app.return_code is None
        await cab.press("enter")
        await cab.until(lambda: cab.app.return_code == 0)


@pytest.mark.parametrize("key", ["q", "ctrl+c"])
def test_quitting_in_mid_run(key):
    async def leave(pilot):
        while pilot.app.return_code is None:
            await pilot.press(key)

    app = CabApp(FakeRun(None, owns_time=False))
    app.run(headless=True, auto_pilot=leave)
    assert app.return_code == 0


def test_an_error_in_the_run_reaches_the_command():
    with pytest.raises(InputError, match="no such port"):
        CabApp(FakeRun(error=InputError("no such port"))).run(headless=True)
