"""What every kind of editable points has."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ....solver.toolkit import Routes
from ....solver.vectors import Array
from ...recipe.errors import Refusal

# Scales that differ by less than this share are one, and a scale under this share of another is none.
SAME_SCALE = 1e-5


class EditablePoints(ABC):
    """The points of one mesh, one head of hair or one drawing, in its own space."""

    noun = ("point", "points")

    def __init__(
        self, positions: Array, routes: Routes, corners: Array, anchors: Array, matrix: Array
    ) -> None:
        self.positions, self.corners, self.anchors = positions.astype(float), corners, anchors
        self.routes = routes
        self.warnings: list[str] = []
        if len(bad := routes.vertices[~np.isfinite(positions[routes.vertices]).all(axis=1)]):
            raise Refusal(f"{self.noun[0].title()} {bad[0]} has a coordinate that is NaN or infinite")
        # Even and round mean as the artist sees them, which only an uneven scale changes.
        scales = np.linalg.svd(np.nan_to_num(matrix[:3, :3]), compute_uv=False)
        stretched = SAME_SCALE * scales[0] < scales[2] < (1 - SAME_SCALE) * scales[0]
        self.stretch = matrix[:3, :3] if stretched else np.eye(3)

    def onto_surface(self, shifts: Array) -> Array:
        """The shifts, changed so that the points end on the surface that they now form, if they form one."""
        return shifts

    def mirrored(self, shifts: Array, held: Array) -> Array:
        """The shifts, with whatever symmetry the object is edited under."""
        return shifts

    @abstractmethod
    def move(self, shifts: Array) -> None:
        """Adds a row to each point. Those whose row is zero keep their very coordinates."""


def with_inner_points(routes: Routes, anchors: Array) -> Routes:
    """The paths that have a point between their ends which is no anchor."""
    path = np.repeat(np.arange(len(routes)), routes.counts)
    free = ~anchors[routes.vertices]
    routes_with_ends = ~routes.closed & (routes.counts > 0)
    free[routes.offsets[:-1][routes_with_ends]] = free[routes.offsets[1:][routes_with_ends] - 1] = False
    return routes.subset((np.bincount(path, free, len(routes)) > 0) & (routes.counts > 2))
