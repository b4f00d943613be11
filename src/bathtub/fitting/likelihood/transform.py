"""Unbounded coordinates for a family's free parameters, in units of the oldest age."""

import math
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, TypeAlias

import numpy as np

from bathtub.families.family import (
    LOG_AGE,
    LOG_OLDEST,
    Family,
    describe,
    limit_name,
    link_of,
    symbolic,
)
from bathtub.numerics.arrays import Floats
from bathtub.numerics.calculus import substitute
from bathtub.numerics.expression import ZERO, Expr, exp, log, sigmoid, softplus, symbol, wrap
from bathtub.numerics.tape import Tape

# What each of a regression's linear predictors is added to: a parameter's link, or the log of the
# time scale or of the hazard. Under step stress the time scale has a second one, for the step in
# which a unit failed or for the start of its interval.
Targets: TypeAlias = tuple[str, ...]
TIME, HAZARD, STEP = "time", "hazard", "step"
# Log of age over the oldest age.
X = symbol("x")
# Any nearer to the oldest age, and a float would not hold the gap that the likelihood depends on.
_LOWEST_LIMIT = 1 + 1e-9
_NEAR_END_OF_FLOATS = 500.0
FAR_OUT = 14.0  # a coordinate that only a ridge leads to
_NEAR_BOUND, _ON_BOUND = 5.0, 37.0  # as coordinates
_BEND = 8.0  # how sharply a parameter is turned away from one that it must not cross


def _relative(name: str) -> Expr:
    """The log of a parameter in units of the oldest age."""
    return symbol(f"relative log of {name}")


