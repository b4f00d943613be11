"""`Family`: a model with named parameters and one formula, from which the rest is derived."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

import numpy as np

from bathtub.data.arguments import check_positive
from bathtub.errors import DataError
from bathtub.families.data_summary import DataSummary, Starts
from bathtub.families.parameters import Domain
from bathtub.models import hazard_shape as shapes
from bathtub.models.model import Model
from bathtub.numerics.arrays import Floats
from bathtub.numerics.calculus import derivative
from bathtub.numerics.expression import SUPPORTED_FUNCTIONS, Expr, Operand, exp, log, symbol, wrap
from bathtub.numerics.tape import Tape

LOG_AGE = symbol("log age")
AGE = exp(LOG_AGE)
# The oldest age, as a rescaling sees it: 1, unless the family depends on the unit of age.
LOG_OLDEST = symbol("log oldest age")

_FAR_LOG_AGES = 2.0 ** np.arange(3, 21)


class Submodel(NamedTuple):
    """A simpler family inside this one."""

    family: type["Family"]
    embed: Callable[[Any], Starts]  # its parameters, as arrays, to this family's
    edge: str | None = None  # what runs where, if it lies on this family's boundary
    seeds: bool = True  # fit it first and start from it, or only consult it when in doubt


class LimitingCase(NamedTuple):
    """The simpler distribution that a family tends to when these parameters run up (1) or down
    (-1)."""

    runs: Mapping[str, int]
    tends_to: str


class Term(NamedTuple):
    """One part of an additive or mixture family, which could collapse into a spike."""

    steepness: Operand
    log_weight: Expr  # its share of the failures at an age is in proportion to this


class Formulas(NamedTuple):
    """A family's functions of `LOG_AGE` and the logarithms of its parameters."""

    cumulative_hazard: Expr
    log_hazard: Expr
    log_density: Expr


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Family(Model):
    """A parametric family. Each instance is one model; the class is what gets fitted.

    Annotate the parameters, optionally with `bathtub.parameter`, and write
    `define_cumulative_hazard` with arithmetic and NumPy's exp, expm1, log, log1p and sqrt.
    """

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    name: ClassVar[str]
    title: ClassVar[str]
    source: ClassVar[str] = ""
    parameter_names: ClassVar[tuple[str, ...]]

    _domains: ClassVar[Mapping[str, Domain]]
    # The paper's symbol for each parameter in turn; "1/a" where the paper uses the reciprocal.
    _symbols: ClassVar[Sequence[str]] = ()
    # Whether the declared units are all that changes with the unit of age.
    _unit_free: ClassVar[bool] = False
    # Whether to search from a broad scatter as well as from the family's own starts.
    _random_starts_too: ClassVar[bool] = False
    _caution: ClassVar[str | None] = None
    _submodels: ClassVar[Sequence[Submodel]] = ()
    _limiting_cases: ClassVar[Sequence[LimitingCase]] = ()
    # Pairs of parameters to exchange when the first pair is out of order.
    _interchangeable: ClassVar[Sequence[tuple[str, str]]] = ()

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, kw_only=True)(cls)
        fields = dataclasses.fields(cls)
        cls._domains = {field.name: field.metadata.get("domain", Domain()) for field in fields}
        cls.parameter_names = tuple(cls._domains)
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()
        if "title" not in vars(cls):
            cls.title = cls.name.replace("_", " ").replace("weibull", "Weibull")
        cls._unit_free = cls.__module__.startswith("bathtub.") and vars(cls).get("_unit_free", True)

    def __post_init__(self) -> None:
        values = self.__dict__
        for name, domain in self._domains.items():
            values[name] = domain.checked(name, values[name])
        pairs = self._interchangeable
        if pairs and values[pairs[0][0]] > values[pairs[0][1]]:
            self._exchange(values)
        for name, domain in self._domains.items():
            if domain.not_below and values[name] < values[domain.not_below]:
                raise DataError(
                    f"{name} must be at least {domain.not_below}. Raise it or swap them."
                )

    def _exchange(self, values: dict[str, float]) -> None:
        for first, second in self._interchangeable:
            values[first], values[second] = values[second], values[first]

    def __getstate__(self) -> dict[str, float]:
        return self.params

    def define_cumulative_hazard(self, t: Any) -> Any:
        """H(t). It is called once, with symbols in place of `t` and the parameters.

        Args:
            t: The age, as a symbol.

        Returns:
            The formula, in terms of `t` and the parameters.
        """
        raise NotImplementedError("it does not define define_cumulative_hazard(self, t)")

    def _define_log_hazard(self, t: Expr) -> Expr | None:
        """Only where the slope of H, taken mechanically, would lose the tail."""
        return None

    def _define_log_density(self, t: Expr) -> Expr | None:
        """Only where it is simpler than log hazard minus H."""
        return None

    def _define_terms(self, t: Expr) -> Sequence[Term]:
        return ()

    @classmethod
    def _starts(cls, summary: DataSummary) -> Sequence[Starts]:
        """Where the search begins. With none given, it tries a broad scatter."""
        return ()

    @property
    def params(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self.parameter_names}

    def to_symbols(self) -> dict[str, float]:
        """The parameters in the notation of the family's paper, with Greek letters spelt out.

        Returns:
            The values by symbol.
        """
        letters = self._symbols or self.parameter_names
        return {
            letter.removeprefix("1/"): 1 / value if letter.startswith("1/") else value
            for letter, value in zip(letters, self.params.values(), strict=True)
        }

    @classmethod
    def from_symbols(cls, **symbols: float) -> Self:
        """The model with these values in the paper's notation; λ is `lambda_`.

        Args:
            symbols: Each of the paper's symbols with its value; λ is `lambda_`.

        Returns:
            The model.

        Raises:
            DataError: A symbol is missing, unknown or out of range.
        """
        letters = dict(zip(cls.parameter_names, cls._symbols or cls.parameter_names, strict=True))
        values = cls._checked_symbols([s.removeprefix("1/") for s in letters.values()], symbols)
        return cls(
            **{
                name: 1 / check_positive(s[2:], values[s[2:]]) if s[:2] == "1/" else values[s]
                for name, s in letters.items()
            }
        )

    @classmethod
    def _checked_symbols(
        cls, wanted: Sequence[str], given: Mapping[str, float]
    ) -> dict[str, float]:
        if set(given) != set(wanted):
            raise DataError(
                f"The {cls.title} takes the symbols {', '.join(wanted)}, "
                f"but was given {', '.join(given) or 'none'}."
            )
        domain = (
            Domain(real=True) if any(d.real for d in cls._domains.values()) else Domain(at_least=0)
        )
        return {name: domain.checked(name, given[name]) for name in wanted}

    @cached_property
    def _inputs(self) -> list[Floats]:
        values = np.array(list(self.params.values()))
        with np.errstate(all="ignore"):
            both = values, np.log(values)
            if any(real := [domain.real for domain in self._domains.values()]):
                both = np.where(real, np.exp(values), values), np.where(real, values, both[1])
        return [np.asarray(each) for each in (*both[0], *both[1])]

    @property
    def _equivalent(self) -> tuple["Family", float]:
        """A model, and a factor on its hazard, to evaluate in place of this one."""
        return self, 1.0

    def _cumulative_hazard(self, t: Floats) -> Floats:
        # Far enough out a formula overflows into inf - inf.
        return np.fmin(evaluate_formula(self, "cumulative_hazard", t, np.log(t)), np.inf)

    def _log_hazard(self, t: Floats) -> Floats:
        result = evaluate_formula(self, "log_hazard", t, np.log(t))
        overflowed = np.isnan(result)
        if overflowed.any():
            young = self._cumulative_hazard(t[overflowed]) < 1e-100
            result[overflowed] = np.where(young, self._first_log_hazard, self._last_log_hazard)
        return result

    def _log_hazard_limit(self, direction: int) -> float:
        # The formulas work on log age, so they reach far beyond the ages that a float can hold.
        ages = [
            vars(self)[n] for n, d in self._domains.items() if d.power_of_age == 1 and not d.real
        ]
        log_ages = math.log((min if direction < 0 else max)(ages, default=1.0))
        x = log_ages + direction * _FAR_LOG_AGES
        with np.errstate(all="ignore"):
            return shapes.limit_of(
                np.abs(x) + abs(log_ages), evaluate_formula(self, "log_hazard", np.exp(x), x)
            )

    @property
    def _end(self) -> float:
        name = limit_name(type(self))
        return float(getattr(self, name)) if name and self._has_end(self.__dict__) else math.inf

    @classmethod
    def _has_end(cls, params: Mapping[str, float]) -> bool:
        """Whether the limit really ends life, given some or all of the parameters."""
        return True


