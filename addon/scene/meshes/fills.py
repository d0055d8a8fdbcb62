"""Faces within closed outlines, by Blender's constrained Delaunay triangulation."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
from mathutils.geometry import delaunay_2d_cdt

from ....solver.meshing import signed_areas
from ....solver.toolkit import Layout
from ....solver.vectors import Array

Corner = TypeVar("Corner")
Face: TypeAlias = tuple[int, ...]
Rule: TypeAlias = Literal["EVEN_ODD", "NONZERO", "POSITIVE"]

_MERGE = 1e-6  # points within this share of the outlines' size are one
_CONVEX = 0.05  # two triangles make a quad if the sine of each of its turns is above this


class Fill(NamedTuple):
    """An area, and its boundary: anticlockwise round it, and clockwise round its holes."""

    layout: Layout
    points: Array  # (2, n)
    sources: Array  # (n,) the given point that each is, or comes after
    faces: list[Face]  # anticlockwise quads and triangles


def fill(layout: Layout, points: Array, rule: Rule) -> Fill | None:
    """None if the outlines enclose nothing. They may cross each other and themselves."""
    found = _fill(layout, points, rule)
    if found and min(map(min, found.faces)) < 0:  # some outlines lay inside the area: leave them out
        again = _fill(found.layout, found.points, "NONZERO")
        found = again and again._replace(sources=found.sources[again.sources])
    return found and found._replace(faces=_paired(found.faces, found.points))


def _fill(layout: Layout, points: Array, rule: Rule) -> Fill | None:
    """In triangles. A corner that is not on the boundary is −1."""
    low, size = points.min(axis=1, keepdims=True), np.ptp(points, axis=1).max()
    if not size:
        return None
    edges: Any = np.stack([np.arange(layout.size), layout.next], axis=1).tolist()
    spots, lines, triangles, of_spots, of_lines, _ = delaunay_2d_cdt(
        ((points - low) / size).T.tolist(), edges, [], 0, _MERGE
    )
    spots, steps = np.array(spots), (layout.ahead(points) - points).T
    sources = np.array([each[0] if each else -1 for each in of_spots])
    placed = np.where(sources < 0, low + size * spots.T, points[:, sources])
    gains: dict[tuple[int, int], int] = {}  # of the winding number, from an edge's right to its left
    for (a, b), given in zip(lines, of_lines, strict=True):
        if given:
            gains[a, b] = int(np.sign(steps[given] @ (spots[b] - spots[a])).sum())
            gains[b, a] = -gains[a, b]
            sources[[k for k in (a, b) if sources[k] < 0]] = given[0]
    windings = _windings(triangles, gains)
    inside = {"EVEN_ODD": windings % 2 == 1, "NONZERO": windings != 0, "POSITIVE": windings > 0}[rule]
    kept = [tuple(triangles[k]) for k in np.flatnonzero(inside).tolist()]
    if not kept:
        return None
    loops, faces = boundary(kept)
    order = np.concatenate(loops)
    outlines = Layout(np.array([len(loop) for loop in loops]), np.ones(len(loops), bool))
    return Fill(outlines, placed[:, order], sources[order], faces)


def sides_of(face: Sequence[Corner]) -> list[tuple[Corner, Corner]]:
    return list(zip(face, [*face[1:], face[0]], strict=True))


def _windings(triangles: list[Any], gains: dict[tuple[int, int], int]) -> Array:
    """Of each triangle, found by walking in from the convex hull."""
    owners = {side: k for k, triangle in enumerate(triangles) for side in sides_of(triangle)}
    windings: dict[int, int] = {}
    waiting = [((a, b), 0) for a, b in owners if (b, a) not in owners]
    while waiting:
        side, outside = waiting.pop()
        if side in owners and (k := owners[side]) not in windings:
            windings[k] = outside + gains.get(side, 0)
            waiting += [((b, a), windings[k]) for a, b in sides_of(triangles[k])]
    return np.array([windings[k] for k in range(len(triangles))], int)


def boundary(triangles: list[Face]) -> tuple[list[list[int]], list[Face]]:
    """The loops of vertices round the triangles; and the triangles, by places in those loops end to end.

    A vertex at which two parts touch has a place for each. One inside has none, and is −1.
    """
    owners = {side: k for k, triangle in enumerate(triangles) for side in sides_of(triangle)}
    waiting = {(a, b): None for a, b in owners if (b, a) not in owners}
    places: dict[tuple[int, int], int] = defaultdict(lambda: -1)
    loops, count = [], 0
    while waiting:
        side, loop = next(iter(waiting)), []
        while side in waiting:
            del waiting[side]
            pivot = side[1]
            while side in owners:  # turn about the side's head until the next side of the boundary
                triangle = triangles[owners[side]]
                places[owners[side], pivot] = count
                side = (triangle[(triangle.index(pivot) + 1) % 3], pivot)
            side, count = (pivot, side[0]), count + 1
            loop.append(pivot)
        loops.append(loop)
    return loops, [tuple(places[k, each] for each in triangle) for k, triangle in enumerate(triangles)]


def _paired(triangles: list[Face], points: Array) -> list[Face]:
    """With neighbours joined into convex quads, the squarest first."""
    apexes = {
        (a, b): (c, k)
        for k, (p, q, r) in enumerate(triangles)
        for a, b, c in ((p, q, r), (q, r, p), (r, p, q))
    }
    rows = [
        (a, apexes[b, a][0], b, c, k, apexes[b, a][1])
        for (a, b), (c, k) in apexes.items()
        if a < b and (b, a) in apexes
    ]
    if not rows:
        return triangles
    corners = (points[0] + 1j * points[1])[np.array(rows)[:, :4]]
    sides = np.roll(corners, -1, axis=1) - corners
    squareness = np.sin(np.angle(np.roll(sides, -1, axis=1) * sides.conj())).min(axis=1)
    free, quads = dict(enumerate(triangles)), []
    for index in np.argsort(-squareness)[: np.count_nonzero(squareness > _CONVEX)].tolist():
        *quad, one, other = rows[index]
        if one in free and other in free:
            del free[one], free[other]
            quads.append(tuple(quad))
    return quads + list(free.values())


def runs_backward(layout: Layout, points: Array) -> Array:
    """Masks the paths that are clockwise, unless they are holes; and the holes that are not."""
    low, high = (layout.reduce(each, points[:2]) for each in (np.minimum, np.maximum))
    is_hole = np.zeros(len(layout.counts), bool)
    for outer in np.flatnonzero(layout.closed).tolist():
        within = ((low > low[:, [outer]]) & (high < high[:, [outer]])).all(axis=0) & layout.closed
        if within.any():
            outline = (points[0] + 1j * points[1])[layout.first[outer] : layout.last[outer] + 1]
            x, y = points[:2, layout.first[within], None]
            spokes = outline - (x + 1j * y)
            is_hole[within] ^= abs(np.angle(np.roll(spokes, -1, axis=1) * spokes.conj()).sum(axis=1)) > np.pi
    return (signed_areas(layout, points) < 0) != is_hole
