"""What the driver reads."""

import math

import pytest

from advisor.model.regime import Regime
from advisor.onboard.advice import Status
from advisor.run.controls import Controls
from tests.cab.driving import LARGE, SMALL, driving, synchronous
from tests.cab.fakes import FakeRun, instruction, moment, scenario


@pytest.mark.parametrize(("size", "scale"), [(SMALL, 1), (LARGE, 2)])
@synchronous
async def test_the_cab_is_complete(size, scale):
    async with driving(FakeRun(owns_time=False), size) as cab:
        await cab.shows_large("97", "COAST", "88", scale=scale)
        await cab.shows(
            "R 4415  UTE 2240  Ribeira > Castelo",
            "10:42:17  4 s early  link ok",
            "target 88",
            "permitted 112",
            "NORMAL",
            "30 km/h restriction at km 12.4",
            "then BRAKE to 30 in 640 m, 24 s",
            "◆ Castelo",
            "↗ 12",
            "41.2 kWh (plan 40.1)",
            "Castelo 2.7 km 10:45:04",
            "help",
        )


@synchronous
async def test_every_status_is_a_word():
    run = FakeRun()
    async with driving(run) as cab:
        for status in Status:
            run.moment = moment(status=status)
            await cab.shows(status.name)


@synchronous
async def test_braking_counts_down_the_metres():
    run = FakeRun(moment(now=instruction(Regime.BRAKE, 30), next=instruction(Regime.HOLD, 30)))
    async with driving(run) as cab:
        await cab.shows("640 m  to 30 km/h, then HOLD in 24 s")
        stop = {"now": instruction(Regime.BRAKE, 0), "next": instruction(Regime.STAND, 0)}
        run.moment = moment(3863, 50, distance=137.0, **stop)
        await cab.shows_large("BRAKE", "137m")
        await cab.shows("137 m to the mark")
        run.moment = moment(4007, 5, distance=0.0, **stop)
        await cab.shows("7 m past the mark")


@synchronous
async def test_a_standing_driver_is_told_when_and_how_to_move_off():
    power = instruction(Regime.POWER, 100)
    run = FakeRun(
        moment(0, 0, now=instruction(Regime.STAND, 0), next=power), controls=Controls(handle=-0.5)
    )
    async with driving(run) as cab:
        await cab.shows_large("STAND", "24")
        await cab.shows("depart in 24 s, then POWER to 100", "At 0, press f")
        run.moment = moment(0, 0, now=power)
        await cab.shows("Press f (full power) or hold ↑ to move off")
        await cab.press("f")
        await cab.until(lambda: "move off" not in cab.text)


@synchronous
async def test_withdrawn_advice_says_why_and_survives_unknown_figures():
    none = instruction(Regime.NONE, math.nan, "position lost")
    unknown = dict.fromkeys(("distance", "countdown", "arrival", "delay"), math.inf)
    async with driving(FakeRun(moment(now=none, next=none, **unknown))) as cab:
        await cab.shows_large("NO ADVICE")
        await cab.shows("Advice is withdrawn: position lost", "no estimate")


@synchronous
async def test_a_long_alert_is_shown_whole():
    alert = "Too fast to stop at Castelo: the mark will be missed by 23 m"
    async with driving(FakeRun(moment(alert=alert))) as cab:
        await cab.shows("Too fast to stop at Castelo", "missed by 23 m", "then BRAKE to 30")


@synchronous
async def test_a_silent_device_gets_no_advice():
    run = FakeRun(None, owns_time=False, link_state="waiting for the device")
    async with driving(run) as cab:
        await cab.shows("No sample yet: waiting for the device")
        run.moment = moment()
        await cab.shows("then BRAKE")
        run.moment, run.link_state = None, "link lost"
        await cab.shows("No samples are coming: link lost")
        assert "then BRAKE" not in cab.text


@synchronous
async def test_names_show_as_typed():
    odd = scenario(stop="[bold]", train="[/]", service="[red]=1+1")
    now = instruction(Regime.COAST, 88, "[@click=app.quit]<script>")
    async with driving(FakeRun(moment(on=odd, now=now, alert="[i]東京[/i]"), odd)) as cab:
        await cab.shows(
            "[red]=1+1  [/]  Ribeira > [bold]",
            "◆ [bold]",
            "next [bold]",
            "[@click=app.quit]<script>",
            "[i]東京[/i]",
        )


@synchronous
async def test_long_names_give_way_to_the_figures():
    wordy = scenario(stop="Llanfair" * 12, train="Unit " * 20)
    async with driving(FakeRun(moment(on=wordy), wordy)) as cab:
        await cab.shows("R 4415", "Ribeira", "4 s early  link ok", "… 2.7 km 10:45:04")


@synchronous
async def test_resizing():
    async with driving(FakeRun()) as cab:
        for width, height in ((79, 24), (100, 10)):
            await cab.resize(width, height)
            await cab.shows(f"too small: {width}×{height}", "80×24")
        await cab.resize(2, 2)
        await cab.resize(*LARGE)
        await cab.shows_large("COAST", scale=2)
        await cab.resize(*SMALL)
        await cab.shows_large("COAST")
