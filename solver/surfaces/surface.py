"""A triangle mesh, and the questions that settling asks of it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..errors import FitError
from ..options import as_floats
from ..vectors import Array, cross, dot, norm, unit
from .box_tree import BoxTree
from .triangles import corner_weights, nearest_offsets, ray_distances, sweep_distances

# Queries are answered this many at a time, which keeps their arrays in the processor's cache.
_BLOCK = 512
# The typical edge is the median over at most about this many triangles.
_EDGE_SAMPLES = 20_000
# The rays that tell whether a point is inside a solid. None lies along an axis or a diagonal, where the edges
# of modelled things do.
_PROBES = unit(np.array([(9, 2, 1), (-9, -2, -1), (1, 9, -2), (-1, -9, 2), (2, -1, 9), (-2, 1, -9)], float).T)


class Hits(NamedTuple):
    """One row for each query. For a miss, `faces` is -1, `distances` infinite, and `points` NaN."""

    points: Array  # (n, 3), on the faces
    distances: Array  # (n,), never negative
    faces: Array  # (n,) rows of `Surface.triangles`

    @property
    def found(self) -> Array:
        return self.faces >= 0


class Surface:
    """Triangles that a curve lies on, or keeps clear of.

    vertices: shaped (n, 3).
    triangles: three vertex indices in each row, anticlockwise as seen from the front.

    The mesh may be open, and may have any number of shells. Its search tree is built by the first query, so
    keep the `Surface` for as long as the mesh stays the same. Raises FitError if there is no triangle.

    >>> floor = Surface([(0, 0, 0), (4, 0, 0), (0, 4, 0)], [(0, 1, 2)])
    >>> floor.nearest([(1, 1, 2)]).distances
    array([2.])
    """

    def __init__(self, vertices: Any, triangles: Any) -> None:
        vertices, rows = as_floats("vertices", vertices), _as_indices(triangles)
        if vertices.ndim != 2 or vertices.shape[1] != 3:
            raise FitError("vertices", f"must be shaped (n, 3), not {vertices.shape}")
        if rows.min() < 0 or rows.max() >= len(vertices):
            raise FitError("triangles", f"must hold vertex indices from 0 to {len(vertices) - 1}")
        if not np.isfinite(vertices).all():
            broken = int(np.isfinite(vertices).all(axis=1).argmin())
            raise FitError("vertices", "has a coordinate that is NaN or infinite", broken)
        self._vertices, self._corners = np.array(vertices.T, order="C"), np.array(rows.T, np.intp, order="C")
        self._vertices.flags.writeable = self._corners.flags.writeable = False

    def __repr__(self) -> str:
        return f"Surface({len(self.vertices)} vertices, {len(self.triangles)} triangles)"

    @property
    def vertices(self) -> Array:
        return self._vertices.T

    @property
    def triangles(self) -> Array:
        return self._corners.T

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of the box round the vertices, shaped (2, 3)."""
        return np.array([self._vertices.min(axis=1), self._vertices.max(axis=1)])

    @cached_property
    def edge_length(self) -> float:
        """The median length of the triangles' sides."""
        count = len(self.triangles)
        a, b, c = self._triangles_at(np.arange(0, count, 1 + count // _EDGE_SAMPLES))
        return float(np.median([norm(b - a), norm(c - b), norm(a - c)]))

    def nearest(self, points: Any, reach: Any = np.inf) -> Hits:
        """The nearest place on the faces to each of `points`, shaped (n, 3).

        reach: look no further than this, one distance for all or one for each. A short reach is quicker.
        """
        return _in_blocks(self._nearest, reach, _as_vectors("points", points))

    def cast(self, origins: Any, directions: Any, reach: Any = np.inf) -> Hits:
        """Where each ray first meets a face, from either side, within the distance `reach`.

        directions: one for all rays or one for each, of any length.
        """
        origins, directions = _as_vectors("origins", origins), unit(_as_vectors("directions", directions))
        if directions.shape[1] not in (1, origins.shape[1]):
            raise FitError("directions", "must be one vector, or one for each origin")
        return _in_blocks(self._cast, reach, origins, np.broadcast_to(directions, origins.shape))

    def sweep(self, starts: Any, ends: Any, directions: Any, reach: Any) -> Array:
        """How far each segment can move along its direction before it meets a face; infinite beyond `reach`.

        Unlike rays from its ends, this finds a thin rail that passes between them.
        """
        starts, ends = _as_vectors("starts", starts), _as_vectors("ends", ends)
        directions = unit(_as_vectors("directions", directions)) + np.zeros(starts.shape)
        reach = _as_reach(reach, starts.shape[1])
        size = norm(np.maximum(abs(self.bounds[0] - starts.T), abs(self.bounds[1] - starts.T)).T) + norm(
            ends - starts
        )
        travel, distances = directions * np.minimum(reach, size), np.full(len(reach), np.inf)
        low, high = (
            np.minimum(starts, ends) + np.minimum(travel, 0),
            np.maximum(starts, ends) + np.maximum(travel, 0),
        )
        for first in range(0, len(reach), _BLOCK):
            queries, faces = self._tree.meeting(
                low[:, first : first + _BLOCK].copy(), high[:, first : first + _BLOCK].copy()
            )
            if len(queries):
                queries += first
                a, b, along = (each.take(queries, 1) for each in (starts, ends, directions))
                corners = self._triangles_at(faces)
                found = np.minimum(ray_distances(a, along, *corners), ray_distances(b, along, *corners))
                np.minimum.at(
                    distances, queries, np.minimum(found, sweep_distances(a, b - a, along, np.array(corners)))
                )
        return np.where(distances <= reach, distances, np.inf)

    def face_normals(self, faces: Array) -> Array:
        """The unit normals of these triangles, shaped (n, 3). Zero for a face of -1."""
        a, b, c = self._triangles_at(faces)
        return (unit(cross(b - a, c - a)) * (faces >= 0)).T

    def smooth_normals(self, hits: Hits) -> Array:
        """Unit normals at the hits that vary smoothly from face to face, shaped (n, 3). Zero for a miss."""
        weights = corner_weights(np.nan_to_num(hits.points.T), *self._triangles_at(hits.faces))
        normals = (self._vertex_normals[:, self._corners[:, hits.faces]] * weights).sum(axis=1)
        # Where the faces round a vertex cancel, as on a sheet with two sides, the face's own normal is left.
        return (unit(normals + 1e-9 * self.face_normals(hits.faces).T) * hits.found).T

    def contains(self, points: Any) -> Array:
        """Whether each point is inside a solid: in most directions, the first face turns its back to it.

        So a solid may have holes, and may overlap another.
        """
        origins = _as_vectors("points", points).T.repeat(_PROBES.shape[1], axis=0)
        directions = np.tile(_PROBES.T, (len(origins) // _PROBES.shape[1], 1))
        backs = dot(self.face_normals(self.cast(origins, directions).faces).T, directions.T) > 0
        return backs.reshape(-1, 3, 2).all(axis=2).sum(axis=1) >= 2  # opposite rays, on two of three lines

    @cached_property
    def _tree(self) -> BoxTree:
        return BoxTree(self._vertices, self._corners)

    @cached_property
    def _vertex_normals(self) -> Array:
        """The mean of the faces round each vertex, weighted by area."""
        a, b, c = self._triangles_at(np.arange(len(self.triangles)))
        count, areas = len(self.vertices), cross(b - a, c - a)
        return unit(np.array([sum(np.bincount(k, each, count) for k in self._corners) for each in areas]))

    def _triangles_at(self, faces: Array) -> list[Array]:
        return [self._vertices.take(corner.take(faces), 1) for corner in self._corners]

    def _nearest(self, reach: Array, points: Array) -> Hits:
        queries, faces = self._tree.near(points, reach)
        at = points.take(queries, 1)
        offsets = nearest_offsets(at, *self._triangles_at(faces))
        return _least(reach, queries, faces, np.sqrt(dot(offsets, offsets)), at + offsets)

    def _cast(self, reach: Array, origins: Array, directions: Array) -> Hits:
        queries, faces = self._tree.along(origins, directions, reach)
        at, along = origins.take(queries, 1), directions.take(queries, 1)
        distances = ray_distances(at, along, *self._triangles_at(faces))
        return _least(
            reach, queries, faces, distances, at + along * np.where(distances < np.inf, distances, 0)
        )


def _least(reach: Array, queries: Array, faces: Array, distances: Array, places: Array) -> Hits:
    """For each query, the nearest of its candidates."""
    hits = Hits(np.full((len(reach), 3), np.nan), np.full(len(reach), np.inf), np.full(len(reach), -1))
    np.minimum.at(hits.distances, queries, distances)
    hits.distances[hits.distances > reach] = np.inf
    best = ((distances == hits.distances[queries]) & (distances < np.inf)).nonzero()[0]
    hits.points[queries[best]], hits.faces[queries[best]] = places.T[best], faces[best]
    return hits


def _in_blocks(answer: Callable[..., Hits], reach: Any, *vectors: Array) -> Hits:
    count = vectors[0].shape[1]
    reach = _as_reach(reach, count)
    if count <= _BLOCK:
        return answer(reach, *vectors)
    blocks = (slice(start, start + _BLOCK) for start in range(0, count, _BLOCK))
    parts = [answer(reach[block], *(each[:, block].copy() for each in vectors)) for block in blocks]
    return Hits(*map(np.concatenate, zip(*parts, strict=True)))


def _as_reach(reach: Any, count: int) -> Array:
    reach = as_floats("reach", reach)
    if reach.shape not in ((), (count,)) or not (reach >= 0).all():
        raise FitError("reach", "must be a distance of 0 or more, or one for each query")
    return reach + np.zeros(count)


def _as_vectors(argument: str, values: Any) -> Array:
    vectors = as_floats(argument, values)
    if vectors.ndim not in (1, 2) or vectors.shape[-1] != 3 or not np.isfinite(vectors).all():
        raise FitError(argument, "must be finite, and shaped (n, 3)")
    return np.ascontiguousarray(vectors.reshape(-1, 3).T)


def _as_indices(triangles: Any) -> Array:
    rule = "must be whole numbers, shaped (m, 3)"
    try:
        rows = np.asarray(triangles)
    except ValueError:
        raise FitError("triangles", rule) from None
    if not rows.size:
        raise FitError("triangles", "a surface needs at least one face")
    if rows.ndim != 2 or rows.shape[1] != 3 or rows.dtype.kind not in "iu":
        raise FitError("triangles", rule)
    return rows
