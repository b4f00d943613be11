"""`compare`: fit many families, rank them, and say which to use."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from bathtub.data.arguments import check_positive
from bathtub.data.life_data import LifeData, require_life_data
from bathtub.errors import DataError, FitError
from bathtub.families import registry
from bathtub.families.family import Family, limit_name
from bathtub.families.simple import Weibull
from bathtub.fitting.likelihood.observations import Observations, checked_fixed
from bathtub.inference.fit import Fit
from bathtub.inference.safe_fitter import SafeFitter
from bathtub.messages.text import aligned, html_table, tagged
from bathtub.nonparametric.verdict import Verdict, diagnose
from bathtub.selection import recommendation_words as words
from bathtub.selection.failure_free import with_failure_free_period
from bathtub.selection.recommendation import choose

if TYPE_CHECKING:
    import polars

Families: TypeAlias = str | type[Family] | Iterable[str | type[Family]] | None

_HEADER = ("", "family", "params", "loglik", "AICc", "AIC", "BIC", "hazard", "status")
_KEY = "* recommended, + about as good"


@dataclass(frozen=True, kw_only=True, repr=False)
class Ranking:
    """The families compared, and the one to use. `ranking["weibull"]` is that family's fit.

    Args:
        fits: Every fit, in order of AICc.
        skipped: The reason for each that has no fit, by name.
        recommended: The fit to hand on. It need not be `best`.
        reason: Why it was chosen.
        alternatives: The fits that are about as good.
        cautions: What to beware of.
    """

    fits: tuple[Fit, ...]
    skipped: Mapping[str, str] = field(hash=False)
    recommended: Fit
    reason: str
    alternatives: tuple[Fit, ...] = ()
    cautions: tuple[str, ...] = ()
    # The verdict that the choice rested on, so that `analyze` need not reach it again.
    _verdict: Verdict | None = field(default=None, compare=False)

    @property
    def best(self) -> Fit:
        """The fit of lowest AICc, biased as that is towards finite lives and chance clusters."""
        return self.fits[0]

    def __getitem__(self, family: str | type[Family]) -> Fit:
        name = _name_of(family)
        for fit in self.fits:
            if fit.family == name:
                return fit
        if name in self.skipped:
            raise KeyError(f"{name} was skipped. {self.skipped[name]}")
        names = ", ".join(fit.family for fit in self.fits)
        raise KeyError(f"{family!r} was not compared. Choose from {names}.")

    def __contains__(self, family: object) -> bool:
        return any(family is fit or _name_of(family) == fit.family for fit in self.fits)

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)

    def to_frame(self) -> "polars.DataFrame":
        """One row per fit, in order of AICc.

        Returns:
            A Polars data frame.
        """
        import polars

        scores = "family", "n_params", "loglik", "aicc", "aic", "bic"
        return polars.DataFrame(
            {name: getattr(fit, name) for name in scores}
            | {"hazard_shape": fit.model.hazard_shape, "status": fit.status}
            | {"recommended": fit.family == self.recommended.family}
            for fit in self.fits
        )

    def _cells(self) -> list[tuple[str, ...]]:
        marks = {fit.family: "+" for fit in self.alternatives} | {self.recommended.family: "*"}
        return [
            (
                marks.get(fit.family, ""),
                fit.family,
                str(fit.n_params),
                *(f"{value:.2f}" for value in (fit.loglik, fit.aicc, fit.aic, fit.bic)),
                fit.model.hazard_shape,
                fit.status,
            )
            for fit in self.fits
        ]

    def _remarks(self) -> list[str]:
        return [
            f"Recommended: {self.recommended.family}. {self.reason}",
            *(f"Caution: {caution}" for caution in self.cautions),
            *(f"Skipped {name}: {why}" for name, why in self.skipped.items()),
        ]

    def __repr__(self) -> str:
        remarks = [textwrap.fill(line, 88, subsequent_indent="  ") for line in self._remarks()]
        return "\n".join([*aligned([_HEADER, *self._cells()], "llrrrrr"), _KEY, "", *remarks])

    def _repr_html_(self) -> str:
        table = html_table([_HEADER, *self._cells()])
        return f"<div>{table}{tagged('p', [_KEY, *self._remarks()])}</div>"


def compare(
    data: LifeData,
    families: Families = None,
    *,
    resolution: float | None = None,
    limit: float | None = None,
) -> Ranking:
    """Fit each family, rank the fits by AICc and recommend one. One with no fit is skipped.

    Args:
        data: The life data.
        families: Names or classes to compare, or "all". By default, a dozen or so distinct ones,
            and the three-parameter Weibull if the failures start late.
        resolution: The step to which exact ages were rounded. Each is then read as an interval.
        limit: The age that no unit outlives, for finite-life families. By default it is estimated.

    Returns:
        The ranking.

    Raises:
        DataError: An argument is not valid.
        FitError: No family can be fitted.

    Examples:
        >>> data = bt.datasets.load("aarset")
        >>> bt.compare(data, ["weibull", "additive_weibull"]).recommended.family
        'additive_weibull'
    """
    if limit is not None:
        Observations(require_life_data(data), resolution).check_limit(
            check_positive("limit", limit)
        )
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
    verdicts: Sequence[Verdict] | None = None,
) -> list[Ranking | FitError]:
    """`compare` for each data set, as one batch. `verdicts` are `diagnose`'s unless given."""
    chosen = chosen_families(families)
    if resolution is not None:
        resolution = check_positive("resolution", resolution)
    if limit is not None and not any(map(limit_name, chosen)):
        raise DataError("None of these families has a limit. Drop it, or add a family like fire.")
    fitter = SafeFitter(datasets, resolution)
    columns = [
        fitter.fit(family, checked_fixed(family, None, limit if limit_name(family) else None))
        for family in chosen
    ]
    results = [dict(zip(chosen, row, strict=True)) for row in zip(*columns, strict=True)]
    for each in results if chosen == list(registry.DEFAULT) else ():
        if shifted := with_failure_free_period(each[Weibull]):
            each[type(shifted.model)] = shifted
    given: Sequence[Verdict | None] = verdicts or [None] * len(results)
    return [_ranked(each, verdict) for each, verdict in zip(results, given, strict=True)]


