"""Turnbull's estimate, when a failure could lie in any of several steps.

The unknowns are the jumps of the cumulative hazard. In them the log-likelihood is concave, with
late entry too. Turnbull's own iteration needs thousands of rounds, so each of its steps is followed
by one of the iterative convex minorant (Wellner and Zhan's hybrid), and both work only on the
steps that are in use or about to be.
"""

from dataclasses import dataclass

import numpy as np

from bathtub.numerics.arrays import Bools, Floats, Ints

_TOLERANCE = 1e-7
_MOST_ROUNDS = 200
_STEPS_PER_ROUND = 5
# The variance needs a dense inverse, so with more steps than this neighbours move together.
_MOST_KNOTS = 400


@dataclass(frozen=True)
class TurnbullProblem:
    """`count` units failed in one of the steps `first:stop`; `survived` lived through each step."""

    first: Ints
    stop: Ints
    count: Floats
    survived: Floats

    def among(self, kept: Bools) -> "TurnbullProblem":
        """The same failures with fewer steps to choose from."""
        index = np.append(0, np.cumsum(kept))
        first, stop, size = index[self.first], index[self.stop], int(index[-1]) + 1
        if size * size > 4 * len(first):
            return TurnbullProblem(first, stop, self.count, self.survived[kept])
        count = np.bincount(first * size + stop, self.count).astype(float)
        pairs = np.flatnonzero(count)
        return TurnbullProblem(pairs // size, pairs % size, count[pairs], self.survived[kept])

    def likeliest_jumps(self) -> Floats:
        bounded, finite = self._bounded()
        jump = np.where(finite, 0.0, np.inf)
        if len(bounded.count):
            jump[finite] = bounded._maximise()
        return jump

    def variance(self, jump: Floats) -> Floats:
        """The variance of the summed jumps, from the observed information."""
        bounded, finite = self._bounded()
        variance = np.full(len(jump), np.inf)
        if len(bounded.count):
            variance[finite] = bounded._variance(jump[finite])
        return variance

    def _bounded(self) -> tuple["TurnbullProblem", Bools]:
        """Without the steps that nobody survived, and the failures that those explain in full."""
        finite = self.survived > 0
        fatal = np.append(0, np.cumsum(~finite))
        rows = fatal[self.first] == fatal[self.stop]
        rest = TurnbullProblem(self.first[rows], self.stop[rows], self.count[rows], self.survived)
        return rest.among(finite), finite

    def _maximise(self) -> Floats:
        shared_out = self._over_steps(self.count / (self.stop - self.first))
        jump = np.log1p(shared_out / self.survived)
        working = np.ones(len(jump), dtype=bool)
        for round_ in range(_MOST_ROUNDS):
            smaller, before = self.among(working), jump.copy()
            for _ in range(_STEPS_PER_ROUND if round_ else 2):
                jump[working] = smaller._minorant_step(smaller._turnbull_step(jump[working]))
            slope = self._over_steps(self.count * _odds(self._spans(jump))) / self.survived - 1
            optimal = np.where(jump > 0, np.abs(slope), slope).max() < _TOLERANCE
            if optimal or np.allclose(np.cumsum(jump), np.cumsum(before), rtol=1e-11, atol=0):
                break
            padded = np.pad(np.where(jump > 0, 0.0, slope), 1)
            working = (jump > 0) | ((slope > 0) & (slope >= padded[:-2]) & (slope >= padded[2:]))
        return np.where(jump * self.survived > _TOLERANCE**2, jump, 0.0)

    def _spans(self, jump: Floats) -> Floats:
        """The hazard that each failure's steps add up to."""
        total = np.append(0.0, np.cumsum(jump))
        return np.asarray(np.maximum(total[self.stop] - total[self.first], jump[self.first]))

    def _at_ends(self, values: Floats) -> tuple[Floats, Floats]:
        size = len(self.survived) + 1
        opening, closing = (np.bincount(end, values, size)[1:] for end in (self.first, self.stop))
        return opening.astype(float), closing.astype(float)

    def _over_steps(self, values: Floats) -> Floats:
        """For each step, the sum over the failures that could lie in it."""
        opening, closing = self._at_ends(values)
        # From the oldest age down, where the sums are smallest.
        return np.maximum(np.cumsum((closing - opening)[::-1])[::-1], 0.0)

    def _turnbull_step(self, jump: Floats) -> Floats:
        pull = self._over_steps(self.count * _odds(self._spans(jump)))
        doubtful = self._over_steps(self.count)
        return jump * (pull + doubtful) / (self.survived + doubtful)

    def _minorant_step(self, jump: Floats) -> Floats:
        """Newton's step for the summed jumps with a diagonal Hessian, kept increasing."""
        spans = self._spans(jump)
        odds = _odds(spans)
        opening, closing = self._at_ends(self.count * odds)
        slope = closing - opening + np.diff(self.survived, append=0.0)
        weight = np.add(*self._at_ends(self.count * odds * (1 + odds))) + 1e-9 * self.survived
        target = np.maximum(_increasing(np.cumsum(jump) + slope / weight, weight), 0.0)
        move = np.diff(target, prepend=0.0) - jump
        for length in 0.5 ** np.arange(12):
            trial = jump + length * move
            with np.errstate(divide="ignore"):
                gain = self.count @ np.log(np.expm1(-self._spans(trial)) / np.expm1(-spans))
            if gain >= length * move @ self.survived:
                return np.asarray(trial)
        return jump

    def _variance(self, jump: Floats) -> Floats:
        steps = len(jump)
        total = np.append(0.0, np.cumsum(jump))
        ranks = np.union1d(np.linspace(0, steps, _MOST_KNOTS // 2), np.geomspace(1, steps, 100))
        knots = np.arange(steps + 1) if steps <= _MOST_KNOTS else np.unique(ranks.round())
        size = len(knots)
        place = np.interp(total, total[knots.astype(np.int64)], np.arange(size))
        knot = np.minimum(place.astype(np.int64), size - 2)
        share = place - knot

        odds = _odds(self._spans(jump))
        curvature = self.count * odds * (1 + odds)
        terms = [
            (knot[end] + above, sign * (share[end] if above else 1 - share[end]))
            for end, sign in ((self.stop, 1), (self.first, -1))
            for above in (0, 1)
        ]
        information = np.zeros(size * size)
        for i, a in terms:
            for j, b in terms:
                information += np.bincount(i * size + j, curvature * a * b, size * size)
        free = information.reshape(size, size)[1:, 1:]
        scale = np.sqrt(np.maximum(np.diag(free), 1e-100))
        # The ridge gives a step that the data cannot place a huge variance, as it deserves.
        inverse = np.linalg.inv(free / np.outer(scale, scale) + 1e-12 * np.eye(size - 1))
        at_knots = np.append(0.0, np.abs(np.diag(inverse)) / scale**2)
        return np.asarray(np.interp(place[1:], np.arange(size), at_knots))


def _odds(hazard: Floats) -> Floats:
    """The odds of surviving a cumulative hazard."""
    return np.asarray(1 / np.expm1(np.clip(hazard, 1e-100, 700.0)))


def _increasing(values: Floats, weight: Floats) -> Floats:
    """The nearest increasing sequence. SciPy has this, in a module too slow to import."""
    size = np.ones(len(values), dtype=np.int64)
    while not (starts := np.append(True, values[1:] >= values[:-1])).all():
        firsts = np.flatnonzero(starts)
        total = np.add.reduceat(values * weight, firsts)
        weight, size = np.add.reduceat(weight, firsts), np.add.reduceat(size, firsts)
        values = total / weight
    return np.repeat(values, size)
