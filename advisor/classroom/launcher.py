"""Starts the cabs' processes, and sees that they end."""

import asyncio
import contextlib
import multiprocessing
import socket
import sys
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.process import BaseProcess

from advisor.classroom.channel import Channel
from advisor.classroom.class_cab import run_cab
from advisor.classroom.messages import CabSetup, ExerciseMaker, FromCab, ToCab

LAST_BREATH = 2.0
"""Seconds that a cab has to exit, once it has said all that it will."""


class Launcher:
    """Where it can, it forks each cab from a process that has done the imports. A room then starts
    in seconds, and shares most of its memory."""

    def __init__(self, make_exercise: ExerciseMaker) -> None:
        self.make_exercise = make_exercise
        # Starting and joining block, and `multiprocessing` does not guard them against each other.
        self._thread = ThreadPoolExecutor(1)
        if sys.platform == "win32":
            self._context = multiprocessing.get_context("spawn")
        else:
            from multiprocessing import forkserver

            self._context = multiprocessing.get_context("forkserver")
            self._context.set_forkserver_preload([run_cab.__module__, make_exercise.__module__])
            forkserver.ensure_running()

    @contextlib.asynccontextmanager
    async def cab(self, setup: CabSetup) -> AsyncIterator[Channel[ToCab, FromCab]]:
        loop = asyncio.get_running_loop()
        ours, theirs = socket.socketpair()
        channel = await Channel[ToCab, FromCab].open(ours)
        process = self._context.Process(target=run_cab, args=(theirs, setup), name=setup.trainee)
        try:
            with theirs:
                await loop.run_in_executor(self._thread, process.start)
            yield channel
        finally:
            channel.abort()
            await loop.run_in_executor(self._thread, _reap, process)


def _reap(process: BaseProcess) -> None:
    if process.pid is not None:
        process.join(LAST_BREATH)
        process.kill()
        process.join()


def stop_forkserver() -> None:
    """`multiprocessing` has two processes of its own, which would outlive ours by a moment. It
    offers no public way to end them."""
    if sys.platform != "win32":
        from multiprocessing import forkserver, resource_tracker

        for module, name in ((forkserver, "_forkserver"), (resource_tracker, "_resource_tracker")):
            with contextlib.suppress(AttributeError, OSError):
                getattr(module, name)._stop()