@cache
def limit_name(family: type[Family]) -> str | None:
    """The parameter that no life exceeds, in a finite-life family."""
    return next((name for name, domain in family._domains.items() if domain.is_limit), None)


def link_of(name: str) -> Expr:
    return symbol(f"link of parameter {name}")


def symbolic(family: type[Family]) -> Family:
    """An instance whose parameters are symbols."""
    instance = object.__new__(family)
    for name, domain in family._domains.items():
        instance.__dict__[name] = link_of(name) if domain.real else exp(link_of(name))
    return instance


@cache
def formulas(family: type[Family]) -> Formulas:
    instance = symbolic(family)
    try:
        total = wrap(instance.define_cumulative_hazard(AGE))
    except (TypeError, NotImplementedError) as error:
        raise DataError(
            f"The formula of {family.__name__} cannot be used: {error}. Write it with arithmetic "
            f"and NumPy's {', '.join(SUPPORTED_FUNCTIONS)}."
        ) from error
    log_hazard, log_density = instance._define_log_hazard(AGE), instance._define_log_density(AGE)
    if log_hazard is None and log_density is not None:
        log_hazard = log_density + total
    elif log_hazard is None:
        log_hazard = log(derivative(total, LOG_AGE)) - LOG_AGE
    if log_density is None:
        log_density = (log_hazard + LOG_AGE - total) - LOG_AGE
    return Formulas(total, log_hazard, log_density)


