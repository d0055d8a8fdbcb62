"""The one builder of bodies: sets a section at every ring, and joins the rings with quads."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..vectors import Array, cross, dot, norm, pick, unit
from .caps import Caps, placed_caps, start_cap
from .polygons import PolygonMesh
from .rings import Rings
from .sections import Section
from .texturing import across_section, along_curve

# A mitre reaches out at most this many times as far as the section does, which is enough for a turn of 165°.
MITRE_LIMIT = 8.0
# A ring is a point if its radius is below this share of its path's greatest.
_POINT = 1e-5
_IDENTITY = np.eye(3)


def sweep(rings: Rings, section: Section, caps: Caps = "FLAT", matrix: Array = _IDENTITY) -> PolygonMesh:
    """The section, swept through the rings and then transformed by the 3 × 3 `matrix`.

    The vertices start with those of each ring in turn, and the faces with those of each step. A ring at a
    corner is mitred. Only a section with closed outlines gets caps.
    """
    layout, outlines = rings.layout, section.layout
    origins, square = matrix @ rings.points, _axes(rings)
    x_axes, y_axes = (matrix @ axes for axes in _mitred(rings, square))
    frames = np.stack([origins.T, x_axes.T, y_axes.T], axis=1)
    vertices = (np.vstack([np.ones(outlines.size), section.points]).T @ frames).reshape(-1, 3)

    here, there = layout.spans, layout.next[layout.spans]
    tails, heads = outlines.spans, outlines.next[outlines.spans]
    pairs = (np.stack([here, there, there, here], axis=1) * outlines.size).astype(np.int32)
    corners = pairs[:, None] + np.stack([tails, tails, heads, heads], axis=1).astype(np.int32)

    v_tails, v_heads, tile = across_section(section, matrix @ square[0], matrix @ square[1])
    u_here, u_there = (each[here] for each in along_curve(rings, section, (origins, x_axes, y_axes), tile))
    uvs = np.empty((*corners.shape, 2), np.float32)
    uvs[..., 0, 0], uvs[..., 0, 1] = u_here[:, tails], v_tails[here]
    uvs[..., 1, 0], uvs[..., 1, 1] = u_there[:, tails], v_tails[there]
    uvs[..., 2, 0], uvs[..., 2, 1] = u_there[:, heads], v_heads[there]
    uvs[..., 3, 0], uvs[..., 3, 1] = u_here[:, heads], v_heads[here]

    sharp = np.zeros(corners.shape, bool)
    sharp[:, section.sharp[tails], 0] = sharp[rings.is_crease[here], :, 3] = True
    paths = layout.path[here].astype(np.int32).repeat(len(tails))
    sizes, is_cap = np.full(len(paths), 4), np.zeros(len(paths), bool)
    parts = [PolygonMesh(vertices, corners.ravel(), uvs.reshape(-1, 2), sharp.ravel(), sizes, paths, is_cap)]

    if caps != "NONE" and section.cap:
        cap, is_point = start_cap(section, caps), _is_point(rings)
        end_cap = replace(cap, uvs=cap.uvs * (-1, 1)).flipped()
        for shape, slots, outward in ((cap, layout.starts, -1), (end_cap, layout.ends, 1)):
            wide = slots[~is_point[slots]]
            heights = matrix @ (pick(rings.tangents, wide) * (outward * abs(rings.radii[wide])))
            own = np.concatenate([frames[wide], heights.T[:, None]], axis=1)
            rims = (wide[:, None] * outlines.size + np.arange(outlines.size)).astype(np.int32)
            count = sum(len(part.vertices) for part in parts)
            parts.append(placed_caps(shape, own, rims, layout.path[wide].astype(np.int32), count, tile))
    mesh = PolygonMesh.join(parts, renumber=False)
    return mesh.flipped() if is_mirror(matrix) else mesh


def is_mirror(matrix: Array) -> bool:
    return bool(np.cross(matrix[0], matrix[1]) @ matrix[2] < 0)


def tile_of(rings: Rings, section: Section, matrix: Array) -> float:
    """The distance that one unit of the sweep's UVs covers."""
    x_axes, y_axes = _axes(rings)
    return across_section(section, matrix @ x_axes, matrix @ y_axes)[2]


def tip_targets(rings: Rings, section: Section, mesh: PolygonMesh) -> Array:
    """For `PolygonMesh.merged`: makes each ring of no radius one vertex."""
    tips, count = np.flatnonzero(_is_point(rings)), section.layout.size
    targets = np.arange(len(mesh.vertices), dtype=np.int32)
    targets[tips[:, None] * count + np.arange(count)] = tips[:, None] * count
    return targets


def folds(rings: Rings, section: Section) -> Array:
    """The slots whose step runs backward somewhere on the section: the body is too wide for its bend."""
    layout, heading = rings.layout, unit(rings.steps)
    gains = np.stack([dot(layout.ahead(axes) - axes, heading) for axes in _mitred(rings, _axes(rings))])
    slots = np.flatnonzero(norm(gains) * section.reach > rings.lengths)
    return slots[(gains[:, slots].T @ section.points).min(axis=1) < -rings.lengths[slots]]


def _is_point(rings: Rings) -> Array:
    radii = abs(rings.radii)
    return radii <= _POINT * rings.layout.spread(rings.layout.reduce(np.maximum, radii))


def _axes(rings: Rings) -> tuple[Array, Array]:
    return cross(rings.tangents, rings.normals) * rings.radii, rings.normals * rings.radii


def _mitred(rings: Rings, axes: tuple[Array, Array]) -> tuple[Array, Array]:
    """A corner's ring lies on the bisector. Stretched across the bend, it keeps both legs at full width."""
    bends, stretch = unit(rings.kinks), 1 / np.maximum(rings.half_cosines, 1 / MITRE_LIMIT) - 1
    x_axes, y_axes = (each + bends * (stretch * dot(each, bends)) for each in axes)
    return x_axes, y_axes
