"""`fit_groups`: one family, fitted to each of many groups."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from bathtub.data import LifeData
from bathtub.data.arguments import check_positive
from bathtub.errors import FitError
from bathtub.families import registry
from bathtub.families.family import Family, formulas
from bathtub.fitting.likelihood.observations import checked_fixed
from bathtub.inference.fit import Fit
from bathtub.inference.safe_fitter import SafeFitter
from bathtub.workflow.groups.batches import Groups, separated
from bathtub.workflow.groups.running import Runner

if TYPE_CHECKING:
    import polars

# Larger batches are no faster for each group, and share out less evenly.
_MOST_GROUPS, _MOST_ROWS = 125, 16_000


class GroupFits(Mapping[Any, Fit]):
    """The `Fit` of each group that has one, in the order given.

    Args:
        family: The family fitted.
        datasets: Each group's data, by name.
        results: Each group's fit, or the error that says why it has none.
    """

    def __init__(
        self,
        family: type[Family],
        datasets: Mapping[Any, LifeData],
        results: Sequence[Fit | FitError],
    ) -> None:
        pairs = list(zip(datasets, results, strict=True))
        self._family, self._datasets = family, datasets
        self._fits = {name: each for name, each in pairs if isinstance(each, Fit)}
        self._skipped = {name: str(each) for name, each in pairs if not isinstance(each, Fit)}

    @property
    def skipped(self) -> Mapping[Any, str]:
        """The reason for each group that has no fit."""
        return MappingProxyType(self._skipped)

    def __getitem__(self, group: Any) -> Fit:
        if group in self._skipped:
            raise KeyError(f"Group {group!r} has no fit. {self._skipped[group]}")
        return self._fits[group]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def to_frame(self) -> "polars.DataFrame":
        """One row per group, with a column per parameter. A skipped group has only its `reason`.

        Returns:
            A Polars data frame.
        """
        import polars

        schema = {"group": str, "n_units": int, "n_failures": int, "status": str, "loglik": float}
        taken = {*schema, "reason"}
        columns = {n: f"param_{n}" if n in taken else n for n in self._family.parameter_names}
        schema |= dict.fromkeys(columns.values(), float) | {"reason": str}
        rows = []
        for name, data in self._datasets.items():
            row = {"group": str(name), "n_units": data.n_units, "n_failures": data.n_failures}
            if fit := self._fits.get(name):
                row |= {"status": fit.status, "loglik": fit.loglik}
                row |= {columns[parameter]: value for parameter, value in fit.params.items()}
            else:
                row |= {"status": "skipped", "reason": self._skipped[name]}
            rows.append(row)
        return polars.DataFrame(rows, schema=schema)

    def __repr__(self) -> str:
        skipped = f", {len(self._skipped):,} skipped (see .skipped)" if self._skipped else ""
        return f"<GroupFits {self._family.name}: {len(self):,} fitted{skipped}>"


def fit_groups(
    groups: Groups,
    family: str | type[Family] = "weibull",
    *,
    executor: Any = None,
    jobs: int | None = None,
    fixed: Mapping[str, float] | None = None,
    resolution: float | None = None,
    limit: float | None = None,
) -> GroupFits:
    """Fit one family to each group, as `fit` would. One that gives no estimate is in `.skipped`.

    Args:
        groups: A mapping of names to `LifeData`, or one `LifeData` that has groups.
        family: A name from `bathtub.families.names()`, or a `Family` class.
        executor: A `concurrent.futures` executor or a Dask client to do the work. It stays open.
        jobs: The most cores to use when there is no executor; by default, all.
        fixed: Parameters to hold at given values, by name.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        limit: The age that no unit outlives, for finite-life families. By default it is estimated.

    Returns:
        The fits by group name.

    Raises:
        DataError: An argument is not valid.
    """
    datasets, runner, family = separated(groups), Runner(executor, jobs), registry.get(family)
    formulas(family)
    if resolution is not None:
        resolution = check_positive("resolution", resolution)
    work = partial(_fitted, fixed=checked_fixed(family, fixed, limit), resolution=resolution)
    results = runner.run(
        work, list(datasets.values()), [family], most_groups=_MOST_GROUPS, most_rows=_MOST_ROWS
    )
    return GroupFits(family, datasets, results)


def _fitted(
    datasets: Sequence[LifeData],
    families: Sequence[type[Family]],
    *,
    fixed: Mapping[str, float],
    resolution: float | None,
) -> list[Fit | FitError]:
    return SafeFitter(datasets, resolution).fit(families[0], fixed)
