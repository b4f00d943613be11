"""Expressions flattened into a list of NumPy calls."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bathtub.numerics.calculus import in_order
from bathtub.numerics.expression import Expr


class Tape:
    """Computes `outputs` from arrays for `inputs`. The caller silences floating-point warnings.

    A result's slot is reused once nothing else needs it, which keeps the working set in cache.
    """

    def __init__(self, inputs: Sequence[Expr], outputs: Sequence[Expr]) -> None:
        nodes = in_order(outputs, given=inputs)
        constants = [node for node in nodes if node.op is None]
        if any(node.value is None for node in constants):
            raise ValueError("The outputs depend on an input that was not declared.")
        slot = {node: index for index, node in enumerate([*inputs, *constants])}
        first_free = size = len(inputs) + len(constants)
        last_use = {arg: node for node in nodes for arg in node.args}
        kept = set(outputs)
        free: list[int] = []
        self._steps: list[tuple[Callable[..., Any], int, int, int, tuple[int, ...]]] = []
        for node in nodes:
            if node.op is None:
                continue
            args = [slot[arg] for arg in node.args]
            for arg in dict.fromkeys(node.args):
                if last_use[arg] is node and arg not in kept and slot[arg] >= first_free:
                    free.append(slot[arg])
            if not free:
                free.append(size)
                size += 1
            slot[node] = free.pop()
            second = args[1] if len(args) > 1 else -1
            self._steps.append((node.op.compute, slot[node], args[0], second, tuple(args[2:])))
        self._blank: list[Any] = [np.array(node.value) for node in constants]
        self._blank += [None] * (size - first_free)
        self._outputs = [slot[node] for node in outputs]

    def __call__(self, *inputs: Any) -> list[Any]:
        slots = [*inputs, *self._blank]
        for compute, out, first, second, rest in self._steps:
            if second < 0:
                slots[out] = compute(slots[first])
            elif rest:
                slots[out] = compute(slots[first], slots[second], *(slots[i] for i in rest))
            else:
                slots[out] = compute(slots[first], slots[second])
        return [slots[index] for index in self._outputs]
