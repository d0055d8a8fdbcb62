"""Curves on their way into a drawing: laid flat on its page, as cubics or as lines and arcs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....solver.drafting import ArcChain, BezierChain, tangent_arcs
from ....solver.vectors import Array
from ...recipe.errors import counted
from ..limits import FileError

_FLAT = 1e-5  # how far from one plane curves may lie, as a share of their size
_NEAR = 1e-5  # how far cubics may stray from a curve of another kind, likewise
_OF_TOLERANCE = 0.01  # or as a share of the tolerance of arcs
_ARC_TOLERANCE, _FINEST = 1e-4, 1e-7  # the default and the least, likewise
_FLOAT64 = 1e-14  # the rounding of a few sums, as a share of the largest coordinate


class Shape(NamedTuple):
    """The splines of one object, which has one name and one fill."""

    name: str
    chains: list[BezierChain]
    unit: float  # in metres
    fill_rule: str = ""  # "NONZERO" or "EVENODD" if it is filled
    noise: float = 0.0  # how far rounding may have moved a control point


@dataclass(frozen=True)
class Sheet:
    """Whatever is given for each spline is in the order of `chains`."""

    shapes: list[Shape]
    unit: float  # in metres
    share: float = _NEAR  # of its size, by which cubics may stray from a curve of another kind

    @staticmethod
    def of(shapes: Sequence[Shape]) -> "Sheet":
        """In the largest of their units, and without segments that are mere points. Raises `FileError`."""
        kept, unit = [], max(shape.unit for shape in shapes)
        for shape in shapes:
            if not all(np.isfinite(chain.segments).all() for chain in shape.chains):
                raise FileError(f"{shape.name} has a coordinate that is not a finite number")
            scale = shape.unit / unit
            scaled = (replace(chain, segments=scale * chain.segments) for chain in shape.chains)
            if chains := [chain for chain in map(_without_points, scaled) if len(chain.segments)]:
                rounding = _FLOAT64 * max(abs(chain.segments).max() for chain in chains)
                kept.append(shape._replace(chains=chains, unit=unit, noise=scale * shape.noise + rounding))
        if not kept:
            raise FileError("there is no curve with any length to write")
        return Sheet(kept, unit)

    @cached_property
    def chains(self) -> list[BezierChain]:
        return [chain for shape in self.shapes for chain in shape.chains]

    @cached_property
    def cubics(self) -> list[Array]:
        return [chain.cubics(self.share) for chain in self.chains]

    @cached_property
    def size(self) -> float:
        return float(np.ptp(np.concatenate(self.cubics), axis=(0, 1)).max())

    @cached_property
    def noise(self) -> float:
        return max(shape.noise for shape in self.shapes)

    @cached_property
    def axes(self) -> Array:
        """Rows of the page's right, up and normal. Curves in a coordinate plane keep its axes."""
        x, y, z = np.eye(3)
        for axes in np.array([(x, y, z), (x, z, -y), (y, z, x)]):
            if self._are_flat(axes[2]).all():
                return axes
        points = np.concatenate([(each - each[0, 0]).reshape(-1, 3) for each in self.cubics])
        normal = np.linalg.svd(points, full_matrices=False)[2][2]
        if not self._are_flat(normal).all():
            return np.eye(3)
        normal *= np.copysign(1, normal[2])
        right = np.cross(z, normal)
        right /= np.linalg.norm(right)
        return np.array([right, np.cross(normal, right), normal])

    def flat(self, notes: list[str]) -> list[Array]:
        """(m, 4) complex cubics on the page, with y up."""
        if count := int((~self._are_flat(self.axes[2])).sum()):
            notes.append(
                f"{counted(count, 'spline is', 'splines are')} not flat, and drawn as seen from above"
            )
        return [each @ (self.axes[0] + 1j * self.axes[1]) for each in self.cubics]

    def arcs(self, tolerance: float, notes: list[str]) -> list[ArcChain]:
        """As `flat`, within the tolerance; 0 takes one that suits their size. Some may have no pieces."""
        if 0 < tolerance < _FINEST * self.size:
            raise FileError(
                f"--arc-tolerance must be {_FINEST * self.size:.2g} or more for curves of this size"
            )
        tolerance = (
            tolerance
            or _ARC_TOLERANCE * np.ptp(np.concatenate(self.cubics) @ self.axes[:2].T, axis=(0, 1)).max()
        )
        finer = replace(self, share=min(_NEAR, _OF_TOLERANCE * tolerance / self.size))
        flat = [each[(abs(each - each[:, :1]) > self.noise).any(axis=1)] for each in finer.flat(notes)]
        if not (seen := [each for each in flat if len(each)]):
            raise FileError("there is no curve with any length to write")
        found = iter(tangent_arcs(seen, tolerance, self.noise))
        return [next(found) if len(each) else ArcChain(np.zeros(1, complex), np.zeros(0)) for each in flat]

    def _are_flat(self, normal: Array) -> Array:
        counts = np.array([4 * len(each) for each in self.cubics])
        heights, first = np.concatenate(self.cubics).reshape(-1, 3) @ normal, np.cumsum(counts) - counts
        depths = np.maximum.reduceat(heights, first) - np.minimum.reduceat(heights, first)
        return depths <= _FLAT * self.size + self.noise


def _without_points(chain: BezierChain) -> BezierChain:
    moves = (chain.segments != chain.segments[:, :1]).any(axis=(1, 2))
    if moves.all():
        return chain
    return BezierChain(
        chain.segments[moves], chain.closed, None if chain.weights is None else chain.weights[moves]
    )
