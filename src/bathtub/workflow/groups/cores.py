"""Share batches between the calling thread and worker processes on this machine.

The caller starts on the work at once, so short work never waits for a process. Whatever the
workers have not finished, or fail at, the caller does itself.
"""

import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from typing import TypeAlias

import loky
from threadpoolctl import threadpool_limits

from bathtub.workflow.groups.batches import Batch, perform

# Each batch's number with its packed results, as they come.
Finished: TypeAlias = Generator[tuple[int, bytes], None, None]
# Work that is over within this many seconds starts no process.
_PATIENCE = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Ctrl-C is for the caller, which ends the workers. If it is killed, they time out.
_WORKER = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN), "timeout": 10}


def share(batches: Sequence[Batch], jobs: int) -> Finished:
    """Do every batch, on up to `jobs` cores. Closing the generator ends the workers."""
    futures: dict[int, Future[bytes]] = {}
    cleanup = ExitStack()

    def hire() -> None:
        # Without processes, or for a family that cannot travel, the caller goes on alone.
        with suppress(Exception):
            pool = loky.ProcessPoolExecutor(jobs - 1, env=_ONE_THREAD, **_WORKER)
            cleanup.callback(pool.shutdown, kill_workers=True)
            for number in range(len(batches) - 1, 0, -1):
                futures[number] = pool.submit(perform, batches[number].pickled())

    if len(batches) > 1:
        # The caller's idle BLAS threads would spin on the workers' cores.
        cleanup.enter_context(threadpool_limits(1, "blas"))
    timer = threading.Timer(_PATIENCE, hire if min(jobs, len(batches)) > 1 else bool)
    timer.start()
    try:
        for number, batch in enumerate(batches):
            future = futures.get(number)
            done = future and future.done() and not future.exception()
            yield number, future.result() if future and done else batch.packed_results()
    finally:
        timer.cancel()
        timer.join()
        cleanup.close()
