"""What a plot is of: data, a model, or a fit with both."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bathtub.analysis.causes import CauseFits
from bathtub.analysis.result import Analysis
from bathtub.data import LifeData
from bathtub.errors import DataError
from bathtub.evidence.ranking import Ranking
from bathtub.families.model import Model
from bathtub.fitting.result import Fit
from bathtub.reporting.wording import capitalised

MOST_CAUSES = 5


@dataclass(frozen=True)
class Subject:
    """`fit` gives the model its band; `seed` is that of the analysis, so that the two agree."""

    data: LifeData | None = None
    model: Model | None = None
    fit: Fit | CauseFits | None = None
    seed: int = 0
    causes: Mapping[str, Model] = field(default_factory=dict)

    @property
    def unit(self) -> str | None:
        return self.data.unit if self.data else None

    @property
    def title(self) -> str:
        title: str = "all causes" if self.causes else getattr(self.model, "title", "model")
        return capitalised(title)

    @property
    def start(self) -> float:
        """The youngest age observed. Model-free survival is that of the units which reach it."""
        return 0.0 if self.data is None else self.data._first_in_service


def subject_of(source: object) -> Subject:
    if isinstance(source, LifeData):
        return Subject(data=source)
    if isinstance(source, Model):
        return Subject(model=source)
    if isinstance(source, Analysis):
        fit = source.recommended
        return Subject(source.data, fit.model if fit else None, fit, source.seed)
    if isinstance(source, Ranking):
        return subject_of(source.recommended)
    if isinstance(source, Fit):
        return Subject(source.data, source.model, source)
    if isinstance(source, CauseFits):
        commonest = sorted(source.fits.items(), key=lambda each: -each[1].data.n_failures)
        causes = {name: fit.model for name, fit in commonest[:MOST_CAUSES]}
        return Subject(None, source.model, source, causes=causes)
    # Graphical fits and the like.
    data, model = getattr(source, "data", None), getattr(source, "model", None)
    if isinstance(model, Model):
        return Subject(data if isinstance(data, LifeData) else None, model)
    raise DataError(
        f"Cannot plot a {type(source).__name__}. Give LifeData, a model, a fit or an analysis."
    )
