"""The likelihood region: every sound model within a given drop of the highest log-likelihood."""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bathtub.inference.intervals.profile_objective import ProfileObjective
from bathtub.numerics.arrays import Bools, Floats, Ints
from bathtub.numerics.newton import unpack

_ON_THE_CONTOUR = 1e-5
_OUTWARD_STEPS = 6
_FAR = 15.0


class Evaluations(NamedTuple):
    """Points, with the log-likelihood's height above the contour, its slope and curvature."""

    points: Floats
    height: Floats
    slope: Floats
    curvature: Floats  # the eigenvalues of minus the Hessian
    axes: Floats

    def take(self, rows: Ints | Bools) -> "Evaluations":
        return Evaluations(*(column[rows] for column in self))

    def joined(self, other: "Evaluations") -> "Evaluations":
        return Evaluations(*map(np.concatenate, zip(self, other, strict=True)))

    def stiffness(self, trust: Floats | float = 1.0) -> Floats:
        """The curvature that a step assumes: the less trust, the more, and never quite flat."""
        trust = np.reshape(trust, (-1, 1))
        floored = np.maximum(np.abs(self.curvature), 1 / np.maximum(trust, 1.0))
        return np.divide(floored, np.minimum(trust, 1.0))

    def along_axes(self, vectors: Floats) -> Floats:
        return (vectors[:, None, :] @ self.axes)[:, 0]

    def from_axes(self, vectors: Floats) -> Floats:
        return (self.axes @ vectors[:, :, None])[:, :, 0]

    def _room(self, stiffness: Floats) -> Floats:
        """The squared radius of the region, if the log-likelihood is quadratic."""
        ascend = (self.along_axes(self.slope) ** 2 / stiffness).sum(axis=1)
        room: Floats = 2 * np.maximum(self.height, 0.0) + ascend
        return room

    def straightened(self, slope: Floats, bend: Floats) -> "Evaluations":
        """With the curvature as it looks once a quantity's contours are made straight.

        A ridge and the contours often bend together, and a step that saw one alone would crawl.
        """
        stiffness, size = self.stiffness(), np.abs(slope).max(axis=1)
        slope, bend = slope / size[:, None], bend / size[:, None, None]
        normal = self.from_axes(self.along_axes(slope) / stiffness)
        steepness = (normal * slope).sum(axis=1)[:, None, None]
        tangent = np.eye(slope.shape[1]) - normal[:, :, None] * slope[:, None, :] / steepness
        multiplier = np.sqrt(self._room(stiffness)[:, None, None] / steepness)
        contours = multiplier * (tangent.mT @ bend @ tangent)
        contours[~np.isfinite(contours).all(axis=(1, 2))] = 0.0
        return self._stiffened(-contours)

    def holding(self, held: Bools) -> "Evaluations":
        """So stiff along the marked coordinates that no step moves them."""
        firm = 1e6 * (1 + np.abs(self.curvature).max(axis=1))
        return self._stiffened(firm[:, None, None] * held[:, None, :] * np.eye(held.shape[1]))

    def _stiffened(self, by: Floats) -> "Evaluations":
        information = self.axes * self.curvature[:, None, :] @ self.axes.mT
        curvature, axes = np.linalg.eigh(information + by)
        return self._replace(curvature=curvature, axes=axes)

    def step_to_contour(self, direction: Floats, trust: Floats | float = 1.0) -> Floats:
        """The step that goes furthest in a direction, if the log-likelihood is quadratic."""
        stiffness = self.stiffness(trust)
        slope, pull = self.along_axes(self.slope), self.along_axes(direction)
        pull = pull / np.abs(pull).max(axis=1, keepdims=True)
        reach = np.sqrt(self._room(stiffness) / (pull**2 / stiffness).sum(axis=1))
        return self.from_axes((slope + reach[:, None] * pull) / stiffness)


