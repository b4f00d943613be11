"""The HTML report of a `StressAnalysis`."""

from collections.abc import Mapping
from functools import partial

from bathtub.families.paper import PAPERS
from bathtub.inference.regression.conditions import described
from bathtub.inference.regression.fit import specification_of
from bathtub.messages import numbers
from bathtub.reporting import plots
from bathtub.reporting.pages import page
from bathtub.reporting.pictures import WIDE, picture
from bathtub.reporting.plots.stress_plots import (
    MOST_LEVELS,
    life_stress,
    probability_by_level,
    residuals,
)
from bathtub.reporting.stress.screen import decisions_of
from bathtub.workflow.single_fit.life_table import LifeTable, table_cells, table_remarks
from bathtub.workflow.stress import words
from bathtub.workflow.stress.cells import cells_of, typical_condition
from bathtub.workflow.stress.result import StressAnalysis

_MOST_STRESSES = 4


def stress_page(
    analysis: StressAnalysis,
    title: str | None,
    provenance: Mapping[str, str],
    table: LifeTable | None = None,
) -> str:
    fit, level = analysis.fit, analysis.level
    cells = cells_of(fit)
    estimate = analysis.estimate or fit.at(cells.conditions[0] if cells else typical_condition(fit))
    family, stepped = type(fit.model.baseline), bool(specification_of(fit).schedule)
    ranked = [*analysis.stresses, *(each.name for each in analysis.influences)]
    numeric = [name for name in dict.fromkeys(ranked) if fit.terms[name] != "categorical"]
    paper = family if family in PAPERS else None
    pictures = {"together": picture(partial(plots.probability, estimate, paper=paper, level=None))}
    if 0 < len(analysis.tested) <= MOST_LEVELS:
        pictures["levels"] = picture(partial(probability_by_level, estimate, level=level), WIDE)
    if not stepped:
        pictures["residuals"] = picture(partial(residuals, fit))
    size = [WIDE] if len(numeric) == 1 else []
    return page(
        "stress.html",
        title=title or "Life against stress",
        **provenance,
        life_table=table and {"grids": table_cells(table), "remarks": table_remarks(table)},
        analysis=analysis,
        data=analysis.data,
        level=numbers.level(level),
        headline=words.headline(analysis),
        model_line=words.model_line(analysis),
        sections=words.sections(analysis),
        decisions=decisions_of(analysis),
        condition=described(estimate.condition),
        names=list(estimate.condition),
        pictures=pictures,
        stresses={
            name: picture(partial(life_stress, estimate, name, level=level), *size)
            for name in numeric[:_MOST_STRESSES]
        },
    )
