"""Draws the pictures of the cab from real runs: python docs/screenshot.py"""

import asyncio
import html
import re
from pathlib import Path

from textual.app import App

from advisor.cab.app import CabApp
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import load_scenario
from advisor.onboard.advisor import Advisor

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


async def cab() -> None:
    scenario = load_scenario("regional")
    run = simulated_session(Advisor(scenario), scripted_driver("follow", scenario, 0, None), 0)
    app = CabApp(run)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press(*"+++")
        while run.outcome().time < 85:
            await pilot.pause(0.02)
        await pilot.press(*"---")
        await pilot.pause(0.3)
        save(app, "cab.svg")


if __name__ == "__main__":
    asyncio.run(cab())
