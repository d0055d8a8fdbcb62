"""A mesh as flat arrays, laid out as Blender stores one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ..numerics.layout import Layout, positions
from ..vectors import Array


@dataclass(frozen=True)
class PolygonMesh:
    """Faces lie end to end in `corners`, each anticlockwise as seen from outside."""

    vertices: Array  # (v, 3)
    corners: Array  # (c,) the vertex at each corner
    uvs: Array  # (c, 2)
    sharp: Array  # (c,) whether the edge that leaves the corner shades as a crease
    sizes: Array  # (f,) the corners of each face
    paths: Array  # (f,) the path that the face was swept along
    is_cap: Array  # (f,)

    @staticmethod
    def join(parts: Sequence[PolygonMesh], renumber: bool = True) -> PolygonMesh:
        """One mesh of all the parts. Without `renumber`, their corners already count all the vertices."""
        if len(parts) == 1:
            return parts[0]
        if renumber:
            offsets = np.cumsum([0, *(len(part.vertices) for part in parts)]).tolist()
            parts = [replace(part, corners=part.corners + offsets[k]) for k, part in enumerate(parts)]
        return PolygonMesh(
            *(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(PolygonMesh))
        )

    @cached_property
    def faces(self) -> Layout:
        """Where each face lies among the corners."""
        return Layout(self.sizes, np.ones(len(self.sizes), bool))

    def only(self, faces: Array) -> PolygonMesh:
        """The masked faces, and the vertices that they use."""
        return self._of_corners(faces.repeat(self.sizes), faces, self.sizes)

    def merged(self, targets: Array | None = None) -> PolygonMesh:
        """With each vertex replaced by its target. Edges and faces that shrink to nothing are dropped."""
        if targets is not None and (targets == np.arange(len(targets))).all():
            return self
        corners = self.corners if targets is None else targets[self.corners]
        kept = corners != self.faces.ahead(corners)
        sizes = np.add.reduceat(kept, self.faces.first, dtype=np.intp)
        faces = sizes > 2
        return replace(self, corners=corners)._of_corners(kept & faces.repeat(self.sizes), faces, sizes)

    def flipped(self) -> PolygonMesh:
        """Facing the other way."""
        order = self.faces.spread(self.faces.last) - positions(self.sizes)
        sharp = self.sharp[self.faces.previous[order]]
        return replace(self, corners=self.corners[order], uvs=self.uvs[order], sharp=sharp)

    def volume(self) -> float:
        """Positive if the faces enclose a solid and point out of it."""
        points = (self.vertices - self.vertices.mean(axis=0))[self.corners]
        apexes = points[self.faces.spread(self.faces.first)]
        return float((np.cross(points, points[self.faces.next]) * apexes).sum() / 6)

    def open_corners(self) -> Array:
        """Those whose edge is not run along exactly once each way. A watertight mesh has none."""
        tails = self.corners.astype(np.int64)
        heads = self.faces.ahead(tails)
        edges = np.sort(tails << 32 | heads)
        keys = np.stack([tails << 32 | heads, heads << 32 | tails])
        return np.flatnonzero((edges.searchsorted(keys, "right") - edges.searchsorted(keys) != 1).any(axis=0))

    def _of_corners(self, kept: Array, faces: Array, sizes: Array) -> PolygonMesh:
        corners, used = self.corners[kept], np.zeros(len(self.vertices), bool)
        used[corners] = True
        return PolygonMesh(
            self.vertices.compress(used, axis=0),
            (used.cumsum(dtype=np.int32) - 1)[corners],
            self.uvs.compress(kept, axis=0),
            self.sharp[kept],
            sizes[faces],
            self.paths[faces],
            self.is_cap[faces],
        )
