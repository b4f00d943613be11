"""Share batches between the calling thread and worker processes on this machine.

The caller starts on the work at once, and a worker gets a batch only once it has loaded, so short
work never waits for a process. Whatever a worker fails at, the caller does itself.

The standard pools cannot do this. They also fork, which is unsafe once Polars has threads, or else
run the user's script again in each worker, which needs a `__main__` guard.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import TypeAlias

from bathtub.analysis.groups.batches import Batch, perform

# Each batch's number with its packed results, as they come.
Finished: TypeAlias = Generator[tuple[int, bytes], None, None]

# Work that is over within this many seconds starts no process.
_PATIENCE = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def available() -> int:
    """The cores that this process may use, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count or 1, math.ceil(quota / period))
    return count or 1


def share(batches: Sequence[Batch], jobs: int) -> Finished:
    """Do every batch, on up to `jobs` cores. Closing the generator ends the workers."""
    waiting = deque(range(len(batches)))
    # None in place of the results hands a batch back.
    returned: SimpleQueue[tuple[int, bytes | None]] = SimpleQueue()
    count = min(jobs, len(batches)) - 1 if _can_start_python() else 0
    workers = [_Worker(batches, waiting, returned, rank) for rank in range(count)]
    try:
        for worker in workers:
            worker.start()
        for _ in batches:
            own = _take(waiting) if returned.empty() else None
            number, results = returned.get() if own is None else (own, None)
            yield number, results or batches[number].packed_results()
    finally:
        for worker in workers:
            worker.dismiss()
        for worker in filter(_Worker.is_alive, workers):
            worker.join()


def _can_start_python() -> bool:
    """In a frozen or embedding application, `sys.executable` is that application."""
    name = Path(sys.executable or "").name.lower()
    return name.startswith(("python", "pypy")) and not getattr(sys, "frozen", False)


def _take(waiting: deque[int]) -> int | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None


class _Worker(threading.Thread):
    """The thread that starts one process and feeds it."""

    def __init__(
        self,
        batches: Sequence[Batch],
        waiting: deque[int],
        returned: SimpleQueue[tuple[int, bytes | None]],
        rank: int,
    ) -> None:
        super().__init__(daemon=True)
        self._batches, self._waiting, self._returned, self._rank = batches, waiting, returned, rank
        self._dismissed = threading.Event()
        self._process: subprocess.Popen[bytes] | None = None

    def dismiss(self) -> None:
        self._dismissed.set()
        if self._process:
            self._process.kill()

    def run(self) -> None:
        if self._dismissed.wait(_PATIENCE) or len(self._waiting) <= self._rank:
            return
        # The caller meets any real fault again, when it does the batch itself.
        with suppress(Exception), _started() as self._process:
            try:
                if not self._dismissed.is_set():
                    self._feed(self._process)
            finally:
                self._process.kill()

    def _feed(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin
        assert process.stdout
        pickle.load(process.stdout)
        while (number := _take(self._waiting)) is not None:
            results = None
            try:
                pickle.dump(self._batches[number].parcel(), process.stdin)
                process.stdin.flush()
                results = pickle.load(process.stdout)
            finally:
                self._returned.put((number, results))


def _started() -> subprocess.Popen[bytes]:
    """Ctrl-C reaches it too, and it dies unheard. If the caller dies, its pipe closes."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def serve() -> None:
    """A worker process: say that it is ready, then answer each parcel with its results."""
    import bathtub.fitting.fitter  # noqa: F401

    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as replies:
        # A user's family may print, and that must stay out of the replies.
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        reply = b""
        while True:
            pickle.dump(reply, replies)
            replies.flush()
            reply = perform(pickle.load(sys.stdin.buffer))
