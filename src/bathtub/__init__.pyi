"""The public names. This stub is also what the package reads to load them on first use."""

from . import families as families
from ._version import __version__ as __version__
from .data import LifeData as LifeData, datasets as datasets
from .errors import BathtubError as BathtubError, DataError as DataError, FitError as FitError
from .families import (
    AdditiveBurr as AdditiveBurr,
    AdditiveWeibull as AdditiveWeibull,
    Beta as Beta,
    Chen as Chen,
    CommonScaleAdditiveWeibull as CommonScaleAdditiveWeibull,
    DefectiveWearout as DefectiveWearout,
    Dtm as Dtm,
    Exponential as Exponential,
    ExponentiatedNH as ExponentiatedNH,
    ExponentiatedWeibull as ExponentiatedWeibull,
    Family as Family,
    FiniteSupport as FiniteSupport,
    Fire as Fire,
    Fire3 as Fire3,
    Hjorth as Hjorth,
    LimitedFailure as LimitedFailure,
    Lognormal as Lognormal,
    Model as Model,
    ModifiedWeibull as ModifiedWeibull,
    NewModifiedWeibull as NewModifiedWeibull,
    ReciprocalAdditiveWeibull as ReciprocalAdditiveWeibull,
    ReducedAdditiveWeibull as ReducedAdditiveWeibull,
    ThreePhase as ThreePhase,
    Weibull as Weibull,
    WeibullExtension as WeibullExtension,
    WeibullMixture as WeibullMixture,
    parameter as parameter,
    register as register,
)
from .fitting.fitter import fit as fit
from .fitting.result import Fit as Fit
from .reading import read as read
