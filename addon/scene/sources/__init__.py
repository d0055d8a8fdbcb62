"""Reads paths from meshes, curves, hair and Grease Pencil."""

from __future__ import annotations

import re
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Object

from ...recipe.errors import Hint, Refusal
from ...recipe.geometry import Geometry, Reading
from .. import bulk
from . import curve, mesh, strands
from .deform import has_animated_points
from .scope import Scope

__all__ = [
    "SOURCE_TYPES",
    "Scope",
    "has_loose_edges",
    "looks_different",
    "moves",
    "read",
    "read_geometry",
    "state_of",
]

SOURCE_TYPES = frozenset({"MESH", "CURVE", "FONT", "CURVES", "GPENCIL", "GREASEPENCIL"})
# The modifiers of any kind of object that move its points.
_DEFORMERS = re.compile(
    "ARMATURE|CACHE|CAST|CLOTH|CURVE|DEFORM|DISPLACE|HOOK|LATTICE|NODES|NOISE|SHRINKWRAP|SOFT_BODY|WARP|WAVE"
)
_RESHAPERS = re.compile(f"{_DEFORMERS.pattern}|MIRROR|MULTIRES|SMOOTH|SUBSURF")


def state_of(obj: Object, depsgraph: Depsgraph, use_modifiers: bool) -> Depsgraph | None:
    """The `after_modifiers` to read with. With no modifiers to leave out, Blender applies the shape keys."""
    return depsgraph if use_modifiers or (not obj.modifiers and _is_deformed(obj)) else None


def read(obj: Object, scope: Scope) -> Reading:
    """Find the object's paths. Raises `Refusal` with the reason if it has none."""
    if scope.vertex_group is not None and obj.type != "MESH":
        raise Refusal("Only a mesh can be limited to a vertex group")
    reading = _reader(obj).read(obj, scope)
    if scope.after_modifiers is None and (reshaping := _reshaping(obj)):
        first = reshaping[0]
        seen = f"Its {'Subdivision' if first.type == 'SUBSURF' else f'{first.name} modifier'} was not read"
        return replace(reading, hints=(*reading.hints, Hint(seen, "After Modifiers", "--use-modifiers")))
    if scope.after_modifiers and scope.selected and obj.type == "MESH" and _keeps_numbers(obj):
        # The order in which vertices were picked does not pass through the modifiers, but their numbers do.
        plain = mesh.read(obj, Scope(selected=True))
        if "order picked" in plain.how:
            return replace(plain, geometry=reading.geometry)
    return reading


def looks_different(obj: Any, selected: bool, depsgraph: Depsgraph) -> bool:
    """Whether modifiers move the object's paths, and leave them paths: a Skin or a tube would not."""
    if not _reshaping(obj):
        return False
    try:
        plain, seen = (read(obj, Scope(selected, after_modifiers=each)) for each in (None, depsgraph))
    except Refusal:
        return False
    return plain.how == seen.how and (_keeps_numbers(obj) or len(plain.routes) == len(seen.routes))


def has_loose_edges(data: Any) -> bool:
    """Whether a mesh has an edge that is on no face."""
    corners = bulk.attribute_or(0, data, ".corner_edge", 0, "CORNER")
    return not np.bincount(corners, minlength=len(data.edges)).all()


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


def _shown_modifiers(obj: Any) -> list[Any]:
    return [
        each for each in (*obj.modifiers, *getattr(obj, "grease_pencil_modifiers", ())) if each.show_viewport
    ]


def _reshaping(obj: Any) -> list[Any]:
    """The modifiers that move its points. None if it has one of ours, which follows from the points."""
    shown = _shown_modifiers(obj)
    groups = [each.node_group for each in shown if each.type == "NODES" and each.node_group]
    if any(key.startswith("fair_curves") for group in groups for key in group.keys()):  # noqa: SIM118 - no dict
        return []
    return [each for each in shown if _RESHAPERS.search(each.type) and getattr(each, "levels", 1)]


def _keeps_numbers(obj: Any) -> bool:
    return all(_RESHAPERS.search(each.type) and each.type != "NODES" for each in _shown_modifiers(obj))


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
