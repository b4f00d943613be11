"""`bathtub fit`: one family in detail."""

from typing import Annotated

from bathtub.cli import options, output
from bathtub.cli.options import declare
from bathtub.cli.source import Source, takes_source


@takes_source
def fit(
    source: Source,
    family: Annotated[str, declare("NAME", "The family to fit. See: bathtub families")] = "weibull",
    fix: Annotated[
        list[str] | None, declare("NAME=VALUE", "Hold a parameter. Repeat for several.")
    ] = None,
    save: options.Save = None,
    as_json: output.JsonFlag = False,
    resolution: options.Resolution = None,
    limit: options.Limit = None,
    level: options.Level = 0.95,
    seed: options.Seed = 0,
) -> None:
    """Fit one family, and show its parameters and key figures."""
    from bathtub.families import registry
    from bathtub.inference import fitter
    from bathtub.reporting.screens import fit_screen
    from bathtub.storage import documents, formats, saving
    from bathtub.workflow.figures import key_figures

    chosen, fixed = registry.get(family), options.assignments("--fix", fix)
    options.check_level_and_seed(level, seed)
    output.check_outputs(source.paths, save)
    if save:
        saving.spare_other_files(save)
    data = output.read_data(source, as_json=as_json)
    with output.progress(f"Fitting the {chosen.title}") as step:
        result = fitter.fit(data, chosen, fixed=fixed, resolution=resolution, limit=limit)
        step("Finding the intervals")
        estimated = result.standard_errors or ()
        intervals = {name: result.interval(name, level, seed=seed) for name in estimated}
        figures = key_figures(result, level, seed)
    if save:
        saving.save(result, save)
    if as_json:
        document = {
            "input": output.input_json(source, data),
            "level": level,
            "seed": seed,
            **documents.fit_document(result),
            "intervals": {name: formats.INTERVAL.write(each) for name, each in intervals.items()},
            "figures": formats.FIGURES.write(figures),
        }
        output.show_json(document)
    else:
        output.show_sections(fit_screen(result, intervals, figures, level))
    if save:
        output.announce("the fit", save, as_json=as_json)
