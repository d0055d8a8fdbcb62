"""Paths along the edges of a mesh."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bmesh
import bpy
import numpy as np

from ....solver.toolkit import Routes, chain_by_nearness
from ....solver.vectors import Array
from ...recipe.errors import NothingSelected, Refusal, counted
from ...recipe.geometry import Geometry, Reading, welded_routes
from .. import bulk
from .deform import group_weights, with_shape_keys
from .scope import Scope

# A mesh of more vertices that are all selected is as it was imported, and has no active vertex.
_MANY = 10_000


def read_geometry(obj: Any, after_modifiers: Any) -> Geometry:
    with current_mesh(obj, after_modifiers) as mesh:
        return _geometry(obj, mesh)


def read_before_modifiers(obj: Any, depsgraph: Any) -> Geometry:
    """A render animates only its own copies of the mesh and its shape keys, so those are read."""
    geometry, keys = _geometry(obj, obj.data.evaluated_get(depsgraph)), obj.data.shape_keys
    return (
        replace(geometry, positions=with_shape_keys(obj, keys.evaluated_get(depsgraph))) if keys else geometry
    )


def read(obj: Any, scope: Scope) -> Reading:
    if scope.selected and scope.after_modifiers:
        obj.data.update_tag()  # selecting alone does not send the new selection through the modifiers
        scope.after_modifiers.update()
    with current_mesh(obj, scope.after_modifiers) as mesh:
        geometry = _geometry(obj, mesh)
        geometry = replace(geometry, is_root=_active(obj, geometry.positions))
        if scope.vertex_group is not None:
            return _in_group(obj, mesh, geometry, scope.vertex_group)
        if scope.selected:
            reading = _selected(mesh, geometry, [] if scope.after_modifiers else _picked(obj))
        else:
            return _whole(mesh, geometry)
    if scope.after_modifiers and reading.warnings:  # a Subdivision selects vertices that the artist never did
        return replace(reading, warnings=read(obj, Scope(selected=True)).warnings)
    return reading


@contextmanager
def current_mesh(obj: Any, after_modifiers: Any) -> Iterator[Any]:
    """A mesh whose attributes can be read in bulk, which those of one in edit mode cannot."""
    if not after_modifiers and not obj.data.is_editmode:
        yield obj.data
    elif not after_modifiers and obj.data.shape_keys:
        # The copy below would share the source's shape keys, and filling it would write to them.
        scratch = bpy.data.meshes.new("scratch")
        try:
            _copy_edited(obj, scratch)
            yield scratch
        finally:
            bpy.data.meshes.remove(scratch)
    else:
        owner = obj.evaluated_get(after_modifiers) if after_modifiers else obj
        copy = owner.to_mesh()  # outside the file, so that undo and the depsgraph never hear of it
        try:
            if not after_modifiers:
                _copy_edited(obj, copy)
            yield copy
        finally:
            owner.to_mesh_clear()


def _copy_edited(obj: Any, mesh: Any) -> None:
    """Writing out the edit mesh itself would erase the old vertex numbers that hooks and parents need."""
    copy = bmesh.from_edit_mesh(obj.data).copy()
    try:
        copy.to_mesh(mesh)
    finally:
        copy.free()


def _geometry(obj: Any, mesh: Any) -> Geometry:
    positions = bulk.attribute(mesh, "position", width=3)
    edges = bulk.attribute(mesh, ".edge_verts", "EDGE", width=2)
    crease = bulk.attribute(mesh, "crease_vert")
    geometry = Geometry(
        np.zeros((0, 3), np.float32) if positions is None else positions,
        np.zeros((0, 2), np.int32) if edges is None else edges,
        corner=None if crease is None else crease > 0,
        radius=bulk.attribute(mesh, "radius"),
        tilt=bulk.attribute(mesh, "tilt"),
        normals=_normals(mesh),
    )
    if mesh == obj.data and mesh.shape_keys:
        return replace(geometry, positions=with_shape_keys(obj, mesh.shape_keys))
    return geometry


def _normals(mesh: Any) -> Array | None:
    """Zero for a vertex that is on no face."""
    corners = bulk.attribute(mesh, ".corner_vert", "CORNER")
    if corners is None or not len(corners):
        return None
    normals = bulk.get(mesh.vertex_normals, "vector", width=3)
    on_face = np.zeros(len(normals), bool)
    on_face[corners] = True
    normals[~on_face] = 0
    return normals


def _whole(mesh: Any, geometry: Geometry) -> Reading:
    """The loose edges, else the boundary loops, else a cloud of bare vertices."""
    edges = geometry.edges
    if not len(edges):
        return _unconnected(geometry, np.arange(len(geometry.positions)), "in the mesh")
    corners = bulk.attribute_or(0, mesh, ".corner_edge", 0, "CORNER")
    faces_at_edge = np.bincount(corners, minlength=len(edges))
    for faces, how in enumerate(("loose edges", "boundary loops")):
        if (faces_at_edge == faces).any():
            return Reading(geometry, welded_routes(geometry.positions, edges[faces_at_edge == faces]), how)
    raise Refusal("The mesh has no loose edges and no boundary. Select a path of edges in Edit Mode")


def _selected(mesh: Any, geometry: Geometry, picked: list[int]) -> Reading:
    def chosen(element: str, count: int, domain: str) -> Array:
        hidden = bulk.attribute_or(False, mesh, f".hide_{element}", count, domain)
        return bulk.attribute_or(False, mesh, f".select_{element}", count, domain) & ~hidden

    vertices = np.flatnonzero(chosen("vert", len(geometry.positions), "POINT"))
    if not len(vertices):
        raise NothingSelected("No vertices are selected. Select a path of edges, or pick vertices in order")
    edges = geometry.edges[chosen("edge", len(geometry.edges), "EDGE")]
    # Two picked vertices that happen to be neighbours select their edge, which does not make an edge path.
    if len(picked) > 1 and sorted(picked) == vertices.tolist() and not np.isin(picked, edges).all():
        return Reading(geometry, Routes.of(picked, [len(picked)], [False]), "vertices in the order picked")
    return _part(geometry, vertices, edges, "selected")


def _picked(obj: Any) -> list[int]:
    """The vertices that were clicked one by one, in that order."""
    if not obj.data.is_editmode:
        return []
    edited = bmesh.from_edit_mesh(obj.data)
    edited.verts.index_update()
    history: Any = edited.select_history
    clicked = list(history)  # on Python 3.13, a comprehension cannot take BMesh's own sequences
    return [each.index for each in clicked if isinstance(each, bmesh.types.BMVert) and each.select]


def _active(obj: Any, positions: Array) -> Array | None:
    """Marks the active vertex among these, or the nearest to it if modifiers have changed their number."""
    data = obj.data
    if not data.is_editmode:
        selected = bulk.attribute_or(False, data, ".select_vert", len(data.vertices))
        if not selected.any() or (selected.all() and len(selected) > _MANY):
            return None
    copy: Any = bmesh.from_edit_mesh(data) if data.is_editmode else bmesh.new()
    try:
        if not data.is_editmode:  # only a BMesh shows the order of selection
            copy.from_mesh(data, face_normals=False, vertex_normals=False)
        active = copy.select_history.active
        if not isinstance(active, bmesh.types.BMVert) or not active.select or not len(positions):
            return None
        copy.verts.index_update()
        is_same = len(copy.verts) == len(positions)
        index = active.index if is_same else np.square(positions - np.array(active.co)).sum(axis=1).argmin()
        return np.arange(len(positions)) == index
    finally:
        if not data.is_editmode:
            copy.free()


def _in_group(obj: Any, mesh: Any, geometry: Geometry, name: str) -> Reading:
    if name not in obj.vertex_groups:
        raise Refusal(f"The mesh has no vertex group '{name}'")
    inside = group_weights(mesh, obj.vertex_groups[name].index) > 0
    edges = geometry.edges[inside[geometry.edges].all(axis=1)]
    return _part(geometry, np.flatnonzero(inside), edges, f"in group '{name}'")


def _part(geometry: Geometry, vertices: Array, edges: Array, where: str) -> Reading:
    if not len(edges):
        return _unconnected(geometry, vertices, where)
    strays = np.count_nonzero(np.bincount(edges.ravel(), minlength=len(geometry.positions))[vertices] == 0)
    warnings = (f"Left out {counted(int(strays), 'vertex', 'vertices')} on none of the edges {where}",)
    return Reading(
        geometry,
        welded_routes(geometry.positions, edges),
        "selected edges" if where == "selected" else f"edges {where}",
        warnings if strays else (),
    )


def _unconnected(geometry: Geometry, vertices: Array, where: str) -> Reading:
    if len(vertices) < 2:
        amount = "Only one vertex is" if len(vertices) else "No vertices are"
        raise Refusal(f"{amount} {where}; a curve needs two or more")
    points = geometry.positions[vertices]
    # A NaN is not near anything. It stays in the chain, so that fitting refuses it by name.
    order = chain_by_nearness(np.where(np.isfinite(points), points, 0))
    return Reading(
        geometry, Routes.of(vertices[order], [len(order)], [False]), "vertices chained by nearness"
    )
