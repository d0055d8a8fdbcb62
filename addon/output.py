"""Writes fitted splines into Blender curves."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..solver.vectors import Array
from . import bulk
from .control import Control, control_points
from .errors import Refusal
from .fitting import Fitted
from .record import Record, write_record
from .sources.curve import points_of

# Paths this many times their size from the origin would lose two of float32's seven digits to the distance.
_FAR = 100


def make_curve(name: str, fitted: Fitted, collection: Any, like: Any = None) -> Any:
    """A new curve object in `collection`, lying in world space where the splines do.

    It takes the origin and the rotation of the object `like`, but no scale, so that a bevel stays round.
    """
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    obj = bpy.data.objects.new(name, curve)
    if like is None:
        obj.location = _origin_for(fitted).tolist()
    else:
        location, rotation, _ = like.matrix_world.decompose()
        obj.matrix_basis = Matrix.LocRotScale(location, rotation.normalized(), None)
    rewrite(curve, fitted, obj.matrix_basis)
    obj.matrix_world = obj.matrix_basis  # so that it is right before the depsgraph next runs
    collection.objects.link(obj)
    return obj


def rewrite(curve: Any, fitted: Fitted, matrix_world: Any) -> None:
    """Make the fitted splines all that the curve holds. Splines of the right kind and size are reused."""
    to_local = inverse(matrix_world)
    control = control_points(fitted, to_local)
    splines = list(curve.splines)
    if [_form(spline) for spline in splines] != forms(control):
        looks = [look_of(spline) for spline in splines]
        curve.splines.clear()
        splines = [new_spline(curve, *form) for form in forms(control)]
        for spline, look in zip(splines, looks, strict=False):
            set_all(spline, look)
    fill(splines, control)
    write_record(curve, Record.of(fitted, control, to_local))
    curve.update_tag()


def inverse(matrix_world: Any) -> Array:
    matrix = np.array(matrix_world, float)
    if not np.isfinite(matrix).all() or np.linalg.matrix_rank(matrix[:3, :3]) < 3:
        raise Refusal("The curve's scale is zero along an axis")
    return np.linalg.inv(matrix)


def forms(control: Control) -> list[tuple[str, int, bool, int]]:
    """The arguments of `new_spline` for each spline."""
    sizes = zip(control.counts.tolist(), control.layout.closed.tolist(), strict=True)
    return [(control.type, count, closed, control.order) for count, closed in sizes]


def new_spline(curve: Any, kind: str, count: int, closed: bool, order: int) -> Any:
    spline = curve.splines.new(kind)
    (spline.bezier_points if kind == "BEZIER" else spline.points).add(count - 1)
    if closed:
        spline.use_cyclic_u = True
    if kind == "NURBS":  # only now: Blender holds the order down to the number of points
        spline.order_u = order
        spline.use_bezier_u = spline.use_endpoint_u = True
    return spline


def fill(splines: list[Any], control: Control) -> None:
    bulk.scatter([points_of(spline) for spline in splines], control.columns)


def look_of(spline: Any) -> dict[str, Any]:
    """What an artist may have set on a spline that has nothing to do with its shape."""
    names = ("material_index", "resolution_u", "use_smooth", "radius_interpolation", "tilt_interpolation")
    return {name: getattr(spline, name) for name in names}


def set_all(spline: Any, values: dict[str, Any]) -> None:
    for name, value in values.items():
        if getattr(spline, name) != value:
            setattr(spline, name, value)


def _form(spline: Any) -> tuple[str, int, bool, int]:
    order = 4 if spline.type == "BEZIER" else spline.order_u
    return spline.type, len(points_of(spline)), spline.use_cyclic_u, order


def _origin_for(fitted: Fitted) -> Array:
    """The world's origin, unless the paths are far from it, as map coordinates are."""
    points = np.concatenate([path.points for path in fitted.paths])
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2 if np.abs(low).max() > _FAR * (high - low).max() else np.zeros(3)
