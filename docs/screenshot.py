"""Draws the pictures of the cab from real runs: python -m docs.screenshot [SCENARIO]

SCENARIO is Erfurt to Weimar, imported as in docs/import.md. Without it, that picture is kept.
"""

import asyncio
import html
import re
import sys
from dataclasses import replace
from pathlib import Path

from textual.app import App

from advisor.cab.app import CabApp
from advisor.cli.start import menu
from tests.training.trainee import drive, exercise_of

_TEXT = re.compile(r'<text class="([^"]+-r\d+)" x="([\d.]+)" y="([\d.]+)"[^>]*>([^<]*)</text>')
_CELL_WIDTH = 12.2


def save(app: App[None], name: str) -> None:
    """Gives each character its own place, since viewers' fonts differ in their braille's width."""

    def placed(match: re.Match[str]) -> str:
        style, x, y, text = match.groups()
        cells = [(i, c) for i, c in enumerate(html.unescape(text)) if c.strip()]
        return "".join(
            f'<text class="{style}" x="{float(x) + _CELL_WIDTH * i:.0f}" y="{y}">'
            f"{html.escape(character)}</text>"
            for i, character in cells
        )

    picture = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL)
    picture = picture.replace("Fira Code", "DejaVu Sans Mono, Menlo, Consolas")
    Path(__file__).with_name(name).write_text(_TEXT.sub(placed, picture), encoding="utf-8")


async def start() -> None:
    app = CabApp(replace(menu(), trainee="Ana"))
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.pause(0.3)
        save(app, "start.svg")


async def driven(scenario: str, seconds: float, size: tuple[int, int], name: str) -> None:
    run = exercise_of(scenario)
    app = CabApp(run)
    async with app.run_test(size=size) as pilot:
        await pilot.press(*"++++")
        while run.session.outcome().time < seconds:
            await pilot.pause(0.02)
        await pilot.press(*"----")
        await pilot.pause(0.3)
        save(app, name)


async def cab() -> None:
    await driven("regional", 85, (80, 24), "cab.svg")
    for scenario in sys.argv[1:]:
        await driven(scenario, 150, (100, 28), "route.svg")


async def debrief() -> None:
    def errs(time: float, position: float, speed: float) -> float | None:
        return 1.0 if 5300 < position < 6450 else 0.0 if 9800 < position < 9870 else None

    run = exercise_of("lesson-3-coasting", errs)
    drive(run)
    app = CabApp(run)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.pause(1)
        save(app, "debrief.svg")


if __name__ == "__main__":
    for picture in (start, cab, debrief):
        asyncio.run(picture())
