"""Likelihood contours: the pairs of parameters that the data allow, to compare designs."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from bathtub.errors import DataError
from bathtub.families.family import describe
from bathtub.inference.classical.contours import likelihood_contour
from bathtub.inference.fit import Fit
from bathtub.messages import numbers
from bathtub.messages.text import capitalised
from bathtub.reporting.plots import frame
from bathtub.reporting.plots.lettering import shortened

# An axis turns logarithmic when its values span this factor.
_WIDE = 8.0
_DASHES = ("-", "--", "-.", ":")


def contours(
    fits: Fit | Mapping[object, Fit], ax: Axes | None = None, *, level: float = 0.95
) -> Axes:
    """Plot the joint confidence region of each fit's two parameters.

    Designs whose regions are apart differ. Those whose regions overlap may differ too.

    Args:
        fits: A fit with two free parameters, or several of one family by name, as `fit_groups`
            gives them.
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        level: The confidence level of each region.

    Returns:
        The axes.

    Raises:
        DataError: These are not fits of one family with two free parameters.
        FitError: A fit is not at a peak of its likelihood.
    """
    named = dict(fits) if isinstance(fits, Mapping) else {"Estimate": fits}
    edges = {name: likelihood_contour(fit, level) for name, fit in named.items()}
    if len({(fit.family, *edges[name]) for name, fit in named.items()}) != 1:
        raise DataError("Give one or more fits of the same family, with the same parameters free.")
    ax = frame.axes_for(ax)
    for index, (name, fit) in enumerate(named.items()):
        color, (x, y) = frame.MODEL_COLOURS[index % len(frame.MODEL_COLOURS)], edges[name].values()
        label = frame.legend_label(shortened(str(name))) if len(named) > 1 else None
        ax.plot(x, y, color=color, linestyle=_DASHES[index % len(_DASHES)], label=label)
        if np.isfinite(x).all():
            ax.fill(x, y, color=color, alpha=0.12, linewidth=0)
        ax.plot(*(fit.params[each] for each in edges[name]), "o", color=color, markersize=5)
    titles = []
    for parameter, set_scale in zip(edges[name], (ax.set_xscale, ax.set_yscale), strict=True):
        values = np.concatenate([edge[parameter] for edge in edges.values()])
        if 0 < _WIDE * np.nanmin(values) < np.nanmax(values):
            set_scale("log")
        is_age = describe(type(fit.model)).domains[parameter].power_of_age == 1
        title = capitalised(f"{fit.model.title} {parameter.replace('_', ' ')}")
        titles.append(frame.with_unit(title, fit.data.unit if is_age else None))
    ax.set_title(f"{numbers.level(level)} joint confidence regions", loc="left", fontsize=10)
    return frame.finish(ax, *titles)
