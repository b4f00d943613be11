"""Formulas as graphs, so that derivatives can be taken once and then run as plain NumPy.

Equal expressions are one object, which shares common work for free. The constructors simplify as
they build, and rewrite what would overflow or cancel (`log(1 + exp(a))`, `1 - exp(a)`) into its
stable form, so a formula can be written the way a paper prints it.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from bathtub.numerics import logspace

Operand: TypeAlias = "Expr | float"


class Operation(NamedTuple):
    """A vectorised function, how to rebuild it on new arguments, and its partial derivatives."""

    compute: Callable[..., Any]
    build: Callable[..., "Expr"]
    partials: Callable[..., Sequence[Operand]]  # given the node and then its arguments
    positive: bool = False


class UnsupportedFormulaError(TypeError):
    """A formula used something that cannot be differentiated."""


class Expr:
    """A constant, a named input, or an operation on other expressions."""

    __slots__ = ("args", "inputs", "op", "positive", "value")

    def __init__(self, op: Operation | None, args: tuple["Expr", ...], value: float | None) -> None:
        self.op = op
        self.args = args
        self.value = value
        self.inputs: frozenset[Expr] = frozenset().union(*(arg.inputs for arg in args))
        if op is None:
            self.positive: bool = value is not None and value > 0
        else:
            self.positive = op.positive or (op in (ADD, MUL, DIV) and all(a.positive for a in args))

    def __add__(self, other: Operand) -> "Expr":
        return add(self, other)

    __radd__ = __add__

    def __sub__(self, other: Operand) -> "Expr":
        if self.op is EXP and wrap(other) is ONE:
            return expm1(self.args[0])
        return sub(self, other)

    def __rsub__(self, other: float) -> "Expr":
        return neg(self - other)

    def __mul__(self, other: Operand) -> "Expr":
        other = wrap(other)
        if self.op is EXP and other.op is EXP:
            return exp(add(self.args[0], other.args[0]))
        return mul(self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> "Expr":
        other = wrap(other)
        if self.op is EXP and other.op is EXP:
            return exp(sub(self.args[0], other.args[0]))
        return div(self, other)

    def __rtruediv__(self, other: float) -> "Expr":
        return exp(neg(self.args[0])) if self.op is EXP and other == 1 else div(other, self)

    def __pow__(self, power: Operand) -> "Expr":
        if self.op is not EXP and wrap(power).value in (2, 3, 4):  # the base may be negative
            return mul(self, self if wrap(power).value == 2 else self ** (power - 1))
        base = log(self)
        if base.op is SUB:
            # Multiplied out, each product is a node that a change of variables can replace.
            return exp(sub(mul(power, base.args[0]), mul(power, base.args[1])))
        return exp(mul(power, base))

    def __rpow__(self, base: float) -> "Expr":
        return exp(mul(self, math.log(base)))

    def __neg__(self) -> "Expr":
        return neg(self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Operand, **_: Any) -> "Expr":
        if method != "__call__" or ufunc.__name__ not in _NUMPY:
            raise UnsupportedFormulaError(f"it calls {ufunc.__name__}")
        return _NUMPY[ufunc.__name__](*map(wrap, args))

    def _refuse(self, *_: object) -> NoReturn:
        raise UnsupportedFormulaError("it compares, branches or calls the math module")

    __bool__ = __float__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse


_NODES: dict[object, Expr] = {}


def node(op: Operation, *operands: Operand) -> Expr:
    """The one node for this operation on these operands, with no rewriting."""
    args = tuple(map(wrap, operands))
    if not any(arg.inputs for arg in args):
        with np.errstate(all="ignore"):
            return wrap(float(op.compute(*(np.float64(arg.value) for arg in args))))
    key = (id(op), frozenset(args) if op is ADD or op is MUL else args)
    known = _NODES.get(key)
    return _NODES.setdefault(key, Expr(op, args, None)) if known is None else known


def wrap(operand: Operand) -> Expr:
    if isinstance(operand, Expr):
        return operand
    value = float(operand)
    return _NODES[value] if value in _NODES else _NODES.setdefault(value, Expr(None, (), value))


def symbol(name: str) -> Expr:
    """The input of this name."""
    fresh = Expr(None, (), None)
    fresh.inputs = frozenset([fresh])
    return _NODES.setdefault(name, fresh)


def neg(a: Operand) -> Expr:
    a = wrap(a)
    return a.args[0] if a.op is NEG else node(NEG, a)


def add(a: Operand, b: Operand) -> Expr:
    a, b = wrap(a), wrap(b)
    for one, other in ((a, b), (b, a)):
        if one is ZERO:
            return other
        if one.op is NEG:
            return sub(other, one.args[0])
        if one.op is SUB and one.args[1] is other:
            return one.args[0]
    return node(ADD, a, b)


def sub(a: Operand, b: Operand) -> Expr:
    a, b = wrap(a), wrap(b)
    if b is ZERO:
        return a
    if a is ZERO:
        return neg(b)
    if a is b:
        return ZERO
    if b.op is NEG:
        return add(a, b.args[0])
    if a.op is NEG:
        return neg(add(a.args[0], b))
    return node(SUB, a, b)


def mul(a: Operand, b: Operand) -> Expr:
    a, b = wrap(a), wrap(b)
    for one, other in ((a, b), (b, a)):
        if one is ZERO:
            return ZERO
        if one is ONE:
            return other
        if one.value == -1:
            return neg(other)
        if one.op is NEG:
            return neg(mul(one.args[0], other))
    return node(MUL, a, b)


def div(a: Operand, b: Operand) -> Expr:
    a, b = wrap(a), wrap(b)
    if a.op is NEG:
        return neg(div(a.args[0], b))
    if b.op is NEG:
        return neg(div(a, b.args[0]))
    return a if a is ZERO or b is ONE else node(DIV, a, b)


def exp(a: Operand) -> Expr:
    return node(EXP, a)


def expm1(a: Operand) -> Expr:
    return node(EXPM1, a)


def log(a: Operand) -> Expr:
    a = wrap(a)
    if a.op is EXP:
        return a.args[0]
    if a.op is SIGMOID:
        return neg(softplus(neg(a.args[0])))
    if a.op is EXPM1:
        return add(a.args[0], log1mexp(a.args[0]))
    if a.op is NEG and a.args[0].op is EXPM1:
        return log1mexp(neg(a.args[0].args[0]))
    if a.op in (MUL, DIV) and any(arg.positive for arg in a.args):
        return (add if a.op is MUL else sub)(*map(log, a.args))
    if a.op is ADD and any(arg is ONE for arg in a.args):
        return log1p(a.args[a.args[0] is ONE])
    if a.op is ADD and a.positive:
        return logaddexp(*map(log, a.args))
    return node(LOG, a)


def log1p(a: Operand) -> Expr:
    a = wrap(a)
    return softplus(a.args[0]) if a.op is EXP else node(LOG1P, a)


def softplus(a: Operand) -> Expr:
    return node(SOFTPLUS, a)


def sigmoid(a: Operand) -> Expr:
    return node(SIGMOID, a)


def logaddexp(a: Operand, b: Operand) -> Expr:
    return node(LOGADDEXP, a, b)


def log1mexp(a: Operand) -> Expr:
    """log(1 - exp(-a))."""
    a = wrap(a)
    return node(LOG1MEXPEXP, a.args[0]) if a.op is EXP else node(LOG1MEXP, a)


def minimum(a: Operand, b: Operand) -> Expr:
    return node(MINIMUM, a, b)


def maximum(a: Operand, b: Operand) -> Expr:
    return neg(minimum(neg(a), neg(b)))


def below(a: Operand, b: Operand) -> Expr:
    """1 where a < b, else 0."""
    return node(BELOW, a, b)


def _gumbel_slope(result: Expr, z: Expr) -> tuple[Expr]:
    # The slope is zero long before z = 7, and capping z keeps 0 * inf out of the curvature.
    capped = minimum(z, 7.0)
    return (exp(sub(sub(capped, result), exp(capped))),)


ZERO, ONE = wrap(0.0), wrap(1.0)
ADD: Operation = Operation(np.add, add, lambda r, a, b: (1, 1))
SUB: Operation = Operation(np.subtract, sub, lambda r, a, b: (1, -1))
NEG: Operation = Operation(np.negative, neg, lambda r, a: (-1,))
MUL: Operation = Operation(np.multiply, mul, lambda r, a, b: (b, a))
DIV: Operation = Operation(np.divide, div, lambda r, a, b: (div(1, b), neg(mul(r, div(1, b)))))
EXP: Operation = Operation(np.exp, exp, lambda r, a: (r,), positive=True)
EXPM1: Operation = Operation(np.expm1, expm1, lambda r, a: (exp(a),))
LOG: Operation = Operation(np.log, log, lambda r, a: (div(1, a),))
LOG1P: Operation = Operation(np.log1p, log1p, lambda r, a: (div(1, add(1, a)),))
SOFTPLUS: Operation = Operation(logspace.softplus, softplus, lambda r, a: (sigmoid(a),), True)
SIGMOID: Operation = Operation(
    logspace.sigmoid, sigmoid, lambda r, a: (mul(r, sigmoid(neg(a))),), positive=True
)
LOGADDEXP: Operation = Operation(
    logspace.logaddexp, logaddexp, lambda r, a, b: (exp(sub(a, r)), exp(sub(b, r)))
)
LOG1MEXP: Operation = Operation(logspace.log1mexp, log1mexp, lambda r, a: (exp(neg(add(a, r))),))
LOG1MEXPEXP: Operation = Operation(
    logspace.log1mexpexp, lambda z: node(LOG1MEXPEXP, z), _gumbel_slope
)
MINIMUM: Operation = Operation(
    np.minimum, minimum, lambda r, a, b: (below(a, b), sub(1, below(a, b)))
)
BELOW: Operation = Operation(lambda a, b: np.less(a, b) * 1.0, below, lambda r, a, b: (0, 0))

_NUMPY: dict[str, Callable[..., Expr]] = {
    "add": Expr.__add__,
    "subtract": lambda a, b: neg(b - a) if a is ONE else a - b,
    "multiply": Expr.__mul__,
    "divide": Expr.__truediv__,
    "negative": neg,
    "power": Expr.__pow__,
    "square": lambda a: a**2,
    "sqrt": lambda a: a**0.5,
    "exp": exp,
    "expm1": expm1,
    "log": log,
    "log1p": log1p,
    "logaddexp": logaddexp,
    "minimum": minimum,
    "maximum": maximum,
}
SUPPORTED_FUNCTIONS = tuple(_NUMPY)[6:]
