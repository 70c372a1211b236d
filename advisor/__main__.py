"""Starts the `advisor` command, and `python -m advisor`, in a process that is theirs alone."""

import atexit
import gc
import os

YOUNG_OBJECTS = 100_000
"""How many may be made between two searches for cycles. Starting up makes fewer, and keeps them."""


def start() -> None:
    # Our matrices are tiny, and the threads that numpy starts for large ones spin on every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(YOUNG_OBJECTS)
    # Every file is closed by its owner, so the last search would find nothing worth the wait.
    atexit.register(gc.freeze)

    from advisor.cli.main import main

    main(prog_name="advisor")


if __name__ == "__main__":
    start()
