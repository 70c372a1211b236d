"""Drawing one frame of the cab, against Textual's painting of it.

python -m benchmarks.cab
"""

import asyncio

from textual.geometry import Region

from advisor.cab.app import CabApp
from advisor.cab.screens.cab import CabScreen
from advisor.cab.widgets.panel import Panel
from advisor.cli.training import header_of
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import load_scenario
from advisor.onboard.advisor import Advisor
from advisor.training.exercise import Exercise
from advisor.training.mode import Mode
from benchmarks.speed import fastest


async def measure(name: str, size: tuple[int, int]) -> None:
    scenario = load_scenario(name)
    session = simulated_session(Advisor(scenario), scripted_driver("follow", scenario, 0, None), 0)
    exercise = Exercise(session, header_of(session, "", Mode.DEMO, None))
    for _ in range(1500):
        exercise.step()
    app = CabApp(exercise)
    async with app.run_test(size=size) as pilot:
        await pilot.pause(0.5)
        await pilot.press("p")
        screen = app.screen
        assert isinstance(screen, CabScreen)

        def paint() -> None:
            for panel in screen.query(Panel):
                panel.refresh()
                panel.render_lines(Region(0, 0, *panel.outer_size))

        ours, theirs = fastest(screen._update), fastest(paint)
    print(
        f"{name} at {size[0]}x{size[1]}: drawing {ours * 1e3:.1f} ms = {ours / theirs:.1f}x "
        f"painting every row, {theirs * 1e3:.1f} ms"
    )


if __name__ == "__main__":
    for case in (("regional", (80, 24)), ("single-track", (160, 48))):
        asyncio.run(measure(*case))
