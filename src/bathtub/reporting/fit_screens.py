"""What `bathtub fit` shows for each method, and the tables of `--b-life` and `--at`."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType

from bathtub.inference.fit import Fit
from bathtub.reporting.screens import fit_screen
from bathtub.reporting.terminal import bullets, section, table
from bathtub.workflow.figure_words import extrapolation_note
from bathtub.workflow.single_fit import words
from bathtub.workflow.single_fit.fitting import GroupComparison, SingleFit
from bathtub.workflow.single_fit.life_table import LifeTable, table_cells, table_remarks


def single_fit_screen(result: SingleFit) -> Iterator[RenderableType]:
    found = result.estimate
    if isinstance(found, Fit) and result.recipe.is_default:
        yield from fit_screen(found, result.intervals, result.figures, result.recipe.level)
        return
    yield section("Model", *words.method_lines(result))
    yield section("Fit", _grid(words.parameter_cells(result)))
    marked = any(each.extrapolated for each in result.figures.values())
    footnote = [f"* {extrapolation_note(found.data)}"] * marked
    yield section("Figures", _grid(words.figure_cells(result)), *footnote)
    if result.notes:
        yield section("Notes", bullets(result.notes))


def life_table_screen(asked: LifeTable | None, digits: int | None = None) -> list[RenderableType]:
    if asked is None:
        return []
    grids = [part for rows in table_cells(asked, digits) for part in ("", _grid(rows))][1:]
    return [section("Table", *grids, *table_remarks(asked))]


def groups_screen(groups: GroupComparison) -> RenderableType:
    header, *rows = words.group_cells(groups)
    grid = table(header, rows, align="l" + "r" * len(header))
    return section("Groups", grid, *words.group_lines(groups))


def _grid(cells: Sequence[Sequence[str]]) -> RenderableType:
    return table(cells[0], cells[1:], align="lrl")
