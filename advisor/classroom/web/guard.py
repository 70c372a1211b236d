"""Who may come in, and how fast they may ask."""

import asyncio
import secrets
import time
from collections.abc import Callable
from enum import Enum, auto
from urllib.parse import urlsplit

from aiohttp import web

WRONG_CODE_DELAY = 1.0
"""Seconds. An address also earns one guess in this time."""
GUESSES_AT_ONCE = 5
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"
CODE_LENGTH = 8


class TokenBucket:
    """It refills evenly."""

    def __init__(
        self, size: float, per_second: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._size, self._per_second, self._clock = size, per_second, clock
        self._tokens, self._counted = size, clock()

    @property
    def tokens(self) -> float:
        return min(self._tokens + (self._clock() - self._counted) * self._per_second, self._size)

    def spend(self, cost: float = 1.0) -> bool:
        """False, and nothing is spent, if it has too few."""
        if (tokens := self.tokens) < cost:
            return False
        self._tokens, self._counted = tokens - cost, self._clock()
        return True


class Admission(Enum):
    GRANTED = auto()
    WRONG_CODE = auto()
    TOO_MANY_GUESSES = auto()


class CodeGuard:
    def __init__(self, code: str) -> None:
        self._code = _comparable(code)
        self._guessers: dict[str, TokenBucket] = {}

    async def admit(self, code: str, address: str) -> Admission:
        """An address with no guess left is not told whether its code is right. Otherwise it could
        guess many at once, and take the first answer."""
        guessers = {a: left for a, left in self._guessers.items() if left.tokens < GUESSES_AT_ONCE}
        self._guessers = guessers
        left = guessers.get(address) or TokenBucket(GUESSES_AT_ONCE, 1 / WRONG_CODE_DELAY)
        if left.tokens < 1:
            return Admission.TOO_MANY_GUESSES
        if secrets.compare_digest(_comparable(code), self._code):
            return Admission.GRANTED
        left.spend()
        guessers[address] = left
        await asyncio.sleep(WRONG_CODE_DELAY)
        return Admission.WRONG_CODE


def new_code() -> str:
    return "".join(secrets.choice(_UNMISTAKABLE) for _ in range(CODE_LENGTH))


def is_from_elsewhere(request: web.Request) -> bool:
    """A browser names the page's origin on every form and socket, and a page cannot forge it."""
    if (origin := request.headers.get("Origin")) is None:
        return False
    try:
        return urlsplit(origin).netloc.casefold() != request.host.casefold()
    except ValueError:
        return True


def _comparable(code: str) -> bytes:
    # A tablet's keyboard adds capitals and spaces.
    return code.strip().casefold().encode(errors="replace")
