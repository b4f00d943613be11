"""`bathtub fit`: one family in detail."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from bathtub.cli import options, output, tables
from bathtub.cli.options import declare
from bathtub.cli.picture_files import check_picture_names, write_picture
from bathtub.cli.source import Source, takes_source
from bathtub.data.arguments import check_choice
from bathtub.errors import DataError

if TYPE_CHECKING:
    from bathtub.workflow.single_fit.fitting import Recipe

_HOW, _PLOTS = "Classical methods", "Plots: .png, .svg or .pdf; with --group, a curve each"
_METHODS = {name: name for name in ("mle", "rrx", "rry", "unbiased", "bayes")}
_RANKS = {"exact": "exact_median", "benard": "median", "mean": "mean"}
_TIES = {name: name for name in ("each", "highest")}
_BOUNDS = {"adjusted": None, "likelihood-ratio": "profile", "fisher": "wald"}
_BOUNDS |= {"bootstrap": "bootstrap"}
_SIDES = {name: name for name in ("both", "lower", "upper")}

_Method = declare("NAME", "mle; rrx or rry, rank regression on X or Y; unbiased.", _HOW)
_Ranks = declare("NAME", "For rank regression: exact (median ranks), benard or mean.", _HOW)
_Ties = declare("RULE", "Tied failures: each has a rank, or one point at the highest.", _HOW)
_Prior = declare("LOW,HIGH", "Bayesian: experience is 90% sure of a shape in this range.", _HOW)
_Bounds = declare("NAME", "adjusted (the default), likelihood-ratio, fisher or bootstrap.", _HOW)
_Side = declare("NAME", "both, or a one-sided bound: lower or upper.", _HOW)


@takes_source
def fit(
    source: Source,
    family: Annotated[str, declare("NAME", "The family to fit. See: bathtub families")] = "weibull",
    fix: Annotated[
        list[str] | None, declare("NAME=VALUE", "Hold a parameter. Repeat for several.")
    ] = None,
    save: options.Save = None,
    as_json: output.JsonFlag = False,
    b_life: tables.BLife = None,
    at: tables.At = None,
    given_age: tables.GivenAge = None,
    method: Annotated[str | None, _Method] = None,
    ranks: Annotated[str | None, _Ranks] = None,
    ties: Annotated[str | None, _Ties] = None,
    shape_prior: Annotated[str | None, _Prior] = None,
    bounds: Annotated[str | None, _Bounds] = None,
    side: Annotated[str | None, _Side] = None,
    plot: Annotated[Path | None, declare("OUT", "The family's probability paper.", _PLOTS)] = None,
    contours: Annotated[Path | None, declare("OUT", "Likelihood contours.", _PLOTS)] = None,
    resolution: options.Resolution = None,
    limit: options.Limit = None,
    level: options.Level = 0.95,
    seed: options.Seed = 0,
) -> None:
    """Fit one family, by maximum likelihood or a classical method."""
    from bathtub.families import registry
    from bathtub.inference.fit import Fit
    from bathtub.reporting import fit_screens
    from bathtub.storage import fit_documents, saving
    from bathtub.workflow.single_fit import fitting, words

    options.check_level_and_seed(level, seed)
    prior: Any = tuple(tables.numbers_of("--shape-prior", [shape_prior])) if shape_prior else None
    recipe = fitting.Recipe(
        family=registry.get(family),
        method=_chosen("--method", method, _METHODS) or ("bayes" if prior else "mle"),
        fixed=options.assignments("--fix", fix),
        positions=_chosen("--ranks", ranks, _RANKS),
        ties=_chosen("--ties", ties, _TIES),
        shape_range=prior,
        resolution=resolution,
        limit=limit,
        bounds=_chosen("--bounds", bounds, _BOUNDS),
        side=_chosen("--side", side, _SIDES) or "both",
        level=level,
        seed=seed,
    )
    wanted = tables.table_request(b_life, at, given_age)
    if contours and recipe.method != "mle":
        raise DataError("Contours are of the likelihood. Leave out --method and --shape-prior.")
    check_picture_names(plot, contours)
    output.check_outputs(source.paths, save, plot, contours)
    if save:
        saving.spare_other_files(save)
    data = output.read_data(source, as_json=as_json)
    with output.progress(f"Fitting the {recipe.family.title}"):
        result = fitting.fit_one(data, recipe)
        table = wanted.of(result.estimate, **recipe.how_to_bound)
        apart = (plot or contours) and len(data.group_names) > 1
        groups = fitting.compare_groups(data, recipe) if apart else None
    whole = result.estimate if isinstance(result.estimate, Fit) else result.estimate.model
    _draw(groups.fits if groups else result.estimate, recipe, plot, contours)
    if save:
        saving.save(whole, save)
    if as_json:
        document = fit_documents.single_fit_document(result) | tables.table_json(table)
        document |= {"groups": fit_documents.groups_document(groups)} if groups else {}
        output.show_json({"input": output.input_json(source, data), **document})
    else:
        output.show_sections(
            [
                *fit_screens.single_fit_screen(result),
                *fit_screens.life_table_screen(table, None if recipe.is_default else words.DIGITS),
                *([fit_screens.groups_screen(groups)] if groups else []),
            ]
        )
    saved = "the fit" if whole is result.estimate else "the model, without its bounds,"
    for what, path in ((saved, save), ("the plot", plot), ("the contours", contours)):
        if path:
            output.announce(what, path, as_json=as_json)


def _chosen(flag: str, given: str | None, meanings: Mapping[str, str | None]) -> Any:
    if given is None:
        return None
    check_choice(flag, name := given.strip().lower().replace("_", "-"), list(meanings))
    return meanings[name]


def _draw(subject: Any, recipe: "Recipe", plot: Path | None, contours: Path | None) -> None:
    if not (plot or contours):
        return
    from bathtub.families.paper import PAPERS
    from bathtub.reporting.plots import contour_plot, paper_plot

    paper = recipe.family if recipe.family in PAPERS else None
    # One edge of a two-sided band is the one-sided bound.
    level = recipe.level if recipe.side == "both" else 2 * recipe.level - 1
    if contours:
        write_picture(contours, lambda ax: contour_plot.contours(subject, ax, level=recipe.level))
    if plot:
        write_picture(
            plot,
            lambda ax: paper_plot.probability(
                subject, ax, paper=paper, level=level, method=recipe.bounds
            ),
        )
