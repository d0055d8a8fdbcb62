"""Writes fitted splines into Blender curves."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...solver.toolkit import FLOAT32_NOISE
from ...solver.vectors import Array, cross, norm
from ..recipe.control_points import DEFAULTS, Control, control_points
from ..recipe.errors import Refusal
from ..recipe.fitting import Fitted
from . import bulk
from .record import Record, read_record, write_record
from .splines import Form, reshape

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
        obj.matrix_world = Matrix.Translation(_origin_for(fitted).tolist())
    else:
        location, rotation, _ = like.matrix_world.decompose()
        obj.matrix_world = Matrix.LocRotScale(location, rotation.normalized(), None)
    rewrite(curve, fitted, obj.matrix_basis)
    collection.objects.link(obj)
    return obj


def rewrite(curve: Any, fitted: Fitted, matrix_world: Any, places: Sequence[int] | None = None) -> None:
    """Put the fitted splines in the given places among the curve's, or else in place of them all.

    `matrix_world` is that of the curve's object. Raises `Refusal` before anything is changed.
    """
    to_local, earlier = inverse(matrix_world), read_record(curve)
    if curve.dimensions == "2D":
        to_local[2] = 0
    control = control_points(fitted, to_local)
    record = Record.of(fitted, control, to_local)
    count = len(record) if places is None else len(curve.splines)
    if len(record) < count:
        record = record.placed(places or (), count, earlier)
    wanted = dict(zip(places or range(count), _forms(control), strict=True))
    columns = dict(control.columns)
    for name, default in () if curve.splines else DEFAULTS.items():
        if (columns[name] == default).all():  # each column costs a call for every spline
            del columns[name]
    bulk.scatter(reshape(curve, wanted, count), columns)
    write_record(curve, record)
    curve.update_tag()


def inverse(matrix_world: Any) -> Array:
    """By cofactors: mathutils has only float32, and LAPACK can take milliseconds to wake its threads."""
    matrix = np.array(matrix_world, float)
    axes = matrix[:3, :3]
    cofactors = cross(axes[:, [1, 2, 0]], axes[:, [2, 0, 1]]).T
    volume = cofactors[0] @ axes[:, 0]
    if not (np.isfinite(matrix).all() and abs(volume) > FLOAT32_NOISE * norm(axes).prod()):
        raise Refusal("The curve's scale is zero along an axis")
    undone = np.eye(4)
    undone[:3, :3], undone[:3, 3] = cofactors / volume, -cofactors @ matrix[:3, 3] / volume
    return undone


def _forms(control: Control) -> list[Form]:
    sizes = zip(control.counts.tolist(), control.layout.closed.tolist(), strict=True)
    return [Form(control.type, count, closed, control.order) for count, closed in sizes]


def _origin_for(fitted: Fitted) -> Array:
    """The world's origin, unless the paths are far from it, as map coordinates are."""
    points = np.concatenate([path.points for path in fitted.paths])
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2 if np.abs(low).max() > _FAR * (high - low).max() else np.zeros(3)