class Region:
    """The region of one fit, or of several independent ones with their coordinates side by side.

    Callers silence floating-point warnings.
    """

    def __init__(self, parts: Sequence[ProfileObjective], drop: float) -> None:
        self._parts = parts
        ends = list(itertools.accumulate((part.size for part in parts), initial=0))
        self.columns = [slice(*pair) for pair in itertools.pairwise(ends)]
        self.size, self.drop = ends[-1], drop
        self.top = self.evaluated(np.concatenate([part.top for part in parts])[None])

    def evaluated(self, points: Floats) -> Evaluations:
        height, slope = np.full(len(points), self.drop), np.zeros_like(points)
        information = np.zeros((len(points), self.size, self.size))
        for part, own in zip(self._parts, self.columns, strict=True):
            value, slope[:, own], information[:, own, own] = unpack(
                part.evaluate(points[:, own]), part.size
            )
            height += value - part.height
        broken = ~np.isfinite(height + slope.sum(axis=1) + information.sum(axis=(1, 2)))
        height[broken], slope[broken], information[broken] = -np.inf, 0.0, 0.0
        curvature, axes = np.linalg.eigh(information)
        return Evaluations(points, height, slope, curvature, axes)

    def settle(
        self, origins: Floats, steps: Floats, held: Bools | None = None
    ) -> tuple[Evaluations, Bools]:
        """Take the steps and correct them onto the contour. Also, which ended soundly in the
        region.

        A point well inside stays there, since the nearest contour may lie in quite another
        direction.
        """
        evaluated = self.evaluated(origins + steps)
        rows = np.arange(len(steps))
        for _ in range(10):
            at = evaluated.take(rows) if held is None else evaluated.take(rows).holding(held[rows])
            stiffness, slope = at.stiffness(), at.along_axes(at.slope)
            rise = (slope**2 / stiffness).sum(axis=1)
            share = 1 - np.sqrt(np.maximum(1 + 2 * at.height / rise, 0.0))
            stride = (at.along_axes(steps[rows]) ** 2 * stiffness).sum(axis=1)
            going = np.abs(at.height) > _ON_THE_CONTOUR * self.drop
            going &= (at.height < 0) | (share**2 * rise < 0.25 * stride)
            going &= np.isfinite(share) & (rise > 1e-12)
            if not going.any():
                break
            rows = rows[going]
            move = at.from_axes(np.clip(share[:, None] * slope / stiffness, -3.0, 3.0))
            for column, new in zip(
                evaluated, self.evaluated((at.points + move)[going]), strict=True
            ):
                column[rows] = new
        sound = evaluated.height > -10 * _ON_THE_CONTOUR * self.drop
        for part, own in zip(self._parts, self.columns, strict=True):
            sound[sound] = ~part.is_spike(evaluated.points[sound, own])
        return evaluated, sound

    def _towards(self, directions: Floats) -> Evaluations:
        """Points on the contour, or as near it as the way allows, for directions in standard
        errors."""
        top = self.top.take(np.zeros(len(directions), dtype=np.int64))
        steps = top.step_to_contour(top.from_axes(directions * np.sqrt(top.stiffness())))
        found = self.top.take(np.arange(0))
        for _ in range(4):
            if len(steps):
                evaluated, sound = self.settle(self.top.points, steps)
                found, steps = found.joined(evaluated.take(sound)), 0.4 * steps[~sound]
        return found

    @cached_property
    def axis_ends(self) -> Evaluations:
        return self._towards(np.vstack([np.eye(self.size), -np.eye(self.size)]))

    @cached_property
    def other_starts(self) -> Evaluations:
        """Those of the parts' other starts that are inside."""
        found = self.top.take(np.arange(0))
        for part, own in zip(self._parts, self.columns, strict=True):
            if count := len(part.other_starts):
                points = self.top.points.repeat(count, axis=0)
                points[:, own] = part.other_starts
                evaluated, sound = self.settle(points, np.zeros_like(points))
                found = found.joined(evaluated.take(sound))
        return found

    @cached_property
    def far_points(self) -> Evaluations:
        """The far ends, along each coordinate, of the arms that the other starts lie in."""
        if not len(self.other_starts.points):
            return self.other_starts
        known = self.top.joined(self.other_starts)
        ways = np.vstack([np.eye(self.size), -np.eye(self.size)])
        furthest = (ways @ known.points.T).argmax(axis=1)
        # A coordinate so far out stands for a bound, and there is nothing beyond it.
        free = np.abs((ways * known.points[furthest]).sum(axis=1)) < _FAR
        ways, evaluated = ways[free], known.take(furthest[free])
        trust, rows = np.ones(len(ways)), np.arange(len(ways))
        for _ in range(_OUTWARD_STEPS):
            steps = evaluated.take(rows).step_to_contour(ways[rows], trust[rows])
            going = (steps * ways[rows]).sum(axis=1) > 0.02
            rows, steps = rows[going], steps[going]
            if not len(rows):
                break
            ends, sound = self.settle(evaluated.points[rows], steps)
            sound &= ((ends.points - evaluated.points[rows]) * ways[rows]).sum(axis=1) > 0
            for column, new in zip(evaluated, ends, strict=True):
                column[rows[sound]] = new[sound]
            trust[rows] *= np.where(sound, 2.0, 0.15)
        return evaluated

    @cached_property
    def around_contour(self) -> Evaluations:
        """Points all round the contour, for a quantity whose slope is no guide."""
        return self._towards(np.random.default_rng(0).standard_normal((16 * self.size, self.size)))
