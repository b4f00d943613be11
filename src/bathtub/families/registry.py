"""The families that can be asked for by name."""

import difflib
import inspect
from typing import TypeVar

from bathtub.errors import DataError
from bathtub.families import additive_weibull as additive
from bathtub.families.additive_burr import AdditiveBurr
from bathtub.families.exponentiated import ExponentiatedNH, ExponentiatedWeibull
from bathtub.families.family import Family, formulas
from bathtub.families.finite_support import Beta, FiniteSupport
from bathtub.families.fire import Dtm, Fire, Fire3
from bathtub.families.gamma import Gamma
from bathtub.families.hjorth import Hjorth
from bathtub.families.location_scale import Gumbel, Normal
from bathtub.families.mixtures import DefectiveWearout, LimitedFailure, WeibullMixture
from bathtub.families.modified_weibull import ModifiedWeibull, NewModifiedWeibull
from bathtub.families.simple import Exponential, Loglogistic, Lognormal, Weibull
from bathtub.families.weibull3 import Weibull3
from bathtub.families.weibull_extension import Chen, WeibullExtension

_F = TypeVar("_F", bound=type[Family])

BUILT_IN: tuple[type[Family], ...] = (
    Exponential,
    Weibull,
    Lognormal,
    Weibull3,
    Gamma,
    Loglogistic,
    Normal,
    Gumbel,
    additive.AdditiveWeibull,
    additive.ReducedAdditiveWeibull,
    additive.CommonScaleAdditiveWeibull,
    additive.ReciprocalAdditiveWeibull,
    additive.ThreePhase,
    ExponentiatedWeibull,
    WeibullExtension,
    Chen,
    ModifiedWeibull,
    NewModifiedWeibull,
    Hjorth,
    AdditiveBurr,
    ExponentiatedNH,
    Fire,
    Fire3,
    Dtm,
    FiniteSupport,
    Beta,
    WeibullMixture,
    LimitedFailure,
    DefectiveWearout,
)

# What `compare` fits unless told otherwise: the simple ones, the papers' own and distinct others.
_ON_REQUEST = (
    *(additive.CommonScaleAdditiveWeibull, additive.ReciprocalAdditiveWeibull, additive.ThreePhase),
    *(Chen, NewModifiedWeibull, AdditiveBurr, ExponentiatedNH, Dtm, FiniteSupport, Beta),
    *(WeibullMixture, Weibull3, Gamma, Loglogistic, Normal, Gumbel),
)
DEFAULT = tuple(family for family in BUILT_IN if family not in _ON_REQUEST)

_BY_NAME = {family.name: family for family in BUILT_IN}
# Programs written before these were built in may register their own under the same names.
_ONCE_FREE = frozenset(each.name for each in (Weibull3, Gamma, Loglogistic, Normal, Gumbel))
_OTHER_NAMES: dict[str, type[Family]] = {
    "log_logistic": Loglogistic,
    "smallest_extreme_value": Gumbel,
    "weibull_2p": Weibull,
    "weibull_3p": Weibull3,
}


def names() -> tuple[str, ...]:
    """Every registered family's name.

    Returns:
        The names.
    """
    return tuple(_BY_NAME)


def get(family: str | type[Family]) -> type[Family]:
    """The class of a family, given its name or the class itself.

    Args:
        family: A name from `bathtub.families.names()`, or a `Family` class.

    Returns:
        The class.

    Raises:
        DataError: There is no such family.
    """
    if isinstance(family, str):
        key = family.strip().lower().replace("-", "_").replace(" ", "_")
        if known := _BY_NAME.get(key) or _OTHER_NAMES.get(key):
            return known
        close = difflib.get_close_matches(key, _BY_NAME, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(_BY_NAME)}."
        raise DataError(f"There is no family named {family!r}. {hint}")
    if isinstance(family, type) and issubclass(family, Family) and not inspect.isabstract(family):
        return family
    raise DataError(f'{family!r} is not a family. Give a name such as "weibull", or a class.')


def register(family: _F) -> _F:
    """Make a family of your own known by its name, to `compare(families="all")` and to `load`.

    Args:
        family: Your subclass of `Family`.

    Returns:
        The class itself, so that this serves as a decorator.

    Raises:
        DataError: Its formula cannot be used, or its name is that of a built-in family.
    """
    formulas(get(family))
    if _BY_NAME.get(family.name) in BUILT_IN and family.name not in _ONCE_FREE:
        raise DataError(f"{family.name!r} is a built-in family. Give yours another name.")
    _BY_NAME[family.name] = family
    return family
