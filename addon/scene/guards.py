"""What would break if a curve's control points were written anew."""

from collections.abc import Sequence
from typing import Any

import bpy

from ..recipe.errors import Refusal
from .sources.deform import has_animated_points


def users_of(curve: Any) -> list[Any]:
    """The objects that show a Curve, in order of name."""
    return [obj for obj in bpy.data.objects if obj.data == curve]


def is_from_library(curve: Any) -> bool:
    return bool(curve.library or curve.override_library)


def check_rewritable(curve: Any, users: Sequence[Any]) -> None:
    """Raises `Refusal` if the points are not this file's to change, or if something holds on to them."""
    if is_from_library(curve):
        raise Refusal("The curve is linked from a library. Make it local first")
    if curve.shape_keys:
        raise Refusal("The curve has shape keys, which new points would break")
    for obj in users:
        if hook := next((each for each in obj.modifiers if each.type == "HOOK"), None):
            raise Refusal(f"The hook '{hook.name}' on {obj.name} holds points, and new ones would break it")
    if has_animated_points(curve):
        raise Refusal("The curve's points are animated, and new ones would break that")


def check_no_vertex_children(users: Sequence[Any]) -> None:
    """Raises `Refusal` if an object is parented to a point, which Blender knows only by its number."""
    for child in (child for obj in users for child in obj.children):
        if child.parent_type.startswith("VERTEX"):
            raise Refusal(f"{child.name} is parented to a point of the curve, and would lose it")
