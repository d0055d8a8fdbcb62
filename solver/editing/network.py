"""Moves the vertices of paths that may cross, so that each shared vertex has one new place."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..numerics.layout import Layout
from ..paths.graph import Routes
from ..vectors import Array, pick, unit
from .corners import CORNER_ANGLE, with_corners
from .loops import Loops
from .relaxing import relaxed
from .spacing import spaced, through

# The weight of a path's move in the directions that do not matter to it. It keeps a vertex from
# running away where two paths cross at a glancing angle.
MINOR_WEIGHT = 0.02


@dataclass(frozen=True)
class Edit:
    mode: str  # RELAX, THROUGH or SPACE
    even: bool = False  # SPACE always is
    corner_angle: float = CORNER_ANGLE
    lump_size: float | None = None


class EditResult(NamedTuple):
    points: Array  # (n, 3)
    held: Array  # (n,) the ends, corners and anchors of the paths
    uneven: Array  # (n,) where edges were to be equal, and could not be made so


def edit_network(points: Array, routes: Routes, edit: Edit, corners: Array, anchors: Array) -> EditResult:
    """`points` is (n, 3) and finite along the routes; `corners` and `anchors` mask it.

    The end of a path stays, unless it lies within another path, which then takes it along.
    """
    moved, (held, uneven) = points.astype(float), np.zeros((2, len(points)), bool)
    routes = routes.subset(routes.counts > 2)
    if not len(routes):
        return EditResult(moved, held, uneven)
    layout, vertex = Layout(routes.counts, routes.closed), routes.vertices
    loops = with_corners(
        Loops(layout, pick(moved.T, vertex), corners[vertex], anchors[vertex]), edit.corner_angle
    )
    held[vertex] = True
    held[vertex[~layout.is_end]] = False
    held[vertex[loops.corners | loops.anchors]] = True
    loops = replace(loops, anchors=held[vertex])

    placed, unequal = _moved(loops, edit)
    shared = (np.bincount(vertex)[vertex] > 1) & ~loops.anchors
    if shared.any():
        moved[np.unique(vertex[shared])] += _agreed(loops, placed, vertex, shared, edit)
        loops = replace(loops, points=pick(moved.T, vertex), anchors=loops.anchors | shared)
        placed, unequal = _moved(loops, edit)
    moved[vertex[~loops.held]] = placed.T[~loops.held]
    uneven[vertex[unequal]] = True
    return EditResult(moved, held, uneven)


def _moved(loops: Loops, edit: Edit) -> tuple[Array, Array]:
    if edit.mode == "THROUGH":
        return through(loops, edit.even)
    if edit.mode == "RELAX":
        loops = replace(loops, points=relaxed(loops, edit.lump_size))
        if not edit.even:
            return loops.points, np.zeros(loops.layout.size, bool)
    return spaced(loops)


def _agreed(loops: Loops, placed: Array, vertex: Array, shared: Array, edit: Edit) -> Array:
    """The move of each shared vertex, in rising order, that best suits all the paths which would move it.

    A path that is being spaced cares where the vertex lies along it; any other cares where it lies across.
    """
    layout = loops.layout
    moves = (placed - loops.points).T[shared]
    tangents = unit(layout.ahead(placed) - layout.behind(placed)).T[shared]
    along = tangents[:, :, None] * tangents[:, None, :]
    cares = along if edit.even or edit.mode == "SPACE" else np.eye(3) - along
    weights = (cares + MINOR_WEIGHT * (np.eye(3) - cares)) * moves.any(axis=1)[:, None, None]
    order = np.argsort(vertex[shared], kind="stable")
    starts = np.flatnonzero(np.diff(vertex[shared][order], prepend=-1))
    matrix, right = (np.add.reduceat(x[order], starts) for x in (weights, weights @ moves[..., None]))
    matrix[~matrix.any(axis=(1, 2))] = np.eye(3)
    return np.linalg.solve(matrix, right)[..., 0]
