"""Shares work among the cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Done = TypeVar("Done")


def mapped(work: Callable[[Job], Done], jobs: Sequence[Job], *, is_long: bool) -> Iterator[Done]:
    """As `map`. Work that is not long is done here, before other processes would have started."""
    if not is_long or (cores := min(os.cpu_count() or 1, len(jobs))) < 2:
        yield from map(work, jobs)
        return
    pool = ProcessPoolExecutor(cores)
    try:
        yield from pool.map(work, jobs)
    finally:
        pool.shutdown(cancel_futures=True)
