"""An object's vertices and the paths along them, whatever its type. Needs no Blender."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...solver.toolkit import FLOAT32_NOISE, Layout, Routes, are_whole, in_blocks, routes_from_edges
from ...solver.vectors import Array, cross, unit
from .errors import Hint
from .source_path import SourcePath

# Loose ends within this share of the paths' size were meant to meet.
_WELD = 1e-6
# Sorted along a direction that no model lines up with, ends that meet are neighbours.
_ASKEW = np.array([0.5773, 0.3141, 0.7537])


@dataclass(frozen=True)
class Geometry:
    """Arrays with one row per vertex, in the object's own space."""

    positions: Array
    edges: Array  # (e, 2)
    corner: Array | None = None
    radius: Array | None = None
    tilt: Array | None = None
    handles: Array | None = None  # as in SourcePath; NaN for a vertex that has none
    normals: Array | None = None  # zero for a vertex that is on no face
    true_radius: bool = False  # as in SourcePath
    is_root: Array | None = None  # marks the active vertex of a mesh, or the first point of each hair
    nonzero: bool = False  # as in SourcePath

    def paths(self, routes: Routes, matrix: Array) -> list[SourcePath]:
        """The paths along `routes`, none of them empty, moved into world space by the 4 × 4 `matrix`."""
        if not len(routes):
            return []
        vertices, linear = routes.vertices, matrix[:3, :3]
        local = self.positions[vertices].astype(float)
        reach = np.maximum.reduceat(np.abs(local).ravel(), 3 * routes.offsets[:-1])
        exact = are_whole(Layout(routes.counts, routes.closed), local.T)
        noise = FLOAT32_NOISE * np.linalg.norm(linear, axis=0).max() * np.where(exact, 0, reach)
        bounds = list(pairwise(routes.offsets.tolist()))

        def split(values: Array) -> list[Array]:
            return [values[a:b] for a, b in bounds]

        def along(values: Array | None) -> list[Array] | list[None]:
            return [None] * len(bounds) if values is None else split(values[vertices])

        corners: list[tuple[int, ...]] = [()] * len(bounds)
        if self.corner is not None and self.corner.any():
            corners = [tuple(marked.nonzero()[0].tolist()) for marked in split(self.corner[vertices])]
        roots: list[int | None] = [None] * len(bounds)
        if self.is_root is not None:
            slots = np.flatnonzero(self.is_root[vertices])
            owners = routes.offsets.searchsorted(slots, "right") - 1
            for path, index in zip(owners.tolist(), (slots - routes.offsets[owners]).tolist(), strict=True):
                roots[path] = index
        columns = (
            split(transformed(local, matrix)),
            routes.closed.tolist(),
            corners,
            along(self.radius),
            along(self.tilt),
            along(None if self.handles is None else self.handles @ linear.T),
            noise.tolist(),
            split(vertices),
            [None] * len(bounds) if self.normals is None else split(_turned(self.normals[vertices], linear)),
            [self.true_radius] * len(bounds),
        )
        return [
            SourcePath(*row, root=root, nonzero=self.nonzero)
            for root, *row in zip(roots, *columns, strict=True)
        ]


@dataclass(frozen=True)
class Reading:
    """The paths that were found in an object."""

    geometry: Geometry
    routes: Routes
    how: str  # "its loose edges", "the vertices in the order picked", ...
    warnings: tuple[str, ...] = field(default=())
    hints: tuple[Hint, ...] = field(default=())


def welded_routes(positions: Array, edges: Array) -> Routes:
    """The paths along the edges, running on where just two loose ends lie in one place."""
    ends = np.flatnonzero(np.bincount(edges.ravel(), minlength=len(positions)) == 1)
    points = positions[ends].astype(float)
    if len(ends) > 2 and np.isfinite(points).all():
        reach = _WELD * np.linalg.norm(np.ptp(points, axis=0)) + FLOAT32_NOISE * abs(points).max()
        order = np.argsort((points * _ASKEW).sum(axis=1), kind="stable")
        meets = np.pad(np.linalg.norm(np.diff(points[order], axis=0), axis=1) <= reach, 1)
        pairs = np.flatnonzero(meets[1:-1] & ~meets[:-2] & ~meets[2:])
        twin = np.arange(len(positions))
        kept, dropped = np.sort([ends[order[pairs]], ends[order[pairs + 1]]], axis=0)
        twin[dropped] = kept
        edges = twin[edges]
    return routes_from_edges(edges)


def cofactors(linear: Array) -> Array:
    """The rows of a 3 × 3 matrix's inverse, times its determinant."""
    return cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]]).T


def _turned(normals: Array, linear: Array) -> Array:
    """Normals stay square to their faces under any scale, and outside them under a mirror."""
    rows = cofactors(linear)
    return unit(np.einsum("ni,ij->jn", normals, rows * np.copysign(1, rows[0] @ linear[:, 0]))).T


def transformed(points: Array, matrix: Array) -> Array:
    """Points of shape (n, 3) through a 4 × 4 matrix. A NaN passes quietly, for the solver to name."""

    def move(columns: Array) -> Array:
        return matrix[:3, :3] @ columns + matrix[:3, 3:]

    # One large product would start BLAS's threads, which costs more than the product does.
    with np.errstate(invalid="ignore"):
        return in_blocks(move, points.T, out=np.empty(points.shape).T).T
