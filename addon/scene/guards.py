"""What would break if a curve's control points were written anew."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np

from ...solver.vectors import Array
from ..recipe.errors import Refusal
from . import bulk
from .record import Record, read_record
from .sources.deform import has_animated_points
from .splines import points_of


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


@contextmanager
def children_kept_in_place(curve: Any, users: Sequence[Any]) -> Iterator[None]:
    """Around a rewrite: an object that is parented to a point gets the number that this point has now."""
    children = [child for obj in users for child in obj.children if child.parent_type.startswith("VERTEX")]
    if not children:
        yield
        return
    old, earlier = _control_points(curve), read_record(curve)
    yield
    new, record = _control_points(curve), read_record(curve)
    if earlier and record and np.array_equal(earlier.point_counts, record.point_counts):
        stations = _stations(old, earlier), _stations(new, record)
        old, new = stations if all(len(each) for each in stations) else (old, new)
    for child in children:
        numbers = [
            int(np.linalg.norm(new - old[number], axis=1).argmin()) if number < len(old) else number
            for number in child.parent_vertices
        ]
        if numbers != list(child.parent_vertices):
            child.parent_vertices = numbers


def _control_points(curve: Any) -> Array:
    rows = [
        bulk.get(points_of(each), "co", width=3 + (each.type != "BEZIER"))[:, :3] for each in curve.splines
    ]
    return np.concatenate([np.zeros((0, 3)), *rows])


def _stations(places: Array, record: Record) -> Array:
    """Where each point lies along the source's paths, which a drag does not change. Empty for NURBS."""
    if len(record.stations) != len(places):
        return np.zeros((0, 1))
    return (record.stations + np.repeat(record.point_offsets[:-1] * 2, record.joint_counts))[:, None]
