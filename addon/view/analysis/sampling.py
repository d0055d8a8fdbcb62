"""Positions, curvature and torsion along chains, with rounding told apart from shape."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import perm

import numpy as np

from ....solver.toolkit import evaluate
from ....solver.vectors import TINY, Array, cross, dot, norm, unit
from .chains import Chains
from .stencils import CURVATURE, PRECISE, TORSION, estimate_from_neighbours, torsion_signs

BLOCK = 16_000  # samples at a time, which stay in the processor's cache
SAFETY = 2  # a point that was also rotated or scaled has been rounded more than once
ARITHMETIC = 3e-7  # what computing a handle in float32 adds, as a share of the segment's length
MOST_LEVERAGE = 100  # a handle aimed along a short neighbour magnifies that one's rounding, up to this
LEAST_TURN = 1e-3  # radians over a whole chain, below which no curvature is looked for
LEAST_TWIST = 1e-3  # torsion, as a share of curvature, below which none is looked for


@dataclass(frozen=True)
class Samples:
    """Each segment at even steps of its parameter, both ends included: arrays end in (m, steps + 1)."""

    chains: Chains
    steps: int

    @cached_property
    def position(self) -> Array:
        return self._derivative(0) + self.chains.segments[:, 0].T[..., None]

    @cached_property
    def tangent(self) -> Array:
        """SceneUnit vectors. Where a handle has no length, the direction to the next sample."""
        tangent = self._velocity.copy()
        for end, inner, sign in ((0, 1, 1), (-1, -2, -1)):
            still = self._speed[:, end] <= self._errors[0][:, 0]
            tangent[:, still, end] = sign * (self.position[:, still, inner] - self.position[:, still, end])
        return unit(tangent)

    @cached_property
    def lengths(self) -> Array:
        """The length of each step, shaped (m, steps)."""
        return norm(np.diff(self.position))

    @cached_property
    def chain_lengths(self) -> Array:
        return self.chains.layout.reduce(np.add, self.lengths.sum(1))

    @cached_property
    def chain_sizes(self) -> Array:
        """The diagonal of each chain's bounding box."""
        points, first = self.position.reshape(3, -1), self.chains.layout.first * (self.steps + 1)
        return norm(np.maximum.reduceat(points, first, 1) - np.minimum.reduceat(points, first, 1))

    @cached_property
    def curvature(self) -> Array:
        """Vectors along the binormal; exactly zero on straights."""
        first, second, _ = self._errors
        scale = 1 / (self._speed**3 + first**3 + TINY)
        error = (second * self._speed + first * (norm(self._acceleration) + second)) * scale
        small = self.chains.layout.spread(LEAST_TURN / (self.chain_lengths + TINY))
        return self._without_rounding(self._binormal * scale, error, small)

    @cached_property
    def torsion(self) -> Array:
        """Positive where right-handed; exactly zero on straights and flats."""
        if self.chains.degree < 3:
            return np.zeros(self._speed.shape)
        (first, second, third), jerk, area = self._errors, self._derivative(3), norm(self._binormal)
        error = first * norm(cross(self._acceleration, jerk)) + second * norm(cross(self._velocity, jerk))
        error += third * (area + 2 * second * self._speed)
        scale, bend = 1 / (area**2 + (first * second) ** 2 + TINY), norm(self.curvature)
        small = np.where(bend.any(1), LEAST_TWIST * bend.mean(1), np.inf)
        return self._without_rounding(dot(self._binormal, jerk)[None] * scale, error * scale, small)[0] * (
            bend > 0
        )

    @cached_property
    def agreement(self) -> Array:
        """1 where the curve twists as its path does, −1 where it twists against it, else 0."""
        vertices = self.chains.vertices
        return (
            np.sign(self.torsion)
            * torsion_signs(vertices, SAFETY * self.chains.noise)[vertices.of_segment, None]
        )

    def _without_rounding(self, values: Array, error: Array, small: Array) -> Array:
        """Keeps precise values, and estimates the rest from wider stencils. What is still noise becomes 0."""
        size = norm(values)
        settled = values * (size > error)
        vague = size <= PRECISE * error
        # One vague sample among precise ones is a zero crossing, or a handle of no length.
        asked = np.flatnonzero(2 * vague.sum(1) > self.steps)
        if len(asked):
            joints, limit = self.chains.joints, np.median((size + error)[asked], 1)
            stencil = CURVATURE if len(values) == 3 else TORSION
            wide = estimate_from_neighbours(
                stencil, joints, joints.of_segment[asked], self._noise[asked], limit, small[asked]
            )
            rows, wide = asked[wide.any(0)], wide[:, wide.any(0), None]
            nearest = np.clip(wide, values[:, rows] - error[rows], values[:, rows] + error[rows])
            settled[:, rows] = np.where(vague[rows], nearest, values[:, rows])
        return settled

    def _derivative(self, order: int) -> Array:
        if order > self.chains.degree:
            return np.zeros((3, len(self.chains.segments), self.steps + 1))
        return (self._offsets @ _basis(self.chains.degree, self.steps, order)).reshape(3, -1, self.steps + 1)

    @cached_property
    def _offsets(self) -> Array:
        """Control points from the start of their segment, which keeps a far origin out of the derivatives."""
        segments = self.chains.segments
        return (segments - segments[:, :1]).transpose(2, 0, 1).reshape(-1, segments.shape[1])

    @cached_property
    def _velocity(self) -> Array:
        return self._derivative(1)

    @cached_property
    def _acceleration(self) -> Array:
        return self._derivative(2)

    @cached_property
    def _speed(self) -> Array:
        return norm(self._velocity)

    @cached_property
    def _binormal(self) -> Array:
        return cross(self._velocity, self._acceleration)

    @cached_property
    def _noise(self) -> Array:
        return SAFETY * self.chains.layout.spread(self.chains.noise)

    @cached_property
    def _errors(self) -> list[Array]:
        """The most that rounding adds to the first three derivatives of each segment, shaped (m, 1)."""
        layout, length = self.chains.layout, self.lengths.sum(1)
        before, after = layout.behind(length), layout.ahead(length)
        before[layout.starts], after[layout.ends] = length[layout.starts], length[layout.ends]
        leverage = length / np.clip(np.minimum(before, after), length / MOST_LEVERAGE + TINY, length + TINY)
        noise = self._noise * np.maximum(leverage, 1) + ARITHMETIC * length
        return [2**order * perm(self.chains.degree, order) * noise[:, None] for order in (1, 2, 3)]


@cache
def _basis(degree: int, steps: int, order: int) -> Array:
    """Takes a segment's control points to a derivative at each sample."""
    return evaluate(np.eye(degree + 1)[None], np.linspace(0, 1, steps + 1), order)[0].T


def typical_size(groups: Sequence[Samples]) -> float:
    return float(np.median(np.concatenate([samples.chain_sizes for samples in groups])))


def sample(groups: list[Chains], budget: int) -> list[Samples]:
    """Samples every group as finely as about `budget` samples in all allow."""
    segments = sum(len(chains.segments) for chains in groups)
    fewest = 6 if segments <= 5_000 else 4 if segments <= 50_000 else 2
    steps = int(np.clip(budget // segments, fewest, 64))
    return [Samples(block, steps) for chains in groups for block in chains.blocks(BLOCK // steps)]
