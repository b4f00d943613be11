"""The HTML report of a repair log."""

from functools import partial

from matplotlib.axes import Axes

from bathtub.data import LifeData
from bathtub.data.repair_data import checksum_of, in_service
from bathtub.errors import DataError
from bathtub.messages import numbers
from bathtub.nonparametric.repairs.mean_cumulative import mcf_difference
from bathtub.reporting import plots
from bathtub.reporting.pages import page
from bathtub.reporting.pictures import SMALL, WIDE, Drawing, picture
from bathtub.reporting.plots import repair_plots
from bathtub.reporting.plots.frame import with_unit
from bathtub.reporting.plots.lettering import literal
from bathtub.workflow.repairs import wording
from bathtub.workflow.repairs.result import RepairAnalysis

_WIDE = ("events", "mcf")


def repair_charts(analysis: RepairAnalysis) -> dict[str, Drawing]:
    """Every plot that these data allow, by name."""
    data, level = analysis.data, analysis.level
    if not data.has_ages:
        return {}
    drawings: dict[str, Drawing] = {"events": partial(repair_plots.events, analysis)}
    if not in_service(data).n_failures:
        return drawings
    mcf = partial(repair_plots.mcf, analysis, level=level)
    drawings |= {
        "mcf": mcf,
        "intensity": partial(repair_plots.intensity, analysis, level=level),
        "duane": partial(repair_plots.duane, analysis),
    }
    if data.cost is not None:
        drawings["mcf_cost"] = partial(mcf, cost=True)
    if analysis.groups:
        drawings["groups"] = partial(mcf, by_group=True)
        if len(groups := data.by_group()) == 2 and analysis.groups[0].difference:
            first, second = groups.values()
            drawings["difference"] = partial(
                repair_plots.mcf, mcf_difference(first, second, level=level)
            )
    if (overhaul := analysis.overhaul) and overhaul.time:
        drawings["overhaul"] = partial(_overhaul, analysis)
    return drawings


def _overhaul(analysis: RepairAnalysis, ax: Axes) -> None:
    assert analysis.overhaul
    data = analysis.data
    # The plot takes the unit and the oldest age from life data.
    observed = LifeData(survivors=[data.oldest_age], unit=data.unit)
    plots.decision(analysis.overhaul, ax, data=observed)
    literal(ax.set_xlabel(with_unit("Age at overhaul", data.unit)))


def repair_chart(kind: str, analysis: RepairAnalysis) -> Drawing:
    """The failure rate is the plot that `bathtub plot` draws unless told otherwise."""
    drawings = repair_charts(analysis)
    if (name := "intensity" if kind == "hazard" else kind) not in drawings:
        others = f"Choose from {', '.join(drawings)}." if drawings else "Totals have no plots."
        raise DataError(f"There is no {kind} plot of this repair log. {others}")
    return drawings[name]


def repair_page(analysis: RepairAnalysis, title: str | None, checksum: str | None) -> str:
    of_rows = checksum_of(analysis.data)
    return page(
        "repairs.html",
        title=title or "Failures and repairs",
        checksum=checksum or of_rows,
        checksum_of="the data's rows" if checksum in (None, of_rows) else "the input",
        analysis=analysis,
        data=analysis.data,
        level=numbers.level(analysis.level),
        wording=wording,
        pictures={
            name: picture(draw, WIDE if name in _WIDE else SMALL)
            for name, draw in repair_charts(analysis).items()
        },
    )
