"""Finds the same paths again in a source that has been edited. Needs no Blender.

The source is never marked, and Blender renumbers vertices when others come or go. So a path's vertices are
known by their numbers while the edges stay the same, and by where they last were when the edges change.
"""

from dataclasses import dataclass
from typing import Self
from zlib import crc32

import numpy as np

from ...solver.toolkit import Routes, edge_keys
from ...solver.vectors import Array
from ..recipe.errors import Refusal
from ..recipe.geometry import Geometry


@dataclass(frozen=True)
class Track:
    """Paths in a source, and how that last looked."""

    routes: Routes
    positions: Array  # float32, of `routes.vertices`, in the source's own space
    along_edges: bool  # false for bare vertices, which were picked or chained
    vertex_count: int
    edge_sum: int  # a checksum of all the source's edges

    @classmethod
    def of(cls, geometry: Geometry, routes: Routes) -> Self:
        return cls._at(geometry, routes, _has_edges(geometry, routes))

    @classmethod
    def _at(cls, geometry: Geometry, routes: Routes, along_edges: bool) -> Self:
        positions = geometry.positions[routes.vertices].astype(np.float32)
        return cls(routes, positions, along_edges, *_topology(geometry))

    def followed(self, geometry: Geometry) -> Self:
        """The same paths in the source as it is now. Raises `Refusal` if any part of them is gone."""
        routes = self.routes
        if _topology(geometry) != (self.vertex_count, self.edge_sum):
            old, first, which = np.unique(routes.vertices, return_index=True, return_inverse=True)
            new = _renumbered(old, self.positions[first], self.vertex_count, geometry.positions)
            routes = Routes(new[which], routes.offsets, routes.closed)
            if (new < 0).any() or (self.along_edges and not _has_edges(geometry, routes)):
                raise Refusal(
                    f"Some of the {'edges' if self.along_edges else 'vertices'} it followed are gone"
                )
        return self._at(geometry, routes, self.along_edges)


def _topology(geometry: Geometry) -> tuple[int, int]:
    return len(geometry.positions), crc32(np.ascontiguousarray(geometry.edges, np.int32).data) >> 1


def _has_edges(geometry: Geometry, routes: Routes) -> bool:
    """Merging doubled vertices shrinks the edge between them to nothing, which is no loss."""
    edges = routes.edges()
    return bool(np.isin(edge_keys(edges[edges[:, 0] != edges[:, 1]]), edge_keys(geometry.edges)).all())


def _renumbered(old: Array, was_at: Array, old_count: int, positions: Array) -> Array:
    """The new number of each of the rising `old` vertices, or -1 for one that is gone."""
    if not len(positions):
        return np.full(len(old), -1)
    keys, wanted = _keys(positions), _keys(was_at)
    order = np.argsort(keys, kind="stable")
    low, high = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    new = np.where(high > low, order[np.minimum(low, len(order) - 1)], -1)

    # Blender keeps vertices in order. So one that has moved, or that shares its place with another, is
    # shifted as far as the nearest ones in number that are sure. The two ends of the list are sure too.
    sure = high - low == 1
    shifts = np.concatenate([[0], (new - old)[sure], [len(positions) - old_count]])
    before = np.cumsum(sure) - sure
    below, above = old + shifts[before], old + shifts[before + 1]
    for guess in (above, below):
        new = np.where((high - low > 1) & (keys[guess % len(keys)] == wanted), guess % len(keys), new)
    # If vertices between those two have gone, the one that is not in its place may be among them.
    moved = (high == low) & (above >= below) & (below < len(keys)) & ~np.isin(below, new)
    return np.where(moved, below, new)


def _keys(positions: Array) -> Array:
    """Each position as one value that can be sorted. Adding zero turns -0.0 into 0.0."""
    return (np.ascontiguousarray(positions, np.float32) + np.float32(0)).view("V12").ravel()
