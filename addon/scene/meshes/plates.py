"""The solid of a filled 2D curve: walls along its outlines, and a lid on either side."""

from dataclasses import replace

import numpy as np

from ....solver.meshing import PolygonMesh, Rings, Section, is_mirror, sweep, tile_of
from ....solver.vectors import Array, norm, unit
from .fills import Fill, Rule, fill


def plate(
    outlines: Rings, section: Section | None, lids: str, rule: Rule, matrix: Array
) -> PolygonMesh | None:
    """`section` is open, and runs from the front down to the back. `lids` is Blender's fill mode.

    None if the outlines enclose nothing.
    """
    area = fill(outlines.layout, outlines.points[:2], rule)
    if area and section and (inset := section.points[0, 0]):
        area = _offset(area, outlines.radii[area.sources], inset)
        section = replace(section, points=section.points - np.array([[inset], [0]]))
    if not area:
        return None
    paths = outlines.layout.path[area.sources]
    if not section:
        vertices = np.pad(area.points.T, ((0, 0), (0, 1))) @ matrix.T
        size = np.ptp(vertices, axis=0).max()
        return replace(_lid(area, np.arange(area.layout.size), paths, matrix, size), vertices=vertices)

    walls, count = _walls(area, outlines.radii[area.sources]), section.layout.size
    sides = sweep(walls, section, "NONE", matrix)
    parts = [replace(sides, paths=paths[area.layout.first][sides.paths])]
    front, tile = count * _backward(area), tile_of(walls, section, matrix)
    if lids != "BACK":
        parts.append(_lid(area, front, paths, matrix, tile))
    if lids != "FRONT":
        back = _lid(area, front + count - 1, paths, matrix, tile)
        parts.append(replace(back, uvs=back.uvs * np.array([-1, 1], np.float32)).flipped())
    return PolygonMesh.join(parts, renumber=False)


def _offset(area: Fill, radii: Array, inset: float) -> Fill | None:
    """It is filled again, since an outline that moves may cross itself."""
    moved = sweep(_walls(area, radii), Section.line(1, inset)).vertices[::2][_backward(area)]
    found = fill(area.layout, moved.T[:2], "POSITIVE")
    return found and found._replace(sources=area.sources[found.sources])


def _backward(area: Fill) -> Array:
    layout = area.layout
    return layout.spread(layout.first + layout.last) - np.arange(layout.size)


def _walls(area: Fill, radii: Array) -> Rings:
    """They run against the boundary, which puts the section's −x outside."""
    layout, order = area.layout, _backward(area)
    points = np.pad(area.points[:, order], ((0, 1), (0, 0)))
    leaving = unit(layout.ahead(points) - points)
    return Rings.through(layout, points, layout.behind(leaving), leaving, radii[order])


def _lid(area: Fill, vertices: Array, paths: Array, matrix: Array, tile: float) -> PolygonMesh:
    """Facing +z, on these vertices of another mesh."""
    corners, sizes = np.concatenate(area.faces), np.array([len(face) for face in area.faces])
    uvs = (area.points.T - area.points.min(axis=1)) * norm(matrix[:, :2]) / tile
    lid = PolygonMesh(
        np.empty((0, 3)),
        vertices[corners].astype(np.int32),
        uvs[corners].astype(np.float32),
        np.zeros(len(corners), bool),
        sizes,
        paths[corners[sizes.cumsum() - sizes]],
        np.zeros(len(sizes), bool),
    )
    lid = replace(lid, sharp=area.layout.next[corners] == lid.faces.ahead(corners))
    return lid.flipped() if is_mirror(matrix) else lid
