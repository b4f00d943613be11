"""Groups cut into batches, and how a batch and its results travel between processes."""

import io
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from bathtub._version import __version__
from bathtub.data import LifeData
from bathtub.data.rows import Labels
from bathtub.errors import BathtubError, DataError
from bathtub.families import registry
from bathtub.families.family import Family

Groups: TypeAlias = LifeData | Mapping[Any, LifeData]
# One result for each data set. It is pickled, so it is a module's function or a partial of one.
Work: TypeAlias = Callable[[Sequence[LifeData], Sequence[type[Family]]], Sequence[Any]]


def separated(groups: Groups) -> dict[Any, LifeData]:
    """The data of each group, from either form in which they can be given."""
    if isinstance(groups, LifeData):
        return groups.by_group()
    if not isinstance(groups, Mapping):
        raise DataError(
            f"Expected groups, not {type(groups).__name__}. Give a mapping such as "
            '{"A": data_a, "B": data_b}, or bathtub.read(file, group="COLUMN").'
        )
    for name, data in groups.items():
        if not isinstance(data, LifeData):
            raise DataError(
                f"Group {name!r} is a {type(data).__name__}, not LifeData. Build it with "
                "bathtub.LifeData(failures=..., survivors=...) or bathtub.read(file)."
            )
    return dict(groups)


def pooled(datasets: Sequence[LifeData], names: Labels) -> LifeData:
    """All the units as one data set, with one of `names` for each data set as its group."""
    columns = zip(*((d.lower, d.upper, d.count, d.entry) for d in datasets), strict=True)
    group = names.take(np.repeat(np.arange(len(datasets)), [len(d.lower) for d in datasets]))
    unit = next((data.unit for data in datasets if data.unit), None)
    return LifeData.from_intervals(*map(np.concatenate, columns), group=group, unit=unit)


def cut(datasets: Sequence[LifeData], most_groups: int, most_rows: int) -> Iterator[list[int]]:
    """The places of each batch's data sets: like sizes together, and the largest first.

    A fit's last digits depend on its neighbours in the batch, so only the data decide the cuts.
    """
    order = sorted(range(len(datasets)), key=lambda place: -len(datasets[place].lower))
    first = 0
    while first < len(order):
        size = max(min(most_groups, most_rows // len(datasets[order[first]].lower)), 1)
        yield order[first : first + size]
        first += size


@dataclass(frozen=True)
class Batch:
    """Work on a few data sets.

    Its results are packed without the data and the families, so that they come back holding the
    caller's own objects, not copies.
    """

    work: Work
    datasets: Sequence[LifeData]
    families: Sequence[type[Family]]

    def packed_results(self) -> bytes:
        stream = io.BytesIO()
        _Packer(stream, self).dump(self.work(self.datasets, self.families))
        return stream.getvalue()

    def unpacked(self, results: bytes) -> Sequence[Any]:
        unpacked: Sequence[Any] = _Unpacker(io.BytesIO(results), self).load()
        return unpacked

    def pickled(self) -> bytes:
        """What `perform` takes."""
        if all(family in registry.BUILT_IN for family in self.families):
            return pickle.dumps(self)
        # No other process could import a family that was defined in a script or a notebook.
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(self))
        except Exception as error:
            raise BathtubError(
                f"Your own family cannot be sent to the executor ({error}). Define it in a module "
                "that the workers can import, or leave out the executor."
            ) from error


def perform(pickled: bytes, version: str = __version__) -> bytes:
    """Do a batch that came from another process, and give its packed results."""
    if version != __version__:
        raise BathtubError(
            f"A worker has bathtub {__version__}, and the caller has {version}. "
            "Install the same version on both."
        )
    batch: Batch = pickle.loads(pickled)
    return batch.packed_results()


class _Packer(pickle.Pickler):
    def __init__(self, stream: io.BytesIO, batch: Batch) -> None:
        super().__init__(stream)
        given = (*batch.datasets, *batch.families)
        self._places = {id(each): place for place, each in enumerate(given)}

    def persistent_id(self, value: object) -> int | None:
        return self._places.get(id(value))


class _Unpacker(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, batch: Batch) -> None:
        super().__init__(stream)
        self.given = (*batch.datasets, *batch.families)

    def persistent_load(self, place: int) -> object:
        return self.given[place]
