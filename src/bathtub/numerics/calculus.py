"""Exact derivatives of expressions, and changes of variable."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from bathtub.numerics.expression import ONE, ZERO, Expr, add, mul, neg, wrap


def in_order(outputs: Iterable[Expr], given: Iterable[Expr] = ()) -> list[Expr]:
    """Every node that the outputs need beyond those given, each after its arguments."""
    order: list[Expr] = []
    seen = set(given)

    def visit(node: Expr) -> None:
        if node not in seen:
            seen.add(node)
            for arg in node.args:
                visit(arg)
            order.append(node)

    for output in outputs:
        visit(output)
    return order


@cache
def _partials(node: Expr) -> tuple[Expr, ...]:
    return tuple(map(wrap, node.op.partials(node, *node.args))) if node.op else ()


@cache
def derivative(node: Expr, variable: Expr) -> Expr:
    """Forward mode."""
    if node is variable:
        return ONE
    total = ZERO
    if variable in node.inputs:
        for arg, partial in zip(node.args, _partials(node), strict=True):
            if partial is not ZERO:
                total = add(total, mul(partial, derivative(arg, variable)))
    return total


def gradient(output: Expr, variables: Sequence[Expr]) -> list[Expr]:
    """Reverse mode."""
    adjoint = {output: ONE}
    for node in reversed(in_order([output])):
        if node in adjoint:
            for arg, partial in zip(node.args, _partials(node), strict=True):
                if not arg.inputs.isdisjoint(variables):
                    adjoint[arg] = add(adjoint.get(arg, ZERO), mul(adjoint[node], partial))
    return [adjoint.get(variable, ZERO) for variable in variables]


def second_order(output: Expr, variables: Sequence[Expr]) -> list[Expr]:
    """The value, the gradient, then the upper triangle of minus the Hessian, row by row."""
    slopes = gradient(output, variables)
    curvature = [neg(derivative(slope, v)) for i, slope in enumerate(slopes) for v in variables[i:]]
    return [output, *slopes, *curvature]


def substitute(output: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    """Replace nodes, within the replacements too. They must not refer to each other in a circle."""

    @cache
    def rebuilt(node: Expr) -> Expr:
        if node in replacements:
            return rebuilt(replacements[node])
        return node.op.build(*map(rebuilt, node.args)) if node.op else node

    return rebuilt(output)
