"""Meshes and routes for curves on a surface, and measures of them that share no code with the solver."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import cos, pi, sin
from scipy.optimize import lsq_linear
from scipy.spatial import KDTree

Array = np.ndarray[Any, Any]


class Mesh(NamedTuple):
    vertices: Array
    triangles: Array

    @property
    def edge(self) -> float:
        corners = self.vertices[self.triangles]
        return float(np.median(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)))

    def __or__(self, other: "Mesh") -> "Mesh":
        triangles = np.vstack([self.triangles, other.triangles + len(self.vertices)])
        return Mesh(np.vstack([self.vertices, other.vertices]), triangles)

    def moved(self, offset: Any, scale: Any = 1.0) -> "Mesh":
        return Mesh(self.vertices * scale + offset, self.triangles)

    def without(self, hole: Callable[..., Array]) -> "Mesh":
        """Less the faces at whose middle `hole(x, y, z)` is true."""
        return Mesh(self.vertices, self.triangles[~hole(*self.vertices[self.triangles].mean(axis=1).T)])


def sheet(place: Callable[..., Any], across: int, along: int) -> Mesh:
    """A grid over the unit square, bent by `place(u, v)`. Vertices that come to lie together are merged."""
    u, v = np.mgrid[: across + 1, : along + 1].reshape(2, -1)
    corner = np.flatnonzero((u < across) & (v < along))[:, None]
    triangles = np.vstack(
        [corner + np.array(steps) for steps in ([0, along + 1, along + 2], [0, along + 2, 1])]
    )
    points = np.column_stack(np.broadcast_arrays(*place(u / across, v / along))).astype(float)
    border = np.flatnonzero((u % across == 0) | (v % along == 0))
    _, first, twin = np.unique(points[border].round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
    merged = np.arange(len(points))
    merged[border] = border[first][twin.ravel()]
    return Mesh(points, merged[triangles])


def ring(u: Array, v: Array) -> Any:
    out = 2.2 + 0.8 * cos(2 * pi * v)
    return out * cos(2 * pi * u), out * sin(2 * pi * u), 0.8 * sin(2 * pi * v)


def ball(u: Array, v: Array) -> Any:
    return sin(pi * v) * cos(2 * pi * u), sin(pi * v) * sin(2 * pi * u), -cos(pi * v)


def dunes(u: Array, v: Array) -> Any:
    return 8 * u, 8 * v, 0.5 * sin(9 * u + 1) * sin(7 * v) + 0.2 * cos(15 * u - 11 * v)


def mountain(u: Array, v: Array) -> Any:
    """300 units square, rising by about 45 toward y."""
    return 300 * u, 300 * v, 45 * v + 5 * sin(13 * u + 2) * cos(8 * v) + 1.5 * sin(31 * u + 23 * v)


def cube(cuts: int = 1) -> Mesh:
    """From -1 to 1, with `cuts` squares along each edge. Its sides share no vertices."""
    side = sheet(lambda u, v: (2 * u - 1, 2 * v - 1, 1), cuts, cuts)
    sides = [
        Mesh(np.roll(side.vertices * (1, s, s), k, axis=1), side.triangles) for k in range(3) for s in (1, -1)
    ]
    return sides[0] | sides[1] | sides[2] | sides[3] | sides[4] | sides[5]


def tube(thickness: float) -> Mesh:
    """A pipe of outer radius 1 and height 2, with an inside and two rims."""

    def place(u: Array, v: Array) -> Any:
        steps = 42 * v
        out = np.interp(steps, [0, 20, 21, 41, 42], 1 - thickness * np.array([0, 0, 1, 1, 0]))
        return out * cos(2 * pi * u), out * sin(2 * pi * u), np.interp(steps, [0, 20, 21, 41], [0, 2, 2, 0])

    return sheet(place, 64, 42)


def on(place: Callable[..., Any], u: Any, v: Any) -> Array:
    return np.column_stack(np.broadcast_arrays(*place(np.asarray(u, float), np.asarray(v, float))))


HAIRPIN = np.array(
    [
        (30, 30, 0),
        (130, 45, 0),
        (235, 70, 0),
        (255, 92, 0),
        (232, 110, 0),
        (140, 135, 0),
        (70, 170, 0),
        (90, 225, 0),
        (240, 265, 0),
    ],
    float,
)


def evenly(points: Array, count: int, dimensions: int = 3) -> Array:
    """A polyline at even steps; with two dimensions, even in plan."""
    along = np.append(0, np.linalg.norm(np.diff(points[:, :dimensions], axis=0), axis=1).cumsum())
    return np.column_stack([np.interp(np.linspace(0, along[-1], count), along, x) for x in points.T])


def traced(segments: Array, count: int = 30) -> Array:
    """Cubic segments as a polyline."""
    t = np.linspace(0, 1, count, endpoint=False)[:, None]
    weights = np.array([1, 3, 3, 1]) * t ** np.arange(4) * (1 - t) ** np.arange(3, -1, -1)
    return np.vstack([*(weights @ segments), segments[-1, 3]])


def feet_on(mesh: Mesh, points: Array, candidates: int = 24) -> tuple[Array, Array]:
    """The nearest places on the faces, and those faces: the best of the faces whose middles are nearest."""
    corners = mesh.vertices[mesh.triangles]
    faces = np.array(KDTree(corners.mean(axis=1)).query(points, min(candidates, len(corners)))[1])
    a, at = corners[faces], points[:, None, None]
    sides = np.roll(a, -1, axis=2) - a
    on_sides = a + sides * np.clip(((at - a) * sides).sum(3) / ((sides**2).sum(3) + 1e-300), 0, 1)[..., None]
    normal = np.cross(sides[:, :, :1], sides[:, :, 1:2])
    flat = at - normal * (((at - a[:, :, :1]) * normal).sum(3) / ((normal**2).sum(3) + 1e-300))[..., None]
    inside = ((np.cross(sides, flat - a) * normal).sum(3) > 0).all(axis=2)
    places = np.concatenate([on_sides, np.where(inside[..., None, None], flat, np.inf)], axis=2)
    best = np.linalg.norm(places - at, axis=3).reshape(len(points), -1).argmin(axis=1)
    rows = np.arange(len(points))
    return places.reshape(len(points), -1, 3)[rows, best], faces[rows, best // 4]


def distances(mesh: Mesh, points: Array) -> Array:
    return np.linalg.norm(feet_on(mesh, points)[0] - points, axis=1)


def sideways_variation(mesh: Mesh, polyline: Array, steps: int) -> float:
    """How much the curvature within the surface rises and falls along the curve, at so many steps."""
    corners, normals = mesh.vertices[mesh.triangles], np.zeros(mesh.vertices.shape)
    np.add.at(normals, mesh.triangles, np.cross(*np.diff(corners, axis=1).swapaxes(0, 1))[:, None])
    points = evenly(polyline, steps + 1)
    feet, faces = feet_on(mesh, points[1:-1])
    weights = (feet[:, None] - corners[faces, :1]) @ np.linalg.pinv(corners[faces, 1:] - corners[faces, :1])
    weights = np.concatenate([1 - weights.sum(axis=2, keepdims=True), weights], axis=2)
    up = (weights @ (normals / (np.linalg.norm(normals, axis=1)[:, None] + 1e-300))[mesh.triangles[faces]])[
        :, 0
    ]
    left, step = (
        np.cross(up, points[2:] - points[:-2]),
        np.linalg.norm(np.diff(points, axis=0), axis=1).mean(),
    )
    curvature = (np.diff(points, 2, axis=0) * left).sum(axis=1) / np.linalg.norm(left, axis=1) / step**2
    return float(abs(np.diff(curvature)).sum())


class RoadScores(NamedTuple):
    grade: float  # the steepest
    crest: float  # the least radius of a crest or a dip
    earthwork: float  # the root mean square height above and below the ground


def road_scores(polyline: Array, ground: Callable[[Array], Array]) -> RoadScores:
    """`ground` gives the heights under (n, 3) points."""
    runs = np.linalg.norm(np.diff(polyline[:, :2], axis=0), axis=1)
    slopes, even = np.diff(polyline[:, 2]) / runs, evenly(polyline, 300, 2)
    bends = 2 * abs(np.diff(slopes)) / (runs[1:] + runs[:-1])
    return RoadScores(
        abs(slopes).max(), 1 / (bends.max() + 1e-300), np.sqrt(np.mean((even[:, 2] - ground(even)) ** 2))
    )


def least_earthwork(polyline: Array, ground: Callable[[Array], Array], grade: float) -> float:
    """Of any open road on this plan, however sharp its crests: bounded least squares in the slopes."""
    even = evenly(polyline, 300, 2)
    rise = np.append(np.inf, grade * np.linalg.norm(np.diff(even[:, :2], axis=0), axis=1))
    found = lsq_linear(np.tri(len(even)), ground(even), (-rise, rise), method="bvls")
    return float(np.sqrt(np.mean(found.fun**2)))
