"""A room of trainees on loopback: how soon a key shows on the screen, and whether time keeps up.

python -m benchmarks.classroom [--trainees 24] [--seconds 60]

The real command serves the class, with the instructor's station on a terminal. Each trainee is a
socket that reads the screen as the page does, so a browser's own drawing is not counted. They
start over ten seconds, take power, and then move the handle a notch about once a second.
"""

import argparse
import asyncio
import contextlib
import os
import pty
import random
import re
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.cab import cpu_seconds
from tests.support.pages import Page, joined

LAPTOP, FOOTER = (124, 30), -4
STAGGER, UNDER_WAY = 10.0, 20.0
"""Seconds over which the trainees start, and for which each then drives unmeasured."""
TARGET = 0.150


@contextlib.contextmanager
def served(scenario: str, trainees: int) -> Iterator[tuple[str, int, int]]:
    """The link, the station's terminal and the server's process."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (36, 120))
    words = ["class", scenario, "--listen", "0", "--cabs", str(trainees), "--lang", "en"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [sys.executable, "-m", "advisor", *words, "--report", f"{folder}/class.html"],
            env=os.environ | {"ADVISOR_DATA": folder},
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
        ) as server,
    ):
        os.close(theirs)
        try:
            seen = b""
            while not (link := re.search(rb"(http://\S+)\r", seen)):
                seen += os.read(ours, 1 << 16)
            yield link[1].decode(), ours, server.pid
        finally:
            server.terminate()
            with contextlib.suppress(OSError):
                while os.read(ours, 1 << 16):
                    pass
            os.close(ours)


def family_cpu(process: int) -> float:
    lists = Path(f"/proc/{process}/task").glob("*/children")
    children = [int(child) for each in lists for child in each.read_text().split()]
    return cpu_seconds(process) + sum(map(family_cpu, children))


def clock_of(page: Page) -> int:
    found = re.search(r"(\d\d):(\d\d):(\d\d)", page.row(0))
    assert found, page.text
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3])


async def set_off(page: Page, delay: float) -> None:
    await asyncio.sleep(delay)
    await page.start()
    await page.shows("Press f (full power) or hold")
    await page.press("f")
    await asyncio.sleep(UNDER_WAY - 10)


async def timed_press(page: Page, key: str, shown: str) -> float:
    seen, pressed = asyncio.Event(), time.perf_counter()
    page.on_paint = lambda: seen.set() if shown in page.row(FOOTER) else None
    await page.press(key)
    await asyncio.wait_for(seen.wait(), 30)
    return time.perf_counter() - pressed


async def drive(page: Page, seconds: float, chance: random.Random) -> tuple[list[float], float]:
    """The wait for each key, and the run's seconds to one of the wall clock."""
    waits, started, clock = [], time.monotonic(), clock_of(page)
    await asyncio.sleep(chance.random())
    for key, percent in cycle((("down", 90), ("down", 80), ("up", 90), ("up", 100))):
        waits.append(await timed_press(page, key, f"power {percent}%"))
        await asyncio.sleep(chance.uniform(0.5, 1.5))
        if time.monotonic() > started + seconds:
            break
    return waits, (clock_of(page) - clock) / (time.monotonic() - started)


async def measure(link: str, terminal: int, server: int, trainees: int, seconds: float) -> None:
    asyncio.get_running_loop().add_reader(terminal, os.read, terminal, 1 << 16)
    async with contextlib.AsyncExitStack() as stack:
        names = (f"Trainee {number}" for number in range(trainees))
        pages = [await stack.enter_async_context(joined(link, x, LAPTOP)) for x in names]
        await asyncio.gather(*(page.shows("Press any key") for page in pages))
        await asyncio.gather(*(set_off(x, n / trainees * STAGGER) for n, x in enumerate(pages)))
        cpu, received, started = (
            family_cpu(server),
            sum(x.received for x in pages),
            time.monotonic(),
        )
        own, ours = cpu_seconds(server), time.process_time()
        drives = (drive(page, seconds, random.Random(n)) for n, page in enumerate(pages))
        waits_of_each, paces = zip(*await asyncio.gather(*drives), strict=True)
        elapsed = time.monotonic() - started
        cores = (family_cpu(server) - cpu) / elapsed
        own, ours = (cpu_seconds(server) - own) / elapsed, (time.process_time() - ours) / elapsed
        rate = (sum(page.received for page in pages) - received) / elapsed / trainees
    waits = np.concatenate(waits_of_each)
    median, most, worst = np.percentile(waits, [50, 95, 100]) * 1e3
    print(
        f"{trainees} trainees, {len(waits)} keys: {np.mean(waits <= TARGET):.1%} on screen within "
        f"{TARGET * 1e3:.0f} ms; median {median:.0f} ms, 95% {most:.0f} ms, worst {worst:.0f} ms\n"
        f"The runs' clocks, read in whole seconds, kept {np.mean(paces):.3f} of real time, "
        f"the slowest {min(paces):.3f}\n"
        f"The class took {cores:.2f} of {os.cpu_count()} cores, "
        f"and {rate / 1e3:.0f} kB/s a trainee\n"
        f"The server and station took {own:.2f} of that, and this benchmark {ours:.2f} more"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trainees", type=int, default=24)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    before = os.getloadavg()[0]
    with served("regional", options.trainees) as serving:
        asyncio.run(measure(*serving, options.trainees, options.seconds))
        print(f"Load average: {before:.1f} before, {os.getloadavg()[0]:.1f} at the end")


if __name__ == "__main__":
    main()