@cache
def _tape(family: type[Family], formula: str) -> Tape:
    logs = [link_of(name) for name in family.parameter_names]
    return Tape([AGE, LOG_AGE, *map(exp, logs), *logs], [getattr(formulas(family), formula)])


def evaluate_formula(model: Family, formula: str, t: Floats, log_t: Floats) -> Floats:
    model, factor = model._equivalent
    result: Floats = _tape(type(model), formula)(t, log_t, *model._inputs)[0]
    if factor != 1:
        result = result + math.log(factor) if formula == "log_hazard" else result * factor
    return result + np.zeros_like(t) if result is t or result.shape != t.shape else result


class Description(NamedTuple):
    """What the engine knows of a family beside its formulas. `Family` explains each part."""

    domains: Mapping[str, Domain]
    unit_free: bool
    random_starts_too: bool
    caution: str | None
    submodels: Sequence[Submodel]
    limiting_cases: Sequence[LimitingCase]
    interchangeable: Sequence[tuple[str, str]]
    starts: Callable[[DataSummary], Sequence[Starts]]
    has_end: Callable[[Mapping[str, float]], bool]


@cache
def describe(family: type[Family]) -> Description:
    return Description(*(getattr(family, f"_{name}") for name in Description._fields))


def terms_of(family: type[Family]) -> Sequence[Term]:
    return symbolic(family)._define_terms(AGE)