def chosen_families(families: Families) -> list[type[Family]]:
    if families is None:
        return list(registry.DEFAULT)
    if isinstance(families, str) and families.strip().lower() == "all":
        families = registry.names()
    elif isinstance(families, str | type) or not isinstance(families, Iterable):
        families = [families]
    chosen = list(dict.fromkeys(map(registry.get, families)))
    if not chosen:
        raise DataError('There is no family to compare. Name some, or give "all".')
    names = [family.name for family in chosen]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise DataError(f"Two different families are named {twice!r}. Give each its own name.")
    return chosen


def _name_of(family: object) -> str:
    if isinstance(family, str):
        try:
            return registry.get(family).name
        except DataError:
            return family
    return str(getattr(family, "name", family))


def _ranked(
    results: Mapping[type[Family], Fit | FitError], verdict: Verdict | None
) -> Ranking | FitError:
    # With too few units for its correction, AICc is infinite and AIC decides.
    fits = sorted(
        (r for r in results.values() if isinstance(r, Fit)), key=lambda f: (f.aicc, f.aic)
    )
    skipped = {family.name: str(r) for family, r in results.items() if isinstance(r, FitError)}
    if not fits:
        simplest = min(results, key=lambda family: len(family.parameter_names))
        opening = "No family can be fitted. " if len(results) > 1 else ""
        return FitError(opening + skipped[simplest.name])
    verdict = verdict or diagnose(fits[0].data)
    choice = choose(fits, verdict)
    return Ranking(
        fits=tuple(fits),
        skipped=skipped,
        recommended=choice.chosen.fit,
        reason=words.reason(choice, fits),
        alternatives=tuple(each.fit for each in choice.alternatives),
        cautions=words.cautions(choice, verdict),
        _verdict=verdict,
    )


def verdict_of(ranking: Ranking) -> Verdict:
    return ranking._verdict or diagnose(ranking.recommended.data)
