"""Reads paths from meshes, curves, hair and Grease Pencil."""

from __future__ import annotations

import re
from dataclasses import replace
from types import ModuleType
from typing import Any

from bpy.types import Depsgraph, Object

from ...recipe.errors import Hint, Refusal
from ...recipe.geometry import Geometry, Reading
from . import curve, mesh, strands
from .deform import has_animated_points
from .scope import Scope

__all__ = ["SOURCE_TYPES", "Scope", "moves", "read", "read_geometry", "state_of"]

SOURCE_TYPES = frozenset({"MESH", "CURVE", "FONT", "CURVES", "GPENCIL", "GREASEPENCIL"})
# The modifiers of any kind of object that move its points.
_DEFORMERS = re.compile(
    "ARMATURE|CACHE|CAST|CLOTH|CURVE|DEFORM|DISPLACE|HOOK|LATTICE|NODES|NOISE|SHRINKWRAP|SOFT_BODY|WARP|WAVE"
)


def state_of(obj: Object, depsgraph: Depsgraph, use_modifiers: bool) -> Depsgraph | None:
    """The `after_modifiers` to read with. With no modifiers to leave out, Blender applies the shape keys."""
    return depsgraph if use_modifiers or (not obj.modifiers and _is_deformed(obj)) else None


def read(obj: Object, scope: Scope) -> Reading:
    """Find the object's paths. Raises `Refusal` with the reason if it has none."""
    if scope.vertex_group is not None and obj.type != "MESH":
        raise Refusal("Only a mesh can be limited to a vertex group")
    reading = _reader(obj).read(obj, scope)
    if scope.after_modifiers is None and obj.type == "MESH" and _is_subdivided(obj):
        return replace(
            reading, hints=(Hint("Its Subdivision was not read", "After Modifiers", "--use-modifiers"),)
        )
    return reading


def moves(obj: Any) -> bool:
    """Whether the object's shape or place is animated, or deformed by something that could be."""
    owners = (obj, obj.data)
    if any(
        (each := owner.animation_data) and (each.action or each.drivers or each.nla_tracks)
        for owner in owners
    ):
        return True
    modifiers = [*obj.modifiers, *getattr(obj, "grease_pencil_modifiers", ())]
    if getattr(obj.data, "shape_keys", None) or any(_DEFORMERS.search(each.type) for each in modifiers):
        return True
    return bool(obj.constraints or obj.rigid_body) or (obj.parent is not None and _carries(obj.parent))


def _carries(parent: Any) -> bool:
    moved = parent.animation_data or parent.constraints or parent.rigid_body or parent.type == "ARMATURE"
    return bool(moved) or (parent.parent is not None and _carries(parent.parent))


def _is_subdivided(obj: Any) -> bool:
    return any(each.type == "SUBSURF" and each.show_viewport and each.levels for each in obj.modifiers)


def read_geometry(obj: Object, depsgraph: Depsgraph, use_modifiers: bool) -> Geometry:
    """The object's vertices and edges on the depsgraph's frame, without looking for paths."""
    state = depsgraph if obj.type == "FONT" else state_of(obj, depsgraph, use_modifiers)
    if state is None and obj.type == "MESH" and _is_deformed(obj):
        return _reader(obj).read_before_modifiers(obj, depsgraph)
    return _reader(obj).read_geometry(obj, state)


def _is_deformed(obj: Any) -> bool:
    if obj.type not in ("MESH", "CURVE") or obj.data.is_editmode:
        return False
    return bool(obj.data.shape_keys) or has_animated_points(obj.data)


def _reader(obj: Object) -> ModuleType:
    if obj.type not in SOURCE_TYPES:
        raise Refusal("Only meshes, curves, hair and Grease Pencil, or text, have paths. Convert it first")
    return {"MESH": mesh, "CURVE": curve, "FONT": curve}.get(obj.type, strands)
