"""What a plot is of: data, a model, or a fit with both."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bathtub.data import LifeData
from bathtub.data.observed_ages import first_entry
from bathtub.errors import DataError
from bathtub.families.family import Family
from bathtub.inference.causes import CauseFits
from bathtub.messages.text import capitalised
from bathtub.models.estimate import Estimate
from bathtub.models.model import Model
from bathtub.selection.ranking import Ranking
from bathtub.workflow.figures import Figure
from bathtub.workflow.result import Analysis

MOST_CAUSES = 5


@dataclass(frozen=True)
class Subject:
    """`fit` gives the model its band; `seed` is that of the analysis, so that the two agree."""

    data: LifeData | None = None
    model: Model | None = None
    fit: Estimate | None = None
    seed: int = 0
    causes: Mapping[str, Model] = field(default_factory=dict)
    family: Family | None = None  # the recommended one, beside a flexible estimate
    figures: Mapping[str, Figure] | None = None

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
        return 0.0 if self.data is None else first_entry(self.data)


def subject_of(source: object) -> Subject:
    if isinstance(source, LifeData):
        return Subject(data=source)
    if isinstance(source, Model):
        return Subject(model=source)
    if isinstance(source, Analysis):
        fit, best = source.estimate, source.recommended
        family = best.model if best and best is not fit else None
        return Subject(
            source.data, fit.model if fit else None, fit, source.seed, {}, family, source.figures
        )
    if isinstance(source, Ranking):
        return subject_of(source.recommended)
    if isinstance(source, CauseFits):
        commonest = sorted(source.fits.items(), key=lambda each: -each[1].data.n_failures)
        causes = {name: fit.model for name, fit in commonest[:MOST_CAUSES]}
        return Subject(None, source.model, source, causes=causes)
    if isinstance(source, Estimate):
        return Subject(source.data, source.model, source)
    # Graphical fits and the like.
    data, model = getattr(source, "data", None), getattr(source, "model", None)
    if isinstance(model, Model):
        return Subject(data if isinstance(data, LifeData) else None, model)
    raise DataError(
        f"Cannot plot a {type(source).__name__}. Give LifeData, a model, a fit or an analysis."
    )
