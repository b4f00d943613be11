"""Derivatives by way of the terms a + b·x that a row's formula is a function of.

Only a and b depend on the coordinates. So each row needs just the derivatives by its few terms,
summed with weights 1, x and x², and the chain rule is applied once for each point. For a family of
five parameters that halves the work.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from bathtub.fitting.likelihood.sample import Kind
from bathtub.fitting.likelihood.transform import X
from bathtub.numerics.arrays import Floats
from bathtub.numerics.calculus import derivative, second_order, substitute
from bathtub.numerics.expression import ADD, MUL, NEG, SUB, ZERO, Expr, symbol
from bathtub.numerics.newton import square_index

POWERS = np.arange(3)


@cache
def _is_linear(node: Expr) -> bool:
    varying = [arg for arg in node.args if X in arg.inputs]
    keeps = node.op in (ADD, SUB, NEG) or (node.op is MUL and len(varying) == 1)
    return not varying or (keeps and all(map(_is_linear, varying)))


def _terms(node: Expr) -> list[Expr]:
    """The largest subexpressions that are linear in x, and depend on more than x."""
    if _is_linear(node):
        return [node] if node.inputs - {X} else []
    return list(dict.fromkeys(term for arg in node.args for term in _terms(arg)))


class LinearTerms:
    """`outputs` are to be summed over each kind's rows, and `per_point` found for each point."""

    def __init__(self, formulas: Mapping[Kind, Expr], coordinates: Sequence[Expr]) -> None:
        found = dict.fromkeys(term for each in formulas.values() for term in _terms(each))
        terms = [term for term in found if not term.inputs.isdisjoint(coordinates)]
        names = [symbol(f"term {index}") for index in range(len(terms))]
        there, back = dict(zip(terms, names, strict=True)), dict(zip(names, terms, strict=True))
        self.outputs: dict[Kind, list[Expr]] = {}
        self.places: dict[Kind, list[int]] = {}
        for kind, formula in formulas.items():
            by_terms = second_order(substitute(formula, there), names)
            self.places[kind] = [i for i, each in enumerate(by_terms) if each is not ZERO]
            self.outputs[kind] = [substitute(by_terms[i], back) for i in self.places[kind]]
        self.width = len(by_terms)

        parts = [
            (index, power, part)
            for index, term in enumerate(terms)
            for power, part in enumerate((substitute(term, {X: ZERO}), derivative(term, X)))
            if not part.inputs.isdisjoint(coordinates)
        ]
        term, power = np.array([part[:2] for part in parts]).T
        self._slopes = (1 + term) * len(POWERS) + power
        pairs = square_index(len(terms))[np.ix_(term, term)]
        self._curvatures = pairs * len(POWERS) + power + power[:, None]
        table = [[ZERO, *second_order(part, coordinates)[1:]] for *_, part in parts]
        self._constants = np.array([[each.value or 0.0 for each in row] for row in table])
        self._varying = np.flatnonzero([[bool(each.inputs) for each in row] for row in table])
        self.per_point = [each for row in table for each in row if each.inputs]
        self._size, self._upper = len(coordinates), np.triu_indices(len(coordinates))

    def chained(self, sums: Floats, per_point: Floats) -> Floats:
        """From sums by point, output and power of x, to rows laid out for `newton.maximize`."""
        sums = sums.reshape(len(sums), -1)
        table = self._constants[None].repeat(len(sums), axis=0)
        table.reshape(len(sums), -1)[:, self._varying] = per_point.T
        total: Floats = (sums[:, None, self._slopes] @ table)[:, 0]
        jacobian = table[:, :, 1 : 1 + self._size]
        curvature = jacobian.mT @ (sums[:, self._curvatures] @ jacobian)
        total[:, 0] = sums[:, 0]
        total[:, 1 + self._size :] += curvature[:, *self._upper]
        return total
