"""Reads the triangles of evaluated meshes, and keeps them for as long as a mesh stays the same.

A mesh is recognised by its contents, which are far quicker to compare than to triangulate and search. So no
handler has to tell of edits, undo, frames or renders.
"""

from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....solver.vectors import Array
from .. import bulk

# Meshes are forgotten, the least recently used first, once they hold more triangles than this together ...
_MOST_TRIANGLES = 4_000_000
# ... where each counts for at least this many.
_LEAST_COUNTED = 500
# About so many vertices tell one mesh from another, before all are compared.
_KEY_VERTICES = 64


@dataclass(frozen=True, eq=False)
class Triangles:
    """A mesh in its own space. While it does not change, reading it again gives this same object."""

    positions: Array  # (n, 3) float32
    corners: Array  # the vertex of each face corner
    triangles: Array  # (m, 3) vertex indices


class _Recent:
    def __init__(self) -> None:
        self.meshes: OrderedDict[Any, Triangles] = OrderedDict()
        self.size = 0

    def add(self, key: Any, mesh: Triangles) -> None:
        self.size += _size(mesh) - _size(self.meshes.pop(key, None))
        self.meshes[key] = mesh
        while self.size > _MOST_TRIANGLES and len(self.meshes) > 1:
            self.size -= _size(self.meshes.popitem(last=False)[1])


_RECENT = _Recent()


def triangles_of(mesh: Any) -> Triangles | None:
    """None for a mesh with no faces."""
    positions = bulk.attribute(mesh, "position", width=3)
    corners = bulk.attribute(mesh, ".corner_vert", "CORNER")
    if positions is None or corners is None or not len(corners):
        return None
    key = len(corners), len(mesh.polygons), positions[:: 1 + len(positions) // _KEY_VERTICES].tobytes()
    known = _RECENT.meshes.get(key)
    if known is None or not (
        np.array_equal(known.positions, positions) and np.array_equal(known.corners, corners)
    ):
        known = Triangles(
            positions, corners, corners.take(bulk.get(mesh.loop_triangles, "loops", np.int32, 3))
        )
    _RECENT.add(key, known)
    return known


def triangles_of_object(obj: Any) -> Triangles | None:
    """As `triangles_of`, for an evaluated mesh object, which may be in Edit Mode."""
    if not obj.original.data.is_editmode:
        return triangles_of(obj.data)
    try:
        return triangles_of(obj.to_mesh())
    finally:
        obj.to_mesh_clear()


def triangles_without(obj: Any, left_out: list[bool], depsgraph: Any) -> Triangles | None:
    """As `triangles_of_object`, with the masked modifiers left out.

    They are switched off in bulk and on the evaluated copy, so the depsgraph never hears of it.
    """
    name = "show_render" if depsgraph.mode == "RENDER" else "show_viewport"
    shown = bulk.get(obj.modifiers, name, bool)
    obj.modifiers.foreach_set(name, shown & ~np.array(left_out))
    try:
        return triangles_of(obj.to_mesh(preserve_all_data_layers=True, depsgraph=depsgraph))
    finally:
        obj.to_mesh_clear()
        obj.modifiers.foreach_set(name, shown)


def forget() -> None:
    _RECENT.meshes.clear()
    _RECENT.size = 0


def _size(mesh: Triangles | None) -> int:
    return 0 if mesh is None else max(len(mesh.triangles), _LEAST_COUNTED)
