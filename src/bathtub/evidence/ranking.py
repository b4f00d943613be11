"""`compare`: fit many families, rank them, and say which to use."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bathtub.data.life_data import LifeData
from bathtub.errors import DataError, FitError
from bathtub.families import registry
from bathtub.families.family import Family, limit_name
from bathtub.fitting.fitter import Fitter
from bathtub.fitting.problem import checked_fixed
from bathtub.fitting.result import Fit

if TYPE_CHECKING:
    import polars

Families = str | type[Family] | Iterable[str | type[Family]] | None


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """The fits in order of AICc, and the one to base decisions on."""

    fits: tuple[Fit, ...]
    skipped: Mapping[str, str] = field(hash=False)
    recommended: Fit
    reason: str
    alternatives: tuple[Fit, ...] = ()
    cautions: tuple[str, ...] = ()

    @property
    def best(self) -> Fit:
        return self.fits[0]

    def __getitem__(self, family: str | type[Family]) -> Fit:
        name = family if isinstance(family, str) else family.name
        for fit in self.fits:
            if fit.family == name:
                return fit
        raise KeyError(name)

    def to_frame(self) -> "polars.DataFrame":
        import polars

        return polars.DataFrame([{"family": f.family, "aicc": f.aicc} for f in self.fits])


def compare(
    data: LifeData,
    families: Families = None,
    *,
    resolution: float | None = None,
    limit: float | None = None,
) -> Ranking:
    """Fit each family, rank the fits by AICc and recommend one."""
    (result,) = compare_many([data], families, resolution=resolution, limit=limit)
    if isinstance(result, FitError):
        raise result
    return result


def compare_many(
    datasets: Sequence[LifeData],
    families: Families = None,
    *,
    resolution: float | None = None,
    limit: float | None = None,
) -> list[Ranking | FitError]:
    """`compare` for each data set, fitted as one batch."""
    fitter = Fitter(datasets, resolution)
    results = {}
    for family in _chosen(families):
        try:
            fixed = checked_fixed(family, None, limit if limit_name(family) else None)
            results[family.name] = fitter.fit(family, fixed)
        except DataError as error:
            results[family.name] = [FitError(str(error))] * len(datasets)
    return [_ranked({name: row[i] for name, row in results.items()}) for i in range(len(datasets))]


def _chosen(families: Families) -> list[type[Family]]:
    if families is None:
        return list(registry.DEFAULT)
    if isinstance(families, str | type):
        families = registry.names() if families == "all" else [families]
    return [registry.get(family) for family in families]


def _ranked(results: Mapping[str, Fit | FitError]) -> Ranking | FitError:
    fits = sorted((r for r in results.values() if isinstance(r, Fit)), key=lambda fit: fit.aicc)
    skipped = {name: str(r) for name, r in results.items() if isinstance(r, FitError)}
    if not fits:
        return FitError(next(iter(skipped.values())))
    pick = min(fits, key=lambda fit: fit.bic + 6 * (fit.model.support()[1] < float("inf")))
    reason = f"The {pick.model.title} describes the data best for its number of parameters."
    return Ranking(fits=tuple(fits), skipped=skipped, recommended=pick, reason=reason)