class ParameterTransform:
    """The map between search coordinates and the logs of the parameters, some of them held.

    Tapes take `inputs`: the coordinates, then the logs of held parameters and the oldest age. In a
    regression, formulas depend on each row's `predictors` too.
    """

    def __init__(self, family: type[Family], held: tuple[str, ...], targets: Targets) -> None:
        self.family = family
        self.domains = describe(family).domains
        self.names = family.parameter_names
        self.held = held
        self.free = tuple(name for name in self.names if name not in held)
        self.free_columns = [self.names.index(name) for name in self.free]
        self.coordinates = [symbol(f"coordinate of {name}") for name in self.free]
        self.predictors = {target: symbol(f"predictor of {target}") for target in targets}
        self.inputs = [*self.coordinates, *map(_relative, held), LOG_OLDEST]
        self.powers_of_age = np.array([d.power_of_age for d in self.domains.values()])

        self.real = np.array([domain.real for domain in self.domains.values()])
        self._shift = ZERO if describe(family).unit_free else LOG_OLDEST
        self._in_relative_units = self._links({})
        self._with_predictors = self._links(self.predictors)
        self._terms_differ = any(target in self.domains for target in targets)
        self._in_coordinates: dict[Expr, Expr] = {}
        self._rescaled: dict[str, Expr] = {}
        for name, coordinate in zip(self.free, self.coordinates, strict=False):
            self._place(name, coordinate)
        self.logs = [substitute(_relative(name), self._in_coordinates) for name in self.names]

    def _links(self, predictors: Mapping[str, Expr]) -> dict[Expr, Expr]:
        links = {LOG_AGE: X - predictors.get(TIME, ZERO) + self._shift}
        for name, domain in self.domains.items():
            link, shift = _relative(name) + predictors.get(name, ZERO), self._shift
            shift *= domain.power_of_age
            links[link_of(name)] = link * exp(shift) if domain.real else link + shift
        return links | ({LOG_OLDEST: ZERO} if describe(self.family).unit_free else {})

    def _order(self, name: str) -> tuple[str, int] | None:
        """The parameter that this one must stay above (1) or below (-1) during the search."""
        # Terms that can be exchanged afterwards may cross, unless one of them is pinned.
        if describe(self.family).interchangeable and not (self.held or self._terms_differ):
            return None
        for upper, domain in self.domains.items():
            if domain.not_below == name:
                return upper, -1
            if upper == name and domain.not_below in self.held:
                return str(domain.not_below), 1
        return None

    def _place(self, name: str, coordinate: Expr) -> None:
        domain = self.domains[name]
        low, high = _LOWEST_LIMIT if domain.is_limit else domain.at_least, domain.at_most
        if order := self._order(name):
            # The coordinate is the logarithm itself, until it comes close to the other's.
            other, side = _relative(order[0]), order[1]
            solved = coordinate + softplus((other - coordinate) * (side * _BEND)) * (side / _BEND)
        elif domain.rescaling:
            model: Any = symbolic(self.family)
            model.__dict__["itself"] = getattr(model, name)
            value, shift, solved = (
                substitute(wrap(each), self._in_relative_units)
                for each in (
                    domain.rescaling.value(model),
                    domain.rescaling.shift(model),
                    domain.rescaling.solve(model, coordinate + domain.rescaling.shift(model)),
                )
            )
            self._rescaled[name] = value - shift
            self._in_coordinates[value] = coordinate + shift
        elif low and high:
            solved = log(sigmoid(coordinate) * (high - low) + low)
        elif low:
            solved = softplus(coordinate) + math.log(low)
        elif high:
            solved = math.log(high) - softplus(-coordinate)
        else:
            solved = coordinate
        self._in_coordinates[_relative(name)] = solved

    def expressed(self, formula: Expr) -> Expr:
        """A formula of the family as a function of `X`, `inputs` and `predictors`."""
        return substitute(substitute(formula, self._with_predictors), self._in_coordinates)

    @cached_property
    def log_limit(self) -> Expr | None:
        name = limit_name(self.family)
        return self.logs[self.names.index(name)] if name else None

    @cached_property
    def _decoder(self) -> Tape:
        return Tape(self.inputs, self.logs)

    @cached_property
    def _rescaling_encoder(self) -> Tape:
        return Tape([*map(_relative, self.names), LOG_OLDEST], list(self._rescaled.values()))

    def decode(self, inputs: Floats) -> Floats:
        """The logs of all parameters, one row per row of inputs."""
        return np.array(self._decoder(*inputs.T)).T

    def encode(self, logs: Floats, constants: Floats, margin: float) -> Floats:
        """Coordinates for rows of logs, at least `margin` inside any bound.

        `constants` are each row's inputs after the coordinates. A rescaled term keeps its size
        even where a held value differs from the one in `logs`.
        """
        given: Mapping[str, Floats] = dict(zip(self.names, logs.T, strict=True))
        rescaled = self._rescaling_encoder(*logs.T, constants[:, -1])
        coordinates = dict(zip(self._rescaled, rescaled, strict=True))
        known = {**given, **dict(zip(self.held, constants.T, strict=False))}

        def beyond(gap: Floats) -> Floats:
            gap = np.maximum(gap, margin)
            return np.add(gap, np.log(-np.expm1(-gap)))

        for name in self.free:
            domain, value = self.domains[name], given[name]
            low, high = _LOWEST_LIMIT if domain.is_limit else domain.at_least, domain.at_most
            if name in coordinates:
                continue
            if order := self._order(name):
                other, side = known[order[0]], order[1]
                coordinates[name] = other + beyond((value - other) * side * _BEND) * side / _BEND
            elif low and high:
                share = np.clip((np.exp(value) - low) / (high - low), margin, 1 - margin)
                coordinates[name] = np.log(share / (1 - share))
            elif low:
                coordinates[name] = beyond(value - math.log(low))
            elif high:
                coordinates[name] = -beyond(math.log(high) - value)
            else:
                coordinates[name] = value
        return np.array([coordinates[name] for name in self.free]).reshape(-1, len(logs)).T

    def onto_bounds(self, inputs: Floats) -> Floats:
        """The inputs, with each parameter that is all but on one of its bounds put right on it."""
        moved = inputs.copy()
        for column, name in enumerate(self.free):
            domain, coordinate = self.domains[name], moved[:, column]
            if domain.at_least:
                coordinate[coordinate < -_NEAR_BOUND] = -_ON_BOUND
            if domain.at_most:
                coordinate[coordinate > _NEAR_BOUND] = _ON_BOUND
        return moved

    def drift(self, inputs: Floats, step: Floats) -> dict[str, float]:
        """How far a step moves each free parameter, on a scale that is open at both ends."""
        along = np.append(step, np.zeros(len(inputs) - len(step)))
        further = 2 / max(np.abs(step).max(), 1.0)
        steps = np.array([0.0, 1e-3, further, further + 1e-3])[:, None]
        before, after, later, last = self.decode(inputs + steps * along)
        if np.abs(before[self.free_columns]).max() > _NEAR_END_OF_FLOATS:
            # The ascent has stopped against the barrier, so it is the way so far that tells.
            logs = dict(zip(self.free, before[self.free_columns], strict=True))
            return {name: float(np.sign(value)) * (abs(value) > 4) for name, value in logs.items()}
        # A parameter that is settling down, as a scale does under a runaway shape, moves ever less.
        least = np.copysign(np.fmin(np.abs(after - before), np.abs(last - later)), after - before)
        change = dict(zip(self.names, least * 1e3, strict=True))
        drift = {}
        for name, move, place in zip(self.free, step, inputs, strict=False):
            if name in self._rescaled:
                move, place = change[name], before[self.names.index(name)]
            # Far out on a ridge, the sign of the next step is only rounding.
            drift[name] = math.copysign(move, place if abs(place) > FAR_OUT else move)
        return drift


@cache
def transform_of(
    family: type[Family], held: tuple[str, ...] = (), targets: Targets = ()
) -> ParameterTransform:
    return ParameterTransform(family, held, targets)
