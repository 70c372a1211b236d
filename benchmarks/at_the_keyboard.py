"""Drives lessons in the real cab, in tmux and in real time, as a person does.

python -m benchmarks.at_the_keyboard [LESSON...]

It reads only the screen, looks once a second, acts a second after it has looked, and presses at
most five keys a second. It exits with 1 if a lesson is not passed.
"""

import re
import subprocess
import sys
import time
import uuid
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from advisor.files import built_in_names

GLANCE, KEY_TIME, LONGEST = 1.0, 0.2, 900.0
_HANDLE = r"(coast|power|brake)(?: (\d+)%)?"


def _notches(pattern: str, screen: str) -> int | None:
    if (found := re.search(pattern + _HANDLE, screen)) is None:
        return None
    return int(found[2] or 0) // 10 * (-1 if found[1] == "brake" else 1)


def _keys(held: int, advised: int) -> list[str]:
    """The fewest, from where the handle is or from one of the three keys that set it."""
    ways = [([], held), (["Space"], 0), (["f"], 10), (["b"], -10)]
    return min(
        (keys + ["Up" if advised > at else "Down"] * abs(advised - at) for keys, at in ways),
        key=len,
    )


def drive(lesson: str) -> str:
    """The line of the debrief that has the score and the verdict."""
    tmux = ["tmux", "-L", f"cab-{uuid.uuid4().hex}"]
    cab = [sys.executable, "-m", "advisor", "drive", lesson, "--no-record", "--lang", "en"]
    subprocess.run([*tmux, "-u", "new-session", "-d", "-x", "80", "-y", "24", *cab], check=True)
    seen: deque[int | None] = deque([None], maxlen=2)
    try:
        for _glance in range(round(LONGEST / GLANCE)):
            looked = time.monotonic()
            screen = subprocess.check_output([*tmux, "capture-pane", "-p"], text=True)
            if verdict := re.search(r"Score [\d.]+ of 100.*?\)", screen):
                return " ".join(verdict[0].split())
            seen.append(_notches("advice ◆ ", screen))
            held = _notches("P ", screen)
            if seen[0] is not None and held is not None:
                for key in _keys(held, seen[0])[: round(GLANCE / KEY_TIME)]:
                    subprocess.run([*tmux, "send-keys", key], check=True)
                    time.sleep(0.9 * KEY_TIME)
            time.sleep(max(looked + GLANCE - time.monotonic(), 0.0))
        return "it did not end"
    finally:
        subprocess.run([*tmux, "kill-server"], check=False)


def main(lessons: list[str]) -> bool:
    lessons = lessons or [n for n in built_in_names("scenario") if n.startswith("lesson")][:5]
    with ThreadPoolExecutor(len(lessons)) as pool:
        verdicts = list(pool.map(drive, lessons))
    for lesson, verdict in zip(lessons, verdicts, strict=True):
        print(f"{lesson}: {verdict}")
    return not all("Passed" in verdict for verdict in verdicts)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
