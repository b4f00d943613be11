"""The five data sets of the papers."""

from importlib import resources

import numpy as np

from bathtub.data.life_data import LifeData, data_lines, with_notes
from bathtub.errors import DataError

__all__ = ["citation", "load", "names"]

_CITATIONS = {
    "aarset": "M. V. Aarset, How to identify a bathtub hazard rate, IEEE Transactions on "
    "Reliability 36(1), 106-108, 1987.",
    "wang": "F. K. Wang, A new model with bathtub-shaped failure rate using an additive Burr XII "
    "distribution, Reliability Engineering and System Safety 70(3), 305-312, 2000.",
    "coetzee": "J. L. Coetzee, Reliability degradation and the equipment replacement problem, "
    "ICOMS '96, paper 21, 1996; the 126 values printed by Wang, Yu and Li, 2015.",
    "unit_testing": "M. Xie and C. D. Lai, Reliability analysis using an additive Weibull model "
    "with bathtub-shaped failure rate function, Reliability Engineering and System Safety.",
    "washing_machines": "Failures of washing machines in Goa, India, from the case studies of the "
    "additive Weibull model that follow Xie and Lai.",
}


def names() -> tuple[str, ...]:
    """The names that `load` takes.

    Returns:
        The names.
    """
    return tuple(_CITATIONS)


def citation(name: str) -> str:
    """Whose data these are.

    Args:
        name: One of `names()`.

    Returns:
        The citation.

    Raises:
        DataError: An argument is not valid.
    """
    if name not in _CITATIONS:
        raise DataError(f"There is no data set named {name!r}. Choose from {', '.join(names())}.")
    return _CITATIONS[name]


def load(name: str) -> LifeData:
    """A bundled data set, with its citation in `notes`.

    Args:
        name: One of `names()`.

    Returns:
        The data.

    Raises:
        DataError: An argument is not valid.
    """
    source = citation(name)
    text = (resources.files("bathtub.data") / "sets" / f"{name}.csv").read_text(encoding="utf-8")
    lower, upper, count, entry = np.loadtxt(text.splitlines()[1:], delimiter=",", unpack=True)
    data = LifeData.from_intervals(lower, upper, count, entry)
    return with_notes(data, [f"Example data set {name}: {source}", *data_lines(data)])
