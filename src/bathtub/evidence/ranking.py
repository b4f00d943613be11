"""`compare`: fit many families, rank them, and say which to use."""

import html
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from bathtub.data.life_data import LifeData, require_life_data
from bathtub.errors import DataError, FitError
from bathtub.evidence import recommendation_words as words
from bathtub.evidence.attempts import Attempts
from bathtub.evidence.recommendation import choose
from bathtub.evidence.verdict import Verdict, diagnose
from bathtub.families import registry
from bathtub.families.family import Family, limit_name
from bathtub.families.parameters import Domain
from bathtub.fitting.problem import Observations, checked_fixed
from bathtub.fitting.result import Fit

if TYPE_CHECKING:
    import polars

Families: TypeAlias = str | type[Family] | Iterable[str | type[Family]] | None

_HEADER = ("", "family", "params", "loglik", "AICc", "AIC", "BIC", "hazard", "status")
_NUMERIC = range(2, 7)
_KEY = "* recommended, + about as good"


@dataclass(frozen=True, kw_only=True, repr=False)
class Ranking:
    """`fits` in order of AICc, and the one to base decisions on.

    `recommended` need not be `best`: `reason` says why it was chosen, `alternatives` are the fits
    that are about as good, and `cautions` say what to beware of. `skipped` gives the reason for
    each family that has no fit. `ranking["weibull"]` is that family's fit.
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
        """One row per fit, in order of AICc."""
        import polars

        return polars.DataFrame(
            [
                {
                    "family": fit.family,
                    "n_params": fit.n_params,
                    "loglik": fit.loglik,
                    "aicc": fit.aicc,
                    "aic": fit.aic,
                    "bic": fit.bic,
                    "hazard_shape": fit.model.hazard_shape,
                    "status": fit.status,
                    "recommended": fit.family == self.recommended.family,
                }
                for fit in self.fits
            ]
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
        rows = [_HEADER, *self._cells()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = [
            "  ".join(
                cell.rjust(width) if index in _NUMERIC else cell.ljust(width)
                for index, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in rows
        ]
        remarks = [textwrap.fill(line, 88, subsequent_indent="  ") for line in self._remarks()]
        return "\n".join([*table, _KEY, "", *remarks])

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in self._cells())
        table = f"<thead><tr>{tagged('th', _HEADER)}</tr></thead><tbody>{body}</tbody>"
        return f"<div><table>{table}</table>{tagged('p', [_KEY, *self._remarks()])}</div>"


def compare(
    data: LifeData,
    families: Families = None,
    *,
    resolution: float | None = None,
    limit: float | None = None,
) -> Ranking:
    """Fit each family, rank the fits by AICc and recommend one.

    `families` is a list of names or classes, or "all"; by default, a dozen or so distinct ones.
    `resolution` is as in `fit`, and `limit` fixes the limit of the finite-life families. A family
    that cannot be fitted is skipped, and `FitError` is raised only if none can.
    """
    if limit is not None:
        reached = Observations(require_life_data(data), resolution).data.lower[-1]
        if Domain().checked("limit", limit) <= reached:
            raise DataError(
                f"The limit {limit:g} is not above {reached:g}, an age that a unit reached. "
                "Give a higher limit, or leave it to be estimated."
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
) -> list[Ranking | FitError]:
    """`compare` for each data set, fitted as one batch."""
    chosen = _chosen(families)
    if resolution is not None:
        resolution = Domain().checked("resolution", resolution)
    if limit is not None and not any(map(limit_name, chosen)):
        raise DataError("None of these families has a limit. Drop it, or add a family like fire.")
    attempts = Attempts(datasets, resolution)
    columns = [
        attempts.fit(family, checked_fixed(family, None, limit if limit_name(family) else None))
        for family in chosen
    ]
    return [_ranked(dict(zip(chosen, row, strict=True))) for row in zip(*columns, strict=True)]


def _chosen(families: Families) -> list[type[Family]]:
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


def _ranked(results: Mapping[type[Family], Fit | FitError]) -> Ranking | FitError:
    fits = sorted((r for r in results.values() if isinstance(r, Fit)), key=_rank)
    skipped = {family.name: str(r) for family, r in results.items() if isinstance(r, FitError)}
    if not fits:
        simplest = min(results, key=lambda family: len(family.parameter_names))
        opening = "No family can be fitted. " if len(results) > 1 else ""
        return FitError(opening + skipped[simplest.name])
    verdict = diagnose(fits[0].data)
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


def _rank(fit: Fit) -> tuple[float, float]:
    """With too few units for its correction, AICc is infinite and AIC decides."""
    return fit.aicc, fit.aic
