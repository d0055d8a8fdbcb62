"""Flat and round ends. One cap is built in the section's own frame, and then copied to every end."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from ..numerics.layout import positions
from ..vectors import TINY, Array, norm
from .polygons import PolygonMesh
from .sections import Section

Caps: TypeAlias = Literal["FLAT", "ROUND", "NONE"]

_MOST_LEVELS = 16  # of a round cap, however fine the section is


def can_be_round(section: Section) -> bool:
    """A dome shrinks each outline toward its centre. So that must see all of it, and no outline is a hole."""
    (x, y), (dx, dy) = section.points - _centres(section), section.edges
    return bool((x * dy > y * dx)[section.layout.spread(section.layout.closed)].all())


def _centres(section: Section) -> Array:
    """For each point, the mean of its outline's."""
    return section.layout.spread(section.layout.reduce(np.add, section.points) / section.layout.counts)


def start_cap(section: Section, caps: Caps) -> PolygonMesh:
    """Its vertices are x, y and the height above the section. The first of them are the section's points."""
    corners, sizes = np.concatenate(section.cap), np.array([len(face) for face in section.cap])
    vertices = np.pad(section.points.T, ((0, 0), (0, 1)))
    flat = _cap(vertices, corners, sizes, vertices[:, :2] - section.centre)
    if caps == "ROUND" and can_be_round(section):
        return _dome(section, flat)
    return replace(flat, sharp=section.layout.next[corners] == flat.faces.ahead(corners))


def _cap(vertices: Array, corners: Array, sizes: Array, uvs: Array) -> PolygonMesh:
    smooth, faces = np.zeros(len(corners), bool), len(sizes)
    return PolygonMesh(
        vertices, corners, uvs[corners], smooth, sizes, np.zeros(faces, int), np.ones(faces, bool)
    )


def _dome(section: Section, flat: PolygonMesh) -> PolygonMesh:
    """Ever smaller copies of each outline, the last of them filled, so that no pole needs triangles."""
    layout, count = section.layout, section.layout.size
    low, high = (layout.reduce(each, section.points) for each in (np.minimum, np.maximum))
    centres = _centres(section)
    spokes = section.points - centres
    heights = norm(spokes) if section.is_round else layout.spread((high - low).min(axis=0) / 2)
    levels = int(np.clip(np.ceil(layout.counts.max() / 4), 2, _MOST_LEVELS))
    latitudes = np.arange(levels + 1)[:, None] * (np.pi / 2) / (levels + 0.5)
    x, y = centres[:, None] + spokes[:, None] * np.cos(latitudes)
    vertices = np.stack([x, y, heights * np.sin(latitudes)], axis=-1)

    here = np.flatnonzero(layout.spread(layout.closed))
    there = layout.next[here]
    band = np.stack([here, there, there + count, here + count], axis=1)
    quads = (band + count * np.arange(levels)[:, None, None]).reshape(-1, 4)
    corners = np.concatenate([quads.ravel(), flat.corners + levels * count])
    sizes = np.concatenate([np.full(len(quads), 4), flat.sizes])

    # An equal-area projection: each copy is drawn as large as the area of the dome above it.
    a, b, c, d = vertices.reshape(-1, 3)[quads.T]
    bands = np.linalg.norm(np.cross(c - a, d - b), axis=1).reshape(levels, -1).sum(axis=1) / 2
    base = section.areas[layout.closed].sum() + TINY
    scales = np.sqrt(np.append(bands[::-1].cumsum()[::-1], 0) / base + np.cos(latitudes[-1]) ** 2)
    uvs = (spokes.T * scales[:, None, None]).reshape(-1, 2)
    dome = _cap(vertices.reshape(-1, 3), corners, sizes, uvs)
    dome.sharp[: quads.size] = section.sharp[quads.ravel() % count] & (
        positions(sizes)[: quads.size] % 2 == 1
    )
    return dome


def placed_caps(
    cap: PolygonMesh, frames: Array, rims: Array, paths: Array, first_vertex: int, tile: float
) -> PolygonMesh:
    """A copy of the cap in each frame, whose rows are the origin and the axes of x, y and height.

    `rims` holds the vertices that each copy shares with its ring. Its others count from `first_vertex`.
    """
    copies, own = len(frames), cap.vertices[rims.shape[1] :]
    added = first_vertex + np.arange(copies * len(own), dtype=np.int32).reshape(copies, len(own))
    scales = np.linalg.norm(frames[:, 1:3], axis=2) / tile
    return PolygonMesh(
        (frames[:, :1] + own @ frames[:, 1:]).reshape(-1, 3),
        np.hstack([rims, added])[:, cap.corners].ravel(),
        (0.5 + cap.uvs * scales[:, None]).reshape(-1, 2).astype(np.float32),
        np.tile(cap.sharp, copies),
        np.tile(cap.sizes, copies),
        paths.repeat(len(cap.sizes)),
        np.tile(cap.is_cap, copies),
    )
