"""Paths along hair curves and Grease Pencil strokes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ....solver.vectors import Array
from ...recipe.errors import NothingSelected, Refusal
from ...recipe.geometry import Geometry, Reading, transformed
from ...recipe.outlines.handles import VECTOR, vector_corners
from .. import bulk
from .scope import Scope
from .strand_arrays import Strands, drawing_of, layer_has, strands_in

_DEFAULT_RADIUS = 0.01  # what Blender draws when there is no radius attribute


class _StrandData(NamedTuple):
    """Hair, or one layer's drawing, with what a fit takes from each point."""

    strands: Strands
    radius: Array
    tilt: Array
    handles: Array
    is_vector: Array


def read_geometry(obj: Any, after_modifiers: Any) -> Geometry:
    return _read_all(obj, after_modifiers)[0]


def read(obj: Any, scope: Scope) -> Reading:
    geometry, strands = _read_all(obj, scope.after_modifiers)
    is_shown = (strands.counts > 0) & ~strands.with_material(obj, "hide")
    routes = strands.routes().subset(is_shown & (strands.has_selection | (not scope.selected)))
    noun = "hair curves" if obj.type == "CURVES" else "strokes"
    if not len(routes) and scope.selected:
        raise NothingSelected(f"No {noun} are selected")
    if not len(routes):
        raise Refusal(f"There are no {noun} to be seen on this frame")
    return Reading(geometry, routes, f"selected {noun}" if scope.selected else noun)


def _read_all(obj: Any, after_modifiers: Any) -> tuple[Geometry, Strands]:
    data = (obj.evaluated_get(after_modifiers) if after_modifiers else obj).data
    if obj.type == "CURVES":
        parts = [_read(data)]
    else:
        parts = [part for layer in data.layers if (part := _from_layer(obj, layer, after_modifiers))]
    each, *columns = zip(*(parts or [_read([])]), strict=True)
    strands = Strands(*map(np.concatenate, zip(*each, strict=True)))
    radius, tilt, handles, is_vector = map(np.concatenate, columns)
    routes, is_root = strands.routes(), np.zeros(len(radius), bool)
    is_root[routes.offsets[:-1][routes.counts > 0]] = True
    geometry = Geometry(
        strands.positions,
        routes.edges(),
        radius=radius,
        tilt=tilt if tilt.any() else None,
        true_radius=obj.type != "GPENCIL",
        is_root=is_root if obj.type == "CURVES" else None,
    )
    if not np.isnan(handles).all():
        geometry = replace(
            geometry, handles=handles, corner=vector_corners(strands.positions, handles, is_vector)
        )
    return geometry, strands


def _from_layer(obj: Any, layer: Any, after_modifiers: Any) -> _StrandData | None:
    """What the layer shows on the current frame, in the object's space."""
    legacy = obj.type == "GPENCIL"
    frame = _legacy_frame(layer, after_modifiers) if legacy else layer.current_frame()
    if frame is None or layer_has(layer, "hide"):
        return None
    drawing = _read(drawing_of(frame))
    if legacy and after_modifiers:  # those strokes have been moved into the object's space already
        return drawing
    matrix = (
        layer.matrix_layer if legacy else Matrix.LocRotScale(layer.translation, layer.rotation, layer.scale)
    )
    if parent := layer.parent:
        bone = parent.pose.bones.get(layer.parent_bone) if parent.pose else None
        above = parent.matrix_world @ bone.matrix if bone else parent.matrix_world
        inverse = layer.matrix_inverse if legacy else layer.matrix_parent_inverse
        matrix = obj.matrix_world.inverted_safe() @ above @ inverse @ matrix
    matrix = np.array(matrix)
    strands = drawing.strands._replace(positions=transformed(drawing.strands.positions, matrix))
    return drawing._replace(strands=strands, handles=drawing.handles @ matrix[:3, :3].T)


def _legacy_frame(layer: Any, after_modifiers: Any) -> Any:
    """A render moves on the active frame of its own copy alone, so the original's is found by number."""
    if after_modifiers or layer.lock_frame:
        return layer.active_frame
    scene: Any = bpy.context.scene
    begun = (frame for frame in layer.frames if frame.frame_number <= scene.frame_current)
    return max(begun, key=lambda frame: frame.frame_number, default=None)


def _read(data: Any) -> _StrandData:
    strands = strands_in(data)
    size = len(strands.positions)
    handles, is_vector = np.full((size, 2, 3), np.nan), np.zeros((size, 2), bool)
    if isinstance(data, list) or not size:
        pressure = bulk.gather([stroke.points for stroke in data] if size else [], "pressure")
        return _StrandData(strands, pressure, np.zeros_like(pressure), handles, is_vector)
    kinds = bulk.attribute_or(0, data, "curve_type", len(strands.counts), "CURVE")
    on_bezier = np.repeat(kinds == bulk.BEZIER, strands.counts)
    for side, name in enumerate(("left", "right")):
        if (tips := bulk.attribute(data, f"handle_{name}", width=3)) is not None:
            handles[on_bezier, side] = (tips - strands.positions.astype(float))[on_bezier]
            is_vector[:, side] = on_bezier & (
                bulk.attribute_or(0, data, f"handle_type_{name}", size) == VECTOR
            )
    radius = bulk.attribute_or(_DEFAULT_RADIUS, data, "radius", size)
    return _StrandData(strands, radius, bulk.attribute_or(0.0, data, "tilt", size), handles, is_vector)
