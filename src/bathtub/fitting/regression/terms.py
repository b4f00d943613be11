"""Life-stress relationships: how covariates become the terms of a linear predictor."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from bathtub.data.rows import Covariates, Labels
from bathtub.errors import DataError
from bathtub.fitting.likelihood.transform import HAZARD, TIME
from bathtub.fitting.regression import temperature
from bathtub.messages.text import listed, shown
from bathtub.numerics.arrays import Bools, Floats

Relationship: TypeAlias = Literal[
    "arrhenius", "eyring", "power", "linear", "quadratic", "log_quadratic", "logit", "categorical"
]
RELATIONSHIPS: tuple[Relationship, ...] = get_args(Relationship)
THERMAL = ("arrhenius", "eyring")
_MOST_LEVELS = 200


def label_of(value: object) -> str:
    """A level as text. A number has one spelling, whatever its type."""
    is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    return f"{value:.12g}" if is_number else str(value)


def as_labels(column: Floats | Labels) -> Labels:
    if isinstance(column, Labels):
        return column
    values, codes = np.unique(column, return_inverse=True)
    return Labels(tuple(map(label_of, values)), codes.reshape(column.shape))


@dataclass(frozen=True)
class Covariate:
    """A column with its relationship. The first of a factor's `levels` is the reference."""

    name: str
    relationship: Relationship
    unit: str | None = None  # of a temperature, or "percent" or "fraction" for a logit
    levels: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, name: str, relationship: Relationship, column: Floats | Labels, unit: str | None
    ) -> "Covariate":
        """`unit` is for a temperature whose name does not give one."""
        if relationship == "categorical":
            levels = as_labels(column).used()
            if len(levels) > _MOST_LEVELS:
                raise DataError(
                    f"{shown(name)} has {len(levels):,} levels, too many for a factor. Merge some, "
                    "or leave it out."
                )
            return cls(name, relationship, levels=levels)
        if isinstance(column, Labels):
            raise DataError(
                f"{shown(name)} holds text, such as {listed(column.used()[:2])}, so it cannot be "
                f'"{relationship}". Make it "categorical", or give numbers.'
            )
        if relationship in THERMAL:
            return cls(name, relationship, temperature.unit_of(name, unit))
        if relationship == "logit":
            return cls(name, relationship, "percent" if column.max() > 1 else "fraction")
        return cls(name, relationship)

    @property
    def term_names(self) -> list[str]:
        if self.relationship == "categorical":
            return [f"{self.name}={level}" for level in self.levels[1:]]
        return [self.name, *[f"{self.name}^2"] * self.relationship.endswith("quadratic")]

    def terms(self, column: Floats | Labels) -> list[Floats]:
        if self.relationship == "categorical":
            labels = as_labels(column)
            if unknown := sorted(set(labels.used()) - set(self.levels)):
                raise DataError(
                    f"{shown(self.name)} was not tested at {listed(unknown)}, and a factor has no "
                    f"trend to follow. Choose from {listed(self.levels, 'or')}."
                )
            code = {name: index for index, name in enumerate(labels.names)}
            return [(labels.codes == code.get(level, -2)) * 1.0 for level in self.levels[1:]]
        if isinstance(column, Labels):
            raise DataError(f"{shown(self.name)} is {listed(column.names)}. Give a number.")
        values = self.transformed(column)
        return [values, values * values] if self.relationship.endswith("quadratic") else [values]

    def transformed(self, values: Floats) -> Floats:
        """The scale on which the relationship is a line, or a parabola."""
        if self.relationship in THERMAL:
            kelvin = temperature.in_kelvin(values, self.unit)
            self._require(values, kelvin > 0, "a temperature above absolute zero")
            return temperature.PER_EV / kelvin
        if self.relationship == "logit":
            whole = 100.0 if self.unit == "percent" else 1.0
            self._require(values, (values > 0) & (values < whole), f"a value in (0, {whole:g})")
            return np.log(values / (whole - values))
        if self.relationship in ("power", "log_quadratic"):
            self._require(values, values > 0, 'a value above 0; "linear" takes any')
            return np.log(values)
        return values

    def _require(self, values: Floats, valid: Bools, wanted: str) -> None:
        if not valid.all():
            raise DataError(
                f"{shown(self.name)} is {values[~valid][0]:g}, but the {self.relationship} "
                f"relationship needs {wanted}."
            )


class Term(NamedTuple):
    """`factors` holds each covariate that is multiplied, with the number of its own term."""

    name: str
    factors: tuple[tuple[Covariate, int], ...]


@dataclass(frozen=True)
class Effect:
    """A linear predictor, added to the log of the time scale or the hazard, or to a link."""

    target: str
    covariates: tuple[Covariate, ...]
    interactions: tuple[tuple[str, ...], ...] = ()
    prefix: str = ""  # of the coefficients' names

    @cached_property
    def terms(self) -> list[Term]:
        own = {
            each.name: [Term(name, ((each, i),)) for i, name in enumerate(each.term_names)]
            for each in self.covariates
        }
        # A quadratic interacts by its first term alone.
        linear = {c.name: own[c.name][: None if c.levels else 1] for c in self.covariates}
        crossed = [
            Term("*".join(t.name for t in terms), tuple(t.factors[0] for t in terms))
            for names in self.interactions
            for terms in itertools.product(*map(linear.__getitem__, names))
        ]
        every = [*itertools.chain(*own.values()), *crossed]
        return [term._replace(name=self.prefix + term.name) for term in every]

    def values(self, columns: Covariates) -> tuple[list[Floats], Floats | None]:
        """Each term, and Eyring's offset, whose coefficient is 1."""
        own = {each.name: each.terms(columns[each.name]) for each in self.covariates}
        values = []
        for term in self.terms:
            first, *others = (own[covariate.name][index] for covariate, index in term.factors)
            values.append(math.prod(others, start=first))
        sign = 1 if self.target == HAZARD else -1
        logs = [
            sign * np.log(temperature.PER_EV / own[each.name][0])
            for each in self.covariates
            if each.relationship == "eyring" and (self.is_on_time or self.target == HAZARD)
        ]
        return values, sum(logs[1:], logs[0]) if logs else None

    def at(self, condition: Mapping[str, object]) -> Floats:
        """The terms at one condition, and last the offset."""
        columns = {each.name: _one(each.name, condition[each.name]) for each in self.covariates}
        values, offset = self.values(columns)
        return np.concatenate([*values, np.zeros(1) if offset is None else offset])

    @property
    def is_on_time(self) -> bool:
        """Whether it stretches the life, or one term's."""
        return self.target in (TIME, "early_scale", "wear_scale")


def _one(name: str, value: object) -> Floats | Labels:
    if isinstance(value, str | bool | np.bool_):
        return Labels((str(value),), np.zeros(1, dtype=np.int64))
    if isinstance(value, int | float | np.number) and math.isfinite(value):
        return np.array([value], dtype=np.float64)
    raise DataError(f"{shown(name)} is {value!r}. Give one finite number, or a level's name.")
