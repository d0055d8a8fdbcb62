"""Finds the same paths again in a source that has been edited. Needs no Blender.

The source is never marked, and Blender renumbers vertices when others come or go. So a path's vertices are
known by their numbers while the edges stay the same, and by where they last were when the edges change.
"""

from dataclasses import dataclass, replace
from typing import Self
from zlib import crc32

import numpy as np

from ....solver.toolkit import Routes, edge_keys
from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.geometry import Geometry
from .rerouting import Rerouting, ShareFace, aligned, exits_of


@dataclass(frozen=True)
class TrackedPaths:
    """Paths in a source, and how that last looked."""

    routes: Routes
    positions: Array  # float32, of `routes.vertices`, in the source's own space
    along_edges: bool  # false for bare vertices, which were picked or chained
    vertex_count: int
    edge_sum: int  # a checksum of all the source's edges
    # The other edges at the paths' ends, and where they lead, to tell an extruded one. Older links lack them.
    exits: Array | None = None
    exit_positions: Array | None = None

    @classmethod
    def of(cls, geometry: Geometry, routes: Routes, along_edges: bool | None = None) -> Self:
        joined = _welded(geometry, routes)
        along_edges = not len(_gaps(joined, routes)) if along_edges is None else along_edges
        blank = cls(routes, np.zeros((0, 3)), along_edges, *_topology(geometry), exits_of(routes, joined))
        return blank.moved(geometry.positions)

    def fits(self, geometry: Geometry) -> bool:
        """Whether the source still has the same edges, so that its vertices have kept their numbers."""
        return _topology(geometry) == (self.vertex_count, self.edge_sum)

    def moved(self, positions: Array) -> Self:
        positions = positions.astype(np.float32, copy=False)
        beyond = None if self.exits is None else positions[self.exits[:, 1]]
        return replace(self, positions=positions[self.routes.vertices], exit_positions=beyond)

    def followed(self, geometry: Geometry, share_face: ShareFace = lambda *_: False) -> Self:
        """The same paths in the source as it is now, with the vertices that have cut or prolonged them.

        A vertex that was dissolved drops out. Raises `Refusal` if a path is broken, or gone.
        """
        if self.fits(geometry) and self.exits is not None:
            return self.moved(geometry.positions)
        routes = self.routes if self.fits(geometry) else self._found_again(geometry, share_face)
        if routes is None:
            raise Refusal(f"Some of the {'edges' if self.along_edges else 'vertices'} it followed are gone")
        return self.of(geometry, routes, self.along_edges)

    def like(self, geometry: Geometry, routes: Routes) -> Routes:
        """Paths found afresh, turned to run as these did wherever a vertex is still in its place."""
        keys, wanted = position_keys(self.positions), position_keys(geometry.positions[routes.vertices])
        found, copies = find_keys(keys, wanted)
        # Where paths meet, a vertex has several places along them, and so says nothing.
        return aligned(routes, np.where(copies == 1, found, -1))

    def _found_again(self, geometry: Geometry, share_face: ShareFace) -> Routes | None:
        vertices, positions, exits = self.routes.vertices, self.positions, self.exits
        if exits is not None and self.exit_positions is not None:
            vertices, positions = (
                np.append(vertices, exits[:, 1]),
                np.vstack([positions, self.exit_positions]),
            )
        old, first = np.unique(vertices, return_index=True)
        new = _renumbered(old, positions[first], self.vertex_count, geometry.positions)
        routes = replace(self.routes, vertices=new[np.searchsorted(old, self.routes.vertices)])
        if (is_gone := routes.vertices < 0).any():
            counts = np.add.reduceat(~is_gone, routes.offsets[:-1], dtype=int)
            if (counts < np.minimum(routes.counts, 2 + routes.closed)).any():
                return None
            routes = Routes.of(routes.vertices[~is_gone], counts, routes.closed)
        if not self.along_edges:
            return routes
        rerouting = Rerouting(_welded(geometry, routes), routes, self.vertex_count, share_face)
        return rerouting.routes(None if exits is None else new[np.searchsorted(old, exits)])


def _topology(geometry: Geometry) -> tuple[int, int]:
    return len(geometry.positions), crc32(np.ascontiguousarray(geometry.edges, np.int32).data) >> 1


def _gaps(geometry: Geometry, routes: Routes) -> Array:
    """The paths' steps that are no edge. Merging doubled vertices shrinks one to nothing, which is no gap."""
    steps = routes.edges()
    return steps[(steps[:, 0] != steps[:, 1]) & ~np.isin(edge_keys(steps), edge_keys(geometry.edges))]


def _welded(geometry: Geometry, routes: Routes) -> Geometry:
    """A path runs on where two loose ends lie in one place, through one of them. Joins the other to it."""
    if not len(gaps := _gaps(geometry, routes)):
        return geometry
    is_loose = np.bincount(geometry.edges.ravel(), minlength=len(geometry.positions)) == 1
    own, others = np.unique(gaps[is_loose[gaps]]), np.setdiff1d(np.flatnonzero(is_loose), routes.vertices)
    keys = position_keys(geometry.positions)
    _, kept, dropped = np.intersect1d(keys[own], keys[others], return_indices=True)
    twin = np.arange(len(is_loose))
    twin[others[dropped]] = own[kept]
    return replace(geometry, edges=twin[geometry.edges])


def _renumbered(old: Array, was_at: Array, old_count: int, positions: Array) -> Array:
    """The new number of each of the rising `old` vertices, or -1 for one that is gone."""
    if not len(positions):
        return np.full(len(old), -1)
    keys, wanted = position_keys(positions), position_keys(was_at)
    new, copies = find_keys(keys, wanted)

    # Blender keeps vertices in order. So one that has moved, or that shares its place with another, is
    # shifted as far as the nearest ones in number that are sure. The two ends of the list are sure too.
    sure = copies == 1
    shifts = np.concatenate([[0], (new - old)[sure], [len(positions) - old_count]])
    before = np.cumsum(sure) - sure
    below, above = old + shifts[before], old + shifts[before + 1]
    for guess in (above, below):
        new = np.where((copies > 1) & (keys[guess % len(keys)] == wanted), guess % len(keys), new)
    # If vertices between those two have gone, the one that is not in its place may be among them.
    moved = (copies == 0) & (above >= below) & (below < len(keys)) & ~np.isin(below, new)
    return np.where(moved, below, new)


def position_keys(positions: Array) -> Array:
    """Each position as one value that can be sorted. Adding zero turns -0.0 into 0.0."""
    return (np.ascontiguousarray(positions, np.float32) + np.float32(0)).view("V12").ravel()


def find_keys(keys: Array, wanted: Array) -> tuple[Array, Array]:
    """For each wanted key, the index of the first among `keys`, or -1; and how many of it there are."""
    order = np.argsort(keys, kind="stable")
    low, high = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    return np.where(high > low, order[low % len(order)], -1), high - low
