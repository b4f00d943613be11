"""Fit a family to many data sets, so that whatever goes wrong costs only the fits it concerns."""

from collections.abc import Mapping, Sequence

from bathtub.data.life_data import LifeData
from bathtub.errors import BathtubError, FitError
from bathtub.families import registry
from bathtub.families.family import Family, formulas
from bathtub.inference.fit import Fit, observations_of
from bathtub.inference.fitter import Fitter


class SafeFitter:
    """A `Fitter` that returns every failure and raises none. `resolution` is already checked."""

    def __init__(self, datasets: Sequence[LifeData], resolution: float | None = None) -> None:
        self._datasets, self._resolution = datasets, resolution
        self._fitter = Fitter(datasets, resolution)

    def fit(self, family: type[Family], fixed: Mapping[str, float]) -> list[Fit | FitError]:
        # A family may be the user's own code, which can raise anything.
        try:
            formulas(family)
        except Exception as error:
            return [_explained(family, error)] * len(self._datasets)
        try:
            return [_sound(result) for result in self._fitter.fit(family, fixed)]
        except Exception as error:
            if len(self._datasets) == 1:
                return [_explained(family, error)]
        middle = len(self._datasets) // 2
        halves = self._datasets[:middle], self._datasets[middle:]
        return [r for half in halves for r in SafeFitter(half, self._resolution).fit(family, fixed)]


def _sound(result: Fit | FitError) -> Fit | FitError:
    """A formula that is no cumulative hazard can have a likelihood above that of any true one."""
    if isinstance(result, FitError) or type(result.model) in registry.BUILT_IN:
        return result
    data = observations_of(result).data
    ages = data.lower[data.lower > 0]
    hazard = result.model.cumulative_hazard([ages[0] * 1e-12, *ages[:: len(ages) // 64 + 1]])
    if hazard[0] >= -1e-9 and (hazard[1:] >= hazard[:-1] - 1e-9 * (1 + abs(hazard[:-1]))).all():
        return result
    return FitError(
        f"The formula of the {result.model.title} is no cumulative hazard at its estimate: it must "
        "start at 0 and never fall. Check the formula and the bounds of its parameters."
    )


def _explained(family: type[Family], error: Exception) -> FitError:
    if isinstance(error, BathtubError):
        return FitError(str(error))
    return FitError(f"Fitting the {family.title} raised {type(error).__name__}: {error}")
