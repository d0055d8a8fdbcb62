"""The vertices along a mesh's edge loops."""

from __future__ import annotations

from typing import Any

import bmesh
import numpy as np
from mathutils.bvhtree import BVHTree

from ....solver.toolkit import Routes, Topology, loops_along, loops_between
from ....solver.vectors import Array
from ...recipe.errors import NothingSelected, Refusal, counted
from .. import bulk
from ..sources.mesh import current_mesh
from .mirror import clipped, mirrored, twins_of, with_twins
from .points import EditablePoints, with_inner_points

_NO_PATH = "Select an edge loop (Alt-click an edge), or several edges in a row, in Edit Mode"
_NO_ANCHORS = "Select two or more vertices on one edge loop, and leave those between them unselected"


class MeshPoints(EditablePoints):
    """As the active shape key has them."""

    noun = ("vertex", "vertices")

    def __init__(self, obj: Any, anchored: bool) -> None:
        self._obj, self._key = obj, obj.active_shape_key
        if self._key and self._key.lock_shape:
            raise Refusal(f"The shape key '{self._key.name}' is locked")
        with current_mesh(obj, None) as mesh:
            self._mesh = topology = _topology(mesh)
            if self._key and not obj.data.is_editmode:
                self._mesh = topology = topology._replace(points=bulk.get(self._key.data, "co", width=3))
            count, edges = len(topology.points), len(topology.edges)
            self._shown = ~bulk.attribute_or(False, mesh, ".hide_vert", count)
            shown_edges = ~bulk.attribute_or(False, mesh, ".hide_edge", edges, "EDGE")
            shown_edges &= self._shown[topology.edges].all(axis=1)
            selected = bulk.attribute_or(False, mesh, ".select_vert", count) & self._shown
            chosen = bulk.attribute_or(False, mesh, ".select_edge", edges, "EDGE") & shown_edges
            creased = bulk.attribute_or(0.0, mesh, "crease_vert", count) > 0
        # A script may have selected vertices alone, and left the edges as they were.
        joined = selected[topology.edges].all(axis=1) & shown_edges
        chosen = chosen & joined if (chosen & joined).any() else joined
        anchors = selected & anchored
        if anchored:
            routes = loops_between(topology, anchors, shown_edges)
        elif obj.data.is_editmode or (chosen.any() and not chosen.all()):
            routes = loops_along(topology, chosen)
        else:
            routes = _wires_or_boundaries(topology, shown_edges)
        if not len(routes := with_inner_points(routes, anchors)):
            raise (Refusal if selected.any() else NothingSelected)(_NO_ANCHORS if anchored else _NO_PATH)
        super().__init__(topology.points, routes, creased, anchors, np.array(obj.matrix_world))

    def onto_surface(self, shifts: Array) -> Array:
        mesh = self._mesh
        on_face = np.bincount(mesh.corner_vertices, minlength=len(shifts)) > 0
        moving = shifts.any(axis=1)
        if loose := np.count_nonzero(moving & ~on_face):
            self.warnings.append(
                f"No surface to stay on for {counted(int(loose), *self.noun)} without a face"
            )
        if not len(moving := np.flatnonzero(moving & on_face)):
            return shifts
        nearest = self._surface().find_nearest
        wanted = (self.positions + shifts)[moving].tolist()
        result = shifts.copy()
        result[moving] = (
            np.array([(nearest(point)[0] or point)[:] for point in wanted]) - self.positions[moving]
        )
        return result

    def _surface(self) -> Any:
        data = self._obj.data
        if data.is_editmode:
            return BVHTree.FromBMesh(bmesh.from_edit_mesh(data))
        triangles = bulk.get(data.loop_triangles, "vertices", np.int32, 3)
        return BVHTree.FromPolygons(self.positions.tolist(), triangles.tolist(), all_triangles=True)

    def mirrored(self, shifts: Array, held: Array) -> Array:
        shifts = clipped(self._obj, self.positions, shifts)
        on_paths = np.bincount(self.routes.vertices, minlength=len(shifts)) > 0
        for axis, name in enumerate("xyz"):
            if getattr(self._obj.data, f"use_mirror_{name}"):
                twins = twins_of(self.positions, on_paths | held, self._shown, axis)
                if lone := np.count_nonzero(shifts.any(axis=1) & (twins < 0)):
                    self.warnings.append(
                        f"{name.upper()} Mirror found no twin for {counted(int(lone), *self.noun)}"
                    )
                shifts = mirrored(shifts, twins, on_paths, held, axis)
                on_paths, held = with_twins(on_paths, twins), with_twins(held, twins)
        return shifts

    def move(self, shifts: Array) -> None:
        data = self._obj.data
        if data.is_editmode:
            edited, moving = bmesh.from_edit_mesh(data), np.flatnonzero(shifts.any(axis=1))
            vertices: Any = edited.verts
            vertices.ensure_lookup_table()
            for index, place in zip(moving.tolist(), (self.positions + shifts)[moving].tolist(), strict=True):
                vertices[index].co = place
            edited.normal_update()
            bmesh.update_edit_mesh(data, destructive=False)
            return
        stores = [key.data for key in _carried(data.shape_keys, self._key)] if self._key else []
        if not self._key or self._key == data.shape_keys.reference_key:
            stores.append(data.vertices)
        for store in stores:
            bulk.scatter([store], {"co": bulk.get(store, "co", width=3) + shifts})
        data.update()


def _carried(keys: Any, active: Any) -> list[Any]:
    """The key, and those that are relative to it at any remove. Edit Mode moves them all."""
    found = [active]
    for base in found if keys.use_relative else ():
        found.extend([key for key in keys.key_blocks[1:] if key.relative_key == base and key not in found])
    return found


def _topology(mesh: Any) -> Topology:
    positions = bulk.attribute(mesh, "position", width=3)
    edges = bulk.attribute(mesh, ".edge_verts", "EDGE", width=2)
    vertices, leaving = (
        bulk.attribute_or(0, mesh, f".corner_{each}", 0, "CORNER") for each in ("vert", "edge")
    )
    return Topology(
        np.zeros((0, 3)) if positions is None else positions,
        np.zeros((0, 2), int) if edges is None else edges,
        np.diff(bulk.get(mesh.polygons, "loop_start", np.int32), append=len(vertices)),
        vertices,
        leaving,
    )


def _wires_or_boundaries(mesh: Topology, shown: Array) -> Routes:
    faces = mesh.faces_at_edge
    return loops_along(mesh, shown & (faces == (0 if (faces == 0).any() else 1)))
