"""Paths along hair curves and Grease Pencil strokes."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ....solver.toolkit import Routes
from ....solver.vectors import Array
from ...recipe.errors import NothingSelected, Refusal
from ...recipe.geometry import Geometry, Reading, transformed
from ...recipe.handles import VECTOR, vector_corners
from .. import bulk
from .scope import Scope

_DEFAULT_RADIUS = 0.01  # what Blender draws when there is no radius attribute


@dataclass(frozen=True)
class _Strands:
    """Hair, or one layer's drawing. The first three have a row per strand, the others one per point."""

    counts: Array
    closed: Array
    selected: Array
    positions: Array
    radius: Array
    tilt: Array
    handles: Array
    is_vector: Array


def read_geometry(obj: Any, after_modifiers: Any) -> Geometry:
    return read_all(obj, after_modifiers)[0]


def read(obj: Any, scope: Scope) -> Reading:
    geometry, routes, selected = read_all(obj, scope.after_modifiers)
    routes = routes.subset((routes.counts > 0) & (selected | (not scope.selected)))
    noun = "hair curves" if obj.type == "CURVES" else "strokes"
    if not len(routes) and scope.selected:
        raise NothingSelected(f"No {noun} are selected")
    if not len(routes):
        raise Refusal(f"There are no {noun} to be seen on this frame")
    return Reading(geometry, routes, f"selected {noun}" if scope.selected else noun)


def read_all(obj: Any, after_modifiers: Any) -> tuple[Geometry, Routes, Array]:
    """Every point, a route for each strand, and whether that is selected."""
    data = (obj.evaluated_get(after_modifiers) if after_modifiers else obj).data
    if obj.type == "CURVES":
        parts = [_from_attributes(data, data.curve_offset_data)]
    else:
        parts = [part for layer in data.layers if (part := _from_layer(obj, layer, after_modifiers))]
    strands = _joined(parts or [_from_strokes([])])
    routes = Routes.of(np.arange(len(strands.positions)), strands.counts, strands.closed)
    tilt = strands.tilt if strands.tilt.any() else None
    geometry = Geometry(
        strands.positions, routes.edges(), radius=strands.radius, tilt=tilt, true_radius=obj.type != "GPENCIL"
    )
    if not np.isnan(strands.handles).all():
        corner = vector_corners(strands.positions, strands.handles, strands.is_vector)
        geometry = replace(geometry, handles=strands.handles, corner=corner)
    return geometry, routes, strands.selected


def _joined(parts: list[_Strands]) -> _Strands:
    return _Strands(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(_Strands)))


def _from_layer(obj: Any, layer: Any, after_modifiers: Any) -> _Strands | None:
    """What the layer shows on the current frame, in the object's space."""
    legacy = obj.type == "GPENCIL"
    frame = _legacy_frame(layer, after_modifiers) if legacy else layer.current_frame()
    if frame is None or _is_hidden(layer):
        return None
    if legacy and after_modifiers:  # those strokes have been moved into the object's space already
        return _from_strokes(list(frame.strokes))
    if legacy:
        strands, matrix = _from_strokes(list(frame.strokes)), layer.matrix_layer
    else:
        strands = _from_attributes(frame.drawing, frame.drawing.curve_offsets)
        matrix = Matrix.LocRotScale(layer.translation, layer.rotation, layer.scale)
    if parent := layer.parent:
        bone = parent.pose.bones.get(layer.parent_bone) if parent.pose else None
        above = parent.matrix_world @ bone.matrix if bone else parent.matrix_world
        inverse = layer.matrix_inverse if legacy else layer.matrix_parent_inverse
        matrix = obj.matrix_world.inverted_safe() @ above @ inverse @ matrix
    matrix = np.array(matrix)
    handles = strands.handles @ matrix[:3, :3].T
    return replace(strands, positions=transformed(strands.positions, matrix), handles=handles)


def _legacy_frame(layer: Any, after_modifiers: Any) -> Any:
    """A render moves on the active frame of its own copy alone, so the original's is found by number."""
    if after_modifiers or layer.lock_frame:
        return layer.active_frame
    scene: Any = bpy.context.scene
    begun = (frame for frame in layer.frames if frame.frame_number <= scene.frame_current)
    return max(begun, key=lambda frame: frame.frame_number, default=None)


def _is_hidden(node: Any) -> bool:
    return node is not None and (node.hide or _is_hidden(getattr(node, "parent_group", None)))


def _from_attributes(data: Any, offsets: Any) -> _Strands:
    """Hair, or a Grease Pencil drawing from Blender 4.3 on."""
    positions = bulk.attribute(data, "position", width=3)
    if positions is None or not len(positions):
        return _from_strokes([])
    counts = np.diff(bulk.get(offsets, "value", np.int32))
    size = len(positions)
    handles, is_vector = np.full((size, 2, 3), np.nan), np.zeros((size, 2), bool)
    on_bezier = np.repeat(
        bulk.attribute_or(0, data, "curve_type", len(counts), "CURVE") == bulk.BEZIER, counts
    )
    for side, name in enumerate(("left", "right")):
        if (tips := bulk.attribute(data, f"handle_{name}", width=3)) is not None:
            handles[on_bezier, side] = (tips - positions.astype(float))[on_bezier]
            is_vector[:, side] = on_bezier & (
                bulk.attribute_or(0, data, f"handle_type_{name}", size) == VECTOR
            )
    selected = bulk.attribute(data, ".selection", "CURVE")
    if selected is None:
        strand = np.repeat(np.arange(len(counts)), counts)
        selected = np.bincount(strand, bulk.attribute_or(True, data, ".selection", size), len(counts))
    return _Strands(
        counts,
        bulk.attribute_or(False, data, "cyclic", len(counts), "CURVE"),
        selected > 0,
        positions,
        bulk.attribute_or(_DEFAULT_RADIUS, data, "radius", size),
        bulk.attribute_or(0.0, data, "tilt", size),
        handles,
        is_vector,
    )


def _from_strokes(strokes: list[Any]) -> _Strands:
    """Grease Pencil strokes up to Blender 4.2."""
    points = [stroke.points for stroke in strokes]
    pressure = bulk.gather(points, "pressure")
    return _Strands(
        np.array([len(each) for each in points], int),
        np.array([stroke.use_cyclic for stroke in strokes], bool),
        np.array([stroke.select for stroke in strokes], bool),
        bulk.gather(points, "co", width=3),
        pressure,
        np.zeros_like(pressure),
        np.full((len(pressure), 2, 3), np.nan),
        np.zeros((len(pressure), 2), bool),
    )
