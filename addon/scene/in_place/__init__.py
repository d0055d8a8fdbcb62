"""Reads the points of a mesh, hair or Grease Pencil, and puts them back in new places."""

from __future__ import annotations

from typing import Any

from ...recipe.errors import Refusal
from .mesh import MeshPoints
from .points import EditablePoints
from .strands import strands_of

__all__ = ["EDITABLE_TYPES", "EditablePoints", "points_of"]

EDITABLE_TYPES = frozenset({"MESH", "CURVES", "GPENCIL", "GREASEPENCIL"})


def points_of(obj: Any, anchored: bool) -> list[EditablePoints]:
    """The paths to move: the selected ones, or if `anchored` those between selected points.

    Changes nothing. Raises `Refusal`, which says what to select, if there are none.
    """
    if obj.type not in EDITABLE_TYPES:
        raise Refusal(
            "Only the points of meshes, hair and Grease Pencil can be moved. For a curve, use Refair"
        )
    if obj.data.library or obj.data.override_library:
        raise Refusal("Its points are linked from a library. Make them local first")
    return [MeshPoints(obj, anchored)] if obj.type == "MESH" else strands_of(obj, anchored)
