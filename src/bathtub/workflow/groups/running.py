"""Run batches on this machine's cores or on an executor, with the same results either way."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import closing
from typing import Any

import loky

from bathtub._version import __version__
from bathtub.data import LifeData
from bathtub.data.arguments import check_integer
from bathtub.errors import BathtubError, DataError
from bathtub.families.family import Family
from bathtub.workflow.groups import cores
from bathtub.workflow.groups.batches import Batch, Work, cut, perform


class Runner:
    """Where the work is done. `executor` and `jobs` are as the user gave them."""

    def __init__(self, executor: Any = None, jobs: int | None = None) -> None:
        if jobs is not None and executor is not None:
            raise DataError(
                "jobs limits this machine's cores, and an executor has workers of its own. "
                "Give one or the other."
            )
        self._jobs = None if jobs is None else check_integer("jobs", jobs, 1)
        self._executor = None if executor is None else _as_executor(executor)

    def run(
        self,
        work: Work,
        datasets: Sequence[LifeData],
        families: Sequence[type[Family]],
        *,
        most_groups: int,
        most_rows: int,
        progress: Callable[[int], None] | None = None,
    ) -> list[Any]:
        """One result for each data set, in order. `progress` hears how many are done."""
        places = list(cut(datasets, most_groups, most_rows))
        batches = [Batch(work, [datasets[place] for place in each], families) for each in places]
        if self._executor is None:
            finished = cores.share(batches, min(self._jobs or len(batches), loky.cpu_count()))
        else:
            finished = _on_executor(batches, self._executor)
        results: dict[int, Any] = {}
        with closing(finished):
            for number, packed in finished:
                results.update(zip(places[number], batches[number].unpacked(packed), strict=True))
                if progress:
                    progress(len(results))
        return [results[place] for place in range(len(datasets))]


def _as_executor(given: Any) -> Executor:
    if isinstance(given, type) or not callable(getattr(given, "submit", None)):
        raise DataError(
            f"executor is {given!r}. Give a concurrent.futures executor, such as "
            "ProcessPoolExecutor(4), or a Dask Client. For a number of cores, use jobs=."
        )
    # Without pure=False, Dask would take two equal batches for one task.
    executor: Executor = given.get_executor(pure=False) if hasattr(given, "get_executor") else given
    return executor


def _on_executor(batches: Sequence[Batch], executor: Executor) -> cores.Finished:
    numbers: dict[Future[bytes], int] = {}
    try:
        for number, future in enumerate(_submitted(batches, executor)):
            numbers[future] = number
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    except BathtubError:
        raise
    except Exception as error:
        raise BathtubError(_trouble(error)) from error
    finally:
        # The executor is the user's and stays open, but our unwanted work must not occupy it.
        for future in numbers:
            future.cancel()


def _submitted(batches: Sequence[Batch], executor: Executor) -> Iterator[Future[bytes]]:
    for batch in batches:
        if isinstance(executor, ThreadPoolExecutor):
            yield executor.submit(batch.packed_results)
        else:
            yield executor.submit(perform, batch.pickled(), __version__)


def _trouble(error: Exception) -> str:
    if isinstance(error, CancelledError):
        return "The work was cancelled, or the scheduler went away. Check it, and run this again."
    if isinstance(error, ImportError):
        return (
            f"A worker lacks a module ({error}). Install bathtub, and any module that defines a "
            "family of your own, wherever the executor runs."
        )
    return (
        f"The executor failed ({type(error).__name__}: {str(error).rstrip('.')}). Check that it is "
        "still running and that its workers have bathtub and enough memory, or leave it out."
    )
