"""How each span gets clear of the obstacles at its supports, which often lie on a face or just inside it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....surfaces import Surface
from ....vectors import TINY, Array, dot, norm, pick, unit
from ...nodes import Nodes
from ..cable import Spans
from ..span_nodes import shares_of

# From a support that is nearer to a face than the cable's radius, the clearance grows at this slope.
_SLOPE = 0.35
# Where a stiff cable runs on through the support, that slope starts level and eases in over so many radii.
_EASING = 5.0
# A support that is within this share of the radius of a face lies on it, and is on neither side.
_ON_FACE = 0.05


class Supports(NamedTuple):
    """The last axis is by span, and the one before that is for its start and its end."""

    exits: Array  # (3, 2, m): a place near the support that is clear of the faces
    distances: Array  # from the faces
    buried: Array  # how much of the cable is inside a solid
    is_inside: Array

    def clearance(self, nodes: Nodes, spans: Spans, radius: Array) -> Array:
        """How far each node keeps from the faces: its span's `radius`, but less near a support that cannot.

        It is negative for a node that may be inside a solid.
        """
        shares = shares_of(nodes)
        along = np.array([shares, 1 - shares]) * nodes.of_chain(spans.lengths) - nodes.of_chain(self.buried)
        easing = _EASING * spans.radius * np.array([spans.is_linked, spans.layout.ahead(spans.is_linked)])
        along *= abs(along) / (abs(along) + nodes.of_chain(easing) + TINY)
        return np.minimum(
            (nodes.of_chain(self.distances) + _SLOPE * along).min(axis=0), nodes.of_chain(radius)
        )


def supports_among(surface: Surface, spans: Spans) -> Supports:
    points, others = np.hstack([spans.starts, spans.ends]), np.hstack([spans.ends, spans.starts])
    radius, chords = np.tile(spans.radius, 2), np.tile(spans.chords, 2)
    toward, hits = unit(others - points), surface.nearest(points.T, np.maximum(chords / 4, radius))
    distances, buried = np.minimum(hits.distances, 1e30), np.zeros(len(radius))
    is_inside = surface.contains(points.T) & (distances > _ON_FACE * radius)
    exits = points.copy()
    if len(inside := np.flatnonzero(is_inside)):
        # The cable leaves in its held direction, or straight on. If it never leaves, the solid is a room.
        held = pick(np.hstack([spans.leaving, -spans.arriving]), inside)
        ways = np.where(held.any(axis=0), held, pick(toward, inside))
        out = surface.cast(points.T[inside], ways.T, chords[inside])
        leaves = inside[out.found]
        exits[:, leaves], distances[leaves] = out.points[out.found].T, 0
        buried[leaves] = out.distances[out.found] + radius[leaves]
    if len(near := np.flatnonzero(distances < radius)):
        # On a sheet, the cable takes the side of its other support; if that is on the sheet too, the top.
        favoured = pick(toward, near) - 0.02 * spans.down
        exits[:, near] = _stepped_clear(
            surface, pick(exits, near), np.minimum(radius, chords / 8)[near], favoured
        )
    return Supports(
        exits.reshape(3, 2, -1), *(each.reshape(2, -1) for each in (distances, buried, is_inside))
    )


def _stepped_clear(surface: Surface, points: Array, step: Array, favoured: Array) -> Array:
    """Each point, moved to `step` from the nearest face. Three times, for the corner of a room."""
    for _ in range(3):
        hits = surface.nearest(points.T, 0.9 * step)
        if not len(near := np.flatnonzero(hits.found)):
            break
        feet, size = hits.points[near].T, step[near]
        away, normals = pick(points, near) - feet, surface.face_normals(hits.faces[near]).T
        if (is_on := norm(away) <= _ON_FACE * size).any():
            # A solid has its inside behind the face, and so a further face that turns its back.
            beyond = surface.cast((feet - 2 * _ON_FACE * size * normals).T, -normals.T)
            is_solid = dot(surface.face_normals(beyond.faces).T, normals) < 0
            is_front = is_solid | (dot(normals, pick(favoured, near)) >= 0)
            away = np.where(is_on, np.where(is_front, normals, -normals), away)
        points[:, near] = feet + size * unit(away)
    return points
