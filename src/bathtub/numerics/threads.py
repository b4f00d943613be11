"""Two threads for long data. NumPy releases the interpreter's lock while it computes."""

import os
from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import TypeVar

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")

# Rows at a time. On shorter arrays the threads spend their time waiting for the lock.
LONG_CHUNK = 32768
_FEWEST_PARTS = 4


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_shared(parts: int) -> bool:
    """Whether so many parts would go to two threads."""
    return parts >= _FEWEST_PARTS and _cores() > 1


def in_threads(work: Callable[[_Part], _Result], parts: Sequence[_Part]) -> list[_Result]:
    """The results in order, so that their sum does not depend on the number of cores."""
    if not is_shared(len(parts)):
        return [work(part) for part in parts]
    from concurrent.futures import ThreadPoolExecutor

    results: dict[int, _Result] = {}
    waiting = list(enumerate(parts))

    def drain() -> None:
        # Each takes the next part, so a thread that gets no core holds nothing up.
        while True:
            try:
                index, part = waiting.pop()
            except IndexError:
                return
            results[index] = work(part)

    with ThreadPoolExecutor(1) as pool:
        # The context carries NumPy's error state.
        other = pool.submit(copy_context().run, drain)
        drain()
        other.result()
    return [results[index] for index in range(len(parts))]
