"""Cuts ribbons where they meet, so that none overlap, and joins them along the cuts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from mathutils.geometry import delaunay_2d_cdt
from mathutils.interpolate import poly_3d_calc

from ....solver.meshing import PolygonMesh, Rings, Section, buried_ends, one_outline, signed_areas, touches
from ....solver.vectors import TINY, Array, cross, dot, norm, unit
from .fills import boundary, sides_of

Edge: TypeAlias = tuple[int, int]  # of the uncut mesh, with the lower vertex first
# Each corner's vertex, with the uncut edges that the side leaving it runs along.
Piece: TypeAlias = list[tuple[int, list[Edge]]]

# Ribbons further apart than this share of their mean width pass over each other, as at a bridge.
_CLEARANCE = 0.15
# So do ribbons whose faces are at more than this angle, as walls that cross.
_PARALLEL = np.cos(np.radians(50))
# Points within this share of a face's shortest extent are one.
_MERGE = 1e-4
# A branch eases into the height of the cut within this share of its width.
_EASE = 0.75
_DEEPEST = 16  # branches on branches are ranked this deep


def without_overlaps(body: PolygonMesh, rings: Rings, section: Section, targets: Array) -> PolygonMesh:
    """A branch gives way to the ribbon that it starts on.

    `body` has a face for each step of the rings. Its vertices are first merged into their `targets`.
    """
    covers = defaultdict(list)
    for loser, winner in _overlapping_faces(rings, section).T.tolist():
        covers[loser].append(winner)
    cutter = _Cutter(replace(body, corners=targets[body.corners]))
    pieces = {
        face: found for face, winners in covers.items() if (found := cutter.cut(face, winners)) is not None
    }
    return cutter.assemble(pieces)


def _overlapping_faces(rings: Rings, section: Section) -> Array:
    """Pairs that may overlap, shaped (2, k): the face that gives way, and the one that stays."""
    layout, half = rings.layout, norm(section.edges)[0] / 2
    first, second, gaps = touches(rings, section.reach)
    facing = unit(cross(rings.steps, rings.normals + layout.ahead(rings.normals)))
    heights = np.minimum(abs(dot(gaps, facing[:, first])), abs(dot(gaps, facing[:, second])))
    meet = heights < _CLEARANCE * half * (abs(rings.radii[first]) + abs(rings.radii[second]))
    meet &= abs(dot(facing[:, first], facing[:, second])) > _PARALLEL

    found, depths = buried_ends(rings, section.reach), np.zeros(len(layout.counts), int)
    for _ in range(_DEEPEST):
        np.maximum.at(
            depths, layout.path[found.ends], np.minimum(depths[layout.path[found.hosts]] + 1, _DEEPEST)
        )
    ranks = np.lexsort((-layout.reduce(np.add, rings.lengths), depths)).argsort()[layout.path]
    pairs = np.where(ranks[first] > ranks[second], [first, second], [second, first])[:, meet]
    return (layout.is_span.cumsum() - 1)[pairs[:, ranks[pairs[1]].argsort(kind="stable")]]


def _edge(a: int, b: int) -> Edge:
    return min(a, b), max(a, b)


def _area(outline: Array) -> float:
    return float(signed_areas(one_outline(len(outline), True), outline.T)[0])


def _simple_loops(outline: list[int]) -> Iterator[list[int]]:
    """The outline, cut apart wherever it comes back to a vertex, and without what then has no area."""
    open_part: list[int] = []
    for vertex in (*outline, outline[0]):
        if vertex in open_part:
            start = open_part.index(vertex)
            if len(open_part) - start > 2:
                yield open_part[start:]
            del open_part[start:]
        open_part.append(vertex)


class _Cutter:
    """Cuts each face in its own plane. A new vertex is known by the edges that cross there, so cuts agree."""

    def __init__(self, body: PolygonMesh) -> None:
        self.body, self.quads = body, body.corners.reshape(-1, 4)
        self.points: list[Array] = list(body.vertices)
        self.crossings: dict[tuple[Edge, ...], int] = {}
        self.splits: dict[Edge, set[int]] = defaultdict(set)  # the vertices that now lie on an uncut edge
        self.lifts: dict[int, tuple[float, Array]] = {}  # a vertex near a cut, how near, and its move
        self.doubles: dict[int, int] = {}  # a vertex, and the one that takes its place

    def cut(self, face: int, winners: list[int]) -> list[Piece] | None:
        """What the winners leave of the face; None if that is all of it."""
        polygons = [list(dict.fromkeys(quad)) for quad in self.quads[[*winners, face]].tolist()]
        polygons, own = [each for each in polygons[:-1] if len(each) > 2], polygons[-1]
        if len(own) < 3:
            return None
        given = list(dict.fromkeys(vertex for each in (*polygons, own) for vertex in each))
        flat, local = self._flattened(face, given), {vertex: k for k, vertex in enumerate(given)}
        outlines = [[local[vertex] for vertex in each] for each in (*polygons, own)]
        outlines = [each if _area(flat[each]) > 0 else each[::-1] for each in outlines]
        sides: Any = list(dict.fromkeys(_edge(*side) for each in outlines for side in sides_of(each)))
        merge = _MERGE * _area(flat[outlines[-1]]) / (np.ptp(flat[outlines[-1]], axis=0).max() + TINY)
        spots, lines, triangles, of_spots, of_lines, of_triangles = delaunay_2d_cdt(
            flat.tolist(), sides, outlines, 1, merge
        )
        spots, last = np.array(spots), len(polygons)
        kept = [tuple(each) for each, within in zip(triangles, of_triangles, strict=True) if within == [last]]
        if len(kept) == sum(last in within for within in of_triangles):
            return None

        along: dict[Edge, list[Edge]] = {}
        through: dict[int, set[int]] = defaultdict(set)
        for (a, b), numbers in zip(lines, of_lines, strict=True):
            real = [k for k in numbers if k < len(sides)]
            along[_edge(a, b)] = [_edge(given[sides[k][0]], given[sides[k][1]]) for k in real]
            through[a].update(real)
            through[b].update(real)
        vertices, firsts = {}, len({vertex for each in polygons for vertex in each})
        for spot in {spot for triangle in kept for spot in triangle}:
            present = sorted(of_spots[spot])
            passing = [sides[k] for k in sorted(through[spot]) if not set(sides[k]) & set(present)]
            edges = [_edge(given[a], given[b]) for a, b in passing]
            vertex = vertices[spot] = self._vertex([given[k] for k in present], edges)
            if passing and min(present, default=firsts) >= firsts:  # it takes its height from the winner
                (a, b), step = passing[0], flat[passing[0][1]] - flat[passing[0][0]]
                share = (spots[spot] - flat[a]) @ step / (step @ step + TINY)
                self.points[vertex] = (1 - share) * self.points[given[a]] + share * self.points[given[b]]

        self._ease(face, [given[k] for k in outlines[-1] if k >= firsts], set(vertices.values()))
        loops = boundary(kept)[0]
        has_hole = any(len(set(loop)) < len(loop) or _area(spots[loop]) <= 0 for loop in loops)
        return [
            [(vertices[a], along[_edge(a, b)]) for a, b in sides_of(each)]
            for each in (kept if has_hole else loops)
        ]

    def _ease(self, face: int, own: list[int], kept: set[int]) -> None:
        """Lets the face's own vertices follow the cut in height if they are near it, or a step would show."""
        a, b, c, d = quad = self.body.vertices[self.quads[face]]
        on_cut = np.array([self.points[vertex] for vertex in kept.difference(own)]).reshape(-1, 3)
        normal, width = unit(np.cross(c - a, d - b)[:, None])[:, 0], np.linalg.norm(a - d + b - c) / 2
        for vertex in kept.intersection(own) if len(on_cut) else ():
            offsets = on_cut - self.body.vertices[vertex]
            heights = offsets @ normal
            distances = np.linalg.norm(offsets - np.outer(heights, normal), axis=1)
            nearness = 1 - distances.min() / (_EASE * width + TINY)
            if nearness > self.lifts.get(vertex, (0,))[0] and (self.points[vertex] == quad).all(axis=1).any():
                self.lifts[vertex] = nearness, nearness * heights[distances.argmin()] * normal

    def _flattened(self, face: int, vertices: list[int]) -> Array:
        """In the face's plane, where it runs anticlockwise."""
        a, b, c, d = self.body.vertices[self.quads[face], :, None]
        x, normal = unit(c - a), unit(cross(c - a, d - b))
        return (self.body.vertices[vertices] - a.T) @ np.hstack([x, cross(normal, x)])

    def _vertex(self, present: list[int], edges: list[Edge]) -> int:
        """The vertex at a point where these vertices lie, and through which these edges pass."""
        if present:
            vertex = present[0]
            self.doubles |= {other: vertex for other in present[1:] if self._final(vertex) != other}
        else:
            vertex = self.crossings.setdefault(tuple(sorted(edges)[:2]), len(self.points))
            if vertex == len(self.points):
                self.points.append(np.zeros(3))
        for edge in edges:
            self.splits[edge].add(vertex)
        return vertex

    def _final(self, vertex: int) -> int:
        while vertex in self.doubles:
            vertex = self.doubles[vertex]
        return vertex

    def assemble(self, pieces: dict[int, list[Piece]]) -> PolygonMesh:
        """With the cut faces replaced, and each new vertex added to every face whose side it lies on."""
        body, is_split = self.body, np.zeros(len(self.body.vertices), bool)
        is_split[[vertex for edge in self.splits for vertex in edge]] = True
        for face in np.flatnonzero(is_split[self.quads].sum(axis=1) > 1).tolist():
            pieces.setdefault(face, [[(a, [_edge(a, b)]) for a, b in sides_of(self.quads[face].tolist())]])
        for vertex, (_, move) in self.lifts.items():
            self.points[vertex] = self.points[vertex] + move
        corners, uvs, sizes, faces = [], [], [], []
        outlines = ((face, self._with_splits(each)) for face, found in pieces.items() for each in found)
        for face, outline in ((face, loop) for face, each in outlines for loop in _simple_loops(each)):
            corners += outline
            uvs += self._uvs(face, outline)
            sizes.append(len(outline))
            faces.append(face)
        added = PolygonMesh(
            np.array(self.points[len(body.vertices) :]).reshape(-1, 3),
            np.array(corners, np.int32),
            np.array(uvs, np.float32).reshape(-1, 2),
            np.zeros(len(corners), bool),
            np.array(sizes, np.intp),
            body.paths[faces],
            body.is_cap[faces],
        )
        whole = PolygonMesh.join(
            [replace(body, vertices=np.array(self.points[: len(body.vertices)])), added], renumber=False
        )
        targets = np.arange(len(self.points), dtype=np.int32)
        targets[list(self.doubles)] = [self._final(vertex) for vertex in self.doubles]
        stays = ~np.isin(np.arange(len(whole.sizes)), list(pieces))
        return replace(whole, corners=targets[whole.corners]).only(stays).merged()

    def _with_splits(self, piece: Piece) -> list[int]:
        outline, own = [], {self._final(vertex) for vertex, _ in piece}
        for (start, edges), (end, _) in sides_of(piece):
            origin, step = self.points[start], self.points[end] - self.points[start]
            on_it = {self._final(vertex) for edge in edges for vertex in self.splits.get(edge, ())} - own
            shares = {
                vertex: (self.points[vertex] - origin) @ step / (step @ step + TINY) for vertex in on_it
            }
            outline += [
                self._final(start),
                *sorted((k for k in on_it if 0 < shares[k] < 1), key=shares.__getitem__),
            ]
        return outline

    def _uvs(self, face: int, vertices: list[int]) -> list[Array]:
        quad = self.body.vertices[self.quads[face]]
        normal = unit(np.cross(quad[2] - quad[0], quad[3] - quad[1])[:, None])[:, 0]
        offsets = np.array([*quad, *(self.points[vertex] for vertex in vertices)]) - quad[0]
        flat = (offsets - np.outer(offsets @ normal, normal)).tolist()
        return [
            np.array(poly_3d_calc(flat[:4], point)) @ self.body.uvs[4 * face : 4 * face + 4]
            for point in flat[4:]
        ]
