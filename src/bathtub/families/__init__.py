"""Immutable lifetime models, one file per family or close kin."""

from bathtub.families.additive_burr import AdditiveBurr
from bathtub.families.additive_weibull import (
    AdditiveWeibull,
    CommonScaleAdditiveWeibull,
    ReciprocalAdditiveWeibull,
    ReducedAdditiveWeibull,
    ThreePhase,
)
from bathtub.families.exponentiated import ExponentiatedNH, ExponentiatedWeibull
from bathtub.families.family import Family
from bathtub.families.finite_support import Beta, FiniteSupport
from bathtub.families.fire import Dtm, Fire, Fire3
from bathtub.families.gamma import Gamma
from bathtub.families.hjorth import Hjorth
from bathtub.families.location_scale import Gumbel, Normal
from bathtub.families.mixtures import DefectiveWearout, LimitedFailure, WeibullMixture
from bathtub.families.modified_weibull import ModifiedWeibull, NewModifiedWeibull
from bathtub.families.parameters import parameter
from bathtub.families.registry import get, names, register
from bathtub.families.simple import Exponential, Loglogistic, Lognormal, Weibull
from bathtub.families.weibull3 import Weibull3
from bathtub.families.weibull_extension import Chen, WeibullExtension
from bathtub.models.model import Model

__all__ = [name for name, value in list(globals().items()) if callable(value)]
