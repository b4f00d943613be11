"""What a plot is of: data, a model, or a fit with both."""

from dataclasses import dataclass

from bathtub.analysis.result import Analysis
from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.evidence.ranking import Ranking
from bathtub.families.model import Model
from bathtub.fitting.result import Fit


@dataclass(frozen=True)
class Subject:
    """`fit` gives the model its band; `seed` is that of the analysis, so that the two agree."""

    data: LifeData | None = None
    model: Model | None = None
    fit: Fit | None = None
    seed: int = 0

    @property
    def unit(self) -> str | None:
        return self.data.unit if self.data else None

    @property
    def title(self) -> str:
        title: str = getattr(self.model, "title", "model")
        return title[0].upper() + title[1:]

    @property
    def start(self) -> float:
        """The youngest age observed. Model-free survival is that of the units which reach it."""
        if self.data is None:
            return 0.0
        return float(self.data.entry.min(where=self.data.upper > 0, initial=self.data.oldest_age))


def subject_of(source: object) -> Subject:
    if isinstance(source, LifeData):
        return Subject(data=source)
    if isinstance(source, Model):
        return Subject(model=source)
    if isinstance(source, Analysis):
        fit = source.recommended
        return Subject(source.data, fit.model if fit else None, fit, source.seed)
    fit = source.recommended if isinstance(source, Ranking) else source  # type: ignore[assignment]
    if isinstance(fit, Fit):
        return Subject(fit.data, fit.model, fit)
    # Graphical fits and the like.
    data, model = getattr(source, "data", None), getattr(source, "model", None)
    if isinstance(model, Model):
        return Subject(data if isinstance(data, LifeData) else None, model)
    raise DataError(
        f"Cannot plot a {type(source).__name__}. Give LifeData, a model, a fit or an analysis."
    )
