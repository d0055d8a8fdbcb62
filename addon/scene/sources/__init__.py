"""Reads paths from meshes, curves, hair and Grease Pencil."""

from __future__ import annotations

from types import ModuleType
from typing import Any

from bpy.types import Depsgraph, Object

from ...recipe.errors import Refusal
from ...recipe.geometry import Geometry, Reading
from . import curve, mesh, strands
from .deform import has_animated_points
from .scope import Scope

__all__ = ["SOURCE_TYPES", "Scope", "read", "read_geometry", "state_of"]

SOURCE_TYPES = frozenset({"MESH", "CURVE", "CURVES", "GPENCIL", "GREASEPENCIL"})


def state_of(obj: Object, depsgraph: Depsgraph, use_modifiers: bool) -> Depsgraph | None:
    """The `after_modifiers` to read with. With no modifiers to leave out, Blender applies the shape keys."""
    return depsgraph if use_modifiers or (not obj.modifiers and _is_deformed(obj)) else None


def read(obj: Object, scope: Scope) -> Reading:
    """Find the object's paths. Raises `Refusal` with the reason if it has none."""
    if scope.vertex_group is not None and obj.type != "MESH":
        raise Refusal("Only a mesh can be limited to a vertex group")
    return _reader(obj).read(obj, scope)


def read_geometry(obj: Object, depsgraph: Depsgraph, use_modifiers: bool) -> Geometry:
    """The object's vertices and edges on the depsgraph's frame, without looking for paths."""
    state = state_of(obj, depsgraph, use_modifiers)
    if state is None and obj.type == "MESH" and _is_deformed(obj):
        return _reader(obj).read_before_modifiers(obj, depsgraph)
    return _reader(obj).read_geometry(obj, state)


def _is_deformed(obj: Any) -> bool:
    if obj.type not in ("MESH", "CURVE") or obj.data.is_editmode:
        return False
    return bool(obj.data.shape_keys) or has_animated_points(obj.data)


def _reader(obj: Object) -> ModuleType:
    if obj.type not in SOURCE_TYPES:
        raise Refusal("Only meshes, curves, hair and Grease Pencil have paths; convert it to one of those")
    return {"MESH": mesh, "CURVE": curve}.get(obj.type, strands)
