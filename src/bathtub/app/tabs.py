"""A worker process for each browser tab, so that work can be stopped and memory given back.

The page holds the file and the settings. A worker only keeps what was worked out from them, so any
worker may be ended at any time: the page then sends its file again.
"""

import asyncio
import json
import subprocess
import sys
import time
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import suppress

import psutil

from bathtub.app.frames import LENGTH, frame

MOST_TABS = 8
_IDLE_SECONDS = 30 * 60
_WATCH_SECONDS = 0.1
_CRASHED = "The analysis stopped unexpectedly. Try again; the terminal may show the cause."
_CROWDED = f"{MOST_TABS} tabs are at work already. Try again when one is done."


class Worker:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self.process = process
        self.turn = asyncio.Lock()
        self.used = time.monotonic()
        self.last_words = _CRASHED

    @property
    def memory(self) -> int:
        with suppress(psutil.Error):
            return int(psutil.Process(self.process.pid).memory_info().rss)
        return 0

    async def exchange(self, parts: AsyncIterator[bytes]) -> AsyncGenerator[bytes, None]:
        stdin, stdout = self.process.stdin, self.process.stdout
        assert stdin
        assert stdout
        async for part in parts:
            stdin.write(part)
            await stdin.drain()
        while size := LENGTH.unpack(await stdout.readexactly(LENGTH.size))[0]:
            yield await stdout.readexactly(size)


class Tabs:
    """The workers by tab. Together they hold at most about `max_memory` bytes."""

    def __init__(self, max_memory: int) -> None:
        self._max_memory = max_memory
        self._workers: dict[str, Worker] = {}
        self._starting = asyncio.Lock()

    async def start(self, tab: str) -> Worker | None:
        """The tab's worker, or None if there is no room for another."""
        async with self._starting:
            if tab in self._workers and self._workers[tab].process.returncode is None:
                return self._workers[tab]
            self.stop(tab)
            if len(self._workers) >= MOST_TABS and not self._stop_longest_idle():
                return None
            # -P keeps modules in the user's folder from being taken for ours. In a session of its
            # own, the worker does not get the Ctrl-C that is meant for the server.
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "bathtub.app.worker"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            self._workers[tab] = Worker(process)
            return self._workers[tab]

    async def ask(
        self, tab: str, request: bytes, size: int = 0, upload: AsyncIterator[bytes] | None = None
    ) -> AsyncGenerator[bytes, None]:
        """Lines of JSON: the steps, then the reply. An upload is passed on as it arrives."""

        async def parts() -> AsyncIterator[bytes]:
            yield frame(request) + LENGTH.pack(size)
            if upload:
                async for part in upload:
                    yield part

        if (worker := await self.start(tab)) is None:
            yield _error(_CROWDED)
            return
        async with worker.turn:
            finished = False
            try:
                async for line in worker.exchange(parts()):
                    yield line
                finished = True
            except (EOFError, OSError, RuntimeError):
                yield _error(worker.last_words)
            finally:
                worker.used = time.monotonic()
                # Also when the page has left: nobody is waiting for this work.
                if not finished and self._workers.get(tab) is worker:
                    self.stop(tab)

    def stop(self, tab: str, last_words: str = "Cancelled.") -> None:
        if worker := self._workers.pop(tab, None):
            worker.last_words = last_words
            with suppress(ProcessLookupError):
                worker.process.kill()

    async def close(self) -> None:
        workers = dict(self._workers)
        for tab in workers:
            self.stop(tab, "bathtub was stopped.")
        for worker in workers.values():
            await worker.process.wait()

    async def watch(self) -> None:
        """End the workers that were forgotten, and any that memory cannot hold."""
        while True:
            await asyncio.sleep(_WATCH_SECONDS)
            self._stop_longest_idle(time.monotonic() - _IDLE_SECONDS)
            held = {tab: worker.memory for tab, worker in self._workers.items()}
            if sum(held.values()) > self._max_memory and not self._stop_longest_idle():
                self.stop(
                    max(held, key=held.__getitem__),
                    f"This needs more than the {self._max_memory / 1e6:,.0f} MB of memory that the "
                    "app may hold. Start bathtub serve with a larger --max-memory, or use bathtub "
                    "analyze.",
                )

    def _stop_longest_idle(self, before: float = float("inf")) -> bool:
        idle = [(w.used, tab) for tab, w in self._workers.items() if not w.turn.locked()]
        if found := bool(idle) and min(idle)[0] < before:
            self.stop(min(idle)[1])
        return found


def _error(message: str) -> bytes:
    return json.dumps({"error": message}).encode() + b"\n"
