"""Reads paths from meshes, curves, hair and Grease Pencil. Importing this package needs no Blender."""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from ..errors import Refusal
from .geometry import Geometry, Reading
from .path import SourcePath

if TYPE_CHECKING:
    from bpy.types import Depsgraph, Object

__all__ = ["SOURCE_TYPES", "Scope", "SourcePath", "read", "read_geometry", "read_paths", "state_of"]

SOURCE_TYPES = frozenset({"MESH", "CURVE", "CURVES", "GPENCIL", "GREASEPENCIL"})


@dataclass(frozen=True)
class Scope:
    """Which part of an object to read, and in which state."""

    selected: bool = False  # only what is selected
    vertex_group: str | None = None  # only the vertices of a mesh that are in this group
    evaluated: Depsgraph | None = None  # the object as this evaluates it, modifiers and all


def state_of(obj: Object, depsgraph: Depsgraph, use_modifiers: bool) -> Depsgraph | None:
    """The `evaluated` to read with. Where there are no modifiers to leave out, Blender applies the shape keys."""
    if use_modifiers or obj.modifiers or obj.mode != "OBJECT":
        return depsgraph if use_modifiers else None
    moves = getattr(obj.data, "shape_keys", None) or getattr(obj.data, "animation_data", None)
    return depsgraph if moves and obj.type in ("MESH", "CURVE") else None


def read(obj: Object, scope: Scope) -> Reading:
    """Find the object's paths. Raises `Refusal` with the reason if it has none."""
    if scope.vertex_group is not None and obj.type != "MESH":
        raise Refusal("Only a mesh can be limited to a vertex group")
    return _reader(obj).read(obj, scope)


def read_geometry(obj: Object, evaluated: Depsgraph | None) -> Geometry:
    """The object's vertices and edges as they are now, without looking for paths."""
    return _reader(obj).read_geometry(obj, evaluated)


def read_paths(
    obj: Object, *, use_modifiers: bool = False, vertex_group: str | None = None
) -> list[SourcePath]:
    """All of an object's paths in world space. Raises `Refusal`, whose text does not name the object."""
    import bpy

    depsgraph = bpy.context.evaluated_depsgraph_get()  # also brings matrix_world up to date
    found = read(obj, Scope(vertex_group=vertex_group, evaluated=state_of(obj, depsgraph, use_modifiers)))
    return found.geometry.paths(found.routes, np.array(obj.matrix_world))


def _reader(obj: Object) -> ModuleType:
    from . import curve, mesh, strands

    if obj.type not in SOURCE_TYPES:
        raise Refusal("Only meshes, curves, hair and Grease Pencil have paths; convert it to one of those")
    return {"MESH": mesh, "CURVE": curve}.get(obj.type, strands)
