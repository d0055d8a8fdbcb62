"""An object's vertices and the paths along them, whatever its type. Needs no Blender."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...solver.toolkit import FLOAT32_NOISE, Routes, in_blocks
from ...solver.vectors import Array
from .source_path import SourcePath


@dataclass(frozen=True)
class Geometry:
    """Arrays with one row per vertex, in the object's own space."""

    positions: Array
    edges: Array  # (e, 2)
    corner: Array | None = None
    radius: Array | None = None
    tilt: Array | None = None
    handles: Array | None = None  # as in SourcePath; NaN for a vertex that has none

    def paths(self, routes: Routes, matrix: Array) -> list[SourcePath]:
        """The paths along `routes`, none of them empty, moved into world space by the 4 × 4 `matrix`."""
        if not len(routes):
            return []
        vertices, linear = routes.vertices, matrix[:3, :3]
        local = self.positions[vertices].astype(float)
        reach = np.maximum.reduceat(np.abs(local).ravel(), 3 * routes.offsets[:-1])
        noise = FLOAT32_NOISE * np.linalg.norm(linear, axis=0).max() * reach
        bounds = list(pairwise(routes.offsets.tolist()))

        def split(values: Array) -> list[Array]:
            return [values[a:b] for a, b in bounds]

        def along(values: Array | None) -> list[Array] | list[None]:
            return [None] * len(bounds) if values is None else split(values[vertices])

        corners: list[tuple[int, ...]] = [()] * len(bounds)
        if self.corner is not None and self.corner.any():
            corners = [tuple(marked.nonzero()[0].tolist()) for marked in split(self.corner[vertices])]
        columns = (
            split(transformed(local, matrix)),
            routes.closed.tolist(),
            corners,
            along(self.radius),
            along(self.tilt),
            along(None if self.handles is None else self.handles @ linear.T),
            noise.tolist(),
            split(vertices),
        )
        return [SourcePath(*row) for row in zip(*columns, strict=True)]


@dataclass(frozen=True)
class Reading:
    """The paths that were found in an object."""

    geometry: Geometry
    routes: Routes
    how: str  # "its loose edges", "the vertices in the order picked", ...
    warnings: tuple[str, ...] = field(default=())


def transformed(points: Array, matrix: Array) -> Array:
    """Points of shape (n, 3) through a 4 × 4 matrix. A NaN passes quietly, for the solver to name."""

    def move(columns: Array) -> Array:
        return matrix[:3, :3] @ columns + matrix[:3, 3:]

    # One large product would start BLAS's threads, which costs more than the product does.
    with np.errstate(invalid="ignore"):
        return in_blocks(move, points.T, out=np.empty(points.shape).T).T
