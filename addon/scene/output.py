"""Writes fitted splines into Blender curves."""

from collections.abc import Collection, Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...solver.toolkit import FLOAT32_NOISE
from ...solver.vectors import Array, norm
from ..recipe.control_points import DEFAULTS, Control, Target, control_points
from ..recipe.errors import Refusal
from ..recipe.fitted import Fitted
from ..recipe.geometry import cofactors
from ..recipe.settings import choices_used, values_of
from . import bulk
from .bodies import (
    give_body,
    give_material,
    give_resolution,
    kind_of_body,
    matrix_in_plane,
    radius_scale,
    shades_smoothly,
)
from .guards import users_of
from .record import Record, is_ribbon, read_record, write_record
from .splines import Form, reshape, set_values

# Paths this many times their size from the origin would lose two of float32's seven digits to the distance.
_FAR = 100
_TRANSFORM = ("location", "rotation_", "scale")


def make_curve(name: str, fitted: Fitted, collection: Any, like: Any = None) -> tuple[Any, Control]:
    """A new curve object in `collection`, lying in world space where the splines do; and its control points.

    It takes the origin and the rotation of the object `like`, but no scale, so that a bevel stays round.
    """
    if like is None:
        matrix = Matrix.Translation(_origin_for(fitted).tolist())
    else:
        location, rotation, _ = like.matrix_world.decompose()
        # A level curve is upright itself, so that it stays level when it is edited.
        is_level = fitted.settings.tilt in ("LEVEL", "BANK")
        matrix = Matrix.LocRotScale(location, None if is_level else rotation.normalized(), None)
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    obj = bpy.data.objects.new(name, curve)
    obj.matrix_world = matrix_in_plane(fitted, np.array(matrix)) or matrix
    control = rewrite(curve, fitted, obj.matrix_basis)
    if like is not None and fitted.settings.body != "NONE":
        give_material(curve, like)
    collection.objects.link(obj)
    return obj, control


def check_fits(curve: Any, fitted: Fitted, matrix_world: Any, is_whole: bool) -> Any:
    """Raises `Refusal` if the curve cannot take the fit. Gives the matrix to move its object to, if any."""
    settings = fitted.settings
    if settings.tilt != "SOURCE" and settings.body == "NONE" and curve.dimensions == "2D":
        raise Refusal("A 2D curve has no tilt. Make it 3D, or set Tilt to From Source")
    if not is_whole and settings.body != "NONE" and (settings.body == "RIBBON") != is_ribbon(curve):
        raise Refusal("A ribbon takes every spline of the curve. Select them all")
    if not is_whole and settings.body == "FILL" and curve.dimensions == "3D":
        raise Refusal("A fill takes every spline of the curve. Select them all")
    if not is_whole and (fitted.strands or settings.profile):
        raise Refusal(
            f"A {'rope' if fitted.strands else 'profile'} takes every spline of the curve. Select them all"
        )
    if settings.profile and (profile := settings.surroundings.profile) and profile.owner.data == curve:
        raise Refusal("A curve cannot be its own Profile")
    moved = matrix_in_plane(fitted, np.array(matrix_world, float))
    if moved and (len(users := users_of(curve)) != 1 or users[0].children or not is_whole):
        raise Refusal("A fill must turn the object onto its plane, which would move its copies or children")
    if moved and _has_moving_transform(users_of(curve)[0]):
        raise Refusal(
            "A fill must turn the object onto its plane, which its keyframes, drivers or constraints "
            "would undo. Use Make Fair Curve, which leaves this object alone"
        )
    return moved


def _has_moving_transform(obj: Any) -> bool:
    """Whether anything but the artist's hand sets the object's own location, rotation or scale."""
    channels, animation = [], obj.animation_data
    if animation:
        strips = (strip for track in animation.nla_tracks for strip in track.strips)
        channels += animation.drivers
        for action in filter(None, (each.action for each in (animation, *strips))):
            bags = [
                bag
                for layer in getattr(action, "layers", ())
                for each in layer.strips
                for bag in each.channelbags
            ]
            channels += [each for owner in bags or [action] for each in getattr(owner, "fcurves", ())]
    is_keyed = any(each.data_path.removeprefix("delta_").startswith(_TRANSFORM) for each in channels)
    return is_keyed or any(each.enabled for each in obj.constraints)


def rewrite(
    curve: Any,
    fitted: Fitted,
    matrix_world: Any,
    places: Sequence[int] | None = None,
    leave: Collection[str] = (),
) -> Control:
    """Put the fitted splines in the given places among the curve's, or else in place of them all.

    `matrix_world` is that of the curve's object. `leave` names the curve's properties that the artist has
    set, which stay as they are. Raises `Refusal` before anything is changed.
    """
    earlier, old = read_record(curve), curve.splines
    is_whole, is_new = places is None or len(fitted.splines) == len(old), not old
    moved = check_fits(curve, fitted, matrix_world, is_whole)
    fitted = fitted.written
    settings, count = fitted.settings, len(fitted.splines) if is_whole else len(old)
    matrix, choices = np.array(moved or matrix_world, float), choices_used(settings)
    to_local = inverse(matrix)
    if settings.body == "FILL" or (settings.body == "NONE" and curve.dimensions == "2D"):
        to_local[2] = 0
    if settings.body == "NONE" and is_ribbon(curve):
        choices |= {"body": "RIBBON"}
    places = places if places and not is_whole else range(count)
    own = np.append(bulk.get(old, "resolution_u", np.int32), np.full(count, curve.resolution_u))
    is_bare = settings.body == "NONE" and not (curve.bevel_depth or curve.extrude or curve.bevel_object)
    keeps_twist = not is_whole or "twist_mode" in leave
    target = Target(
        to_local,
        own[list(places)],
        twist=("Z_UP" if curve.twist_mode == "Z_UP" else "MINIMUM") if keeps_twist else None,
        is_ribbon=values_of(choices)["body"] == "RIBBON" and not settings.profile,
        keeps_resolution="resolution_u" in leave,
        counts_by_segment=is_bare and bpy.app.version >= (5, 0),
        radius_scale=radius_scale(fitted, matrix),
    )
    control = control_points(fitted, target)
    record = Record.of(fitted, control, to_local)
    if not is_whole:
        record = record.placed(places, count, earlier)
    columns = dict(control.columns)
    for name, default in () if old else DEFAULTS.items():
        if (columns[name] == default).all():  # each column costs a call for every spline
            del columns[name]

    if moved:
        users_of(curve)[0].matrix_world = moved
    kind = kind_of_body(curve)
    give_body(curve, fitted, matrix, leave)
    bulk.scatter(reshape(curve, dict(zip(places, _forms(control), strict=True)), count), columns)
    if kind_of_body(curve) != kind:
        bulk.put(old, "use_smooth", range(count), shades_smoothly(fitted))
    if control.resolution is not None:
        give_resolution(curve, places, control.resolution, is_new)
    if control.twist:
        twist = {"twist_mode": control.twist, "twist_smooth": 0.0}
        set_values(curve, {name: value for name, value in twist.items() if name not in leave})
    write_record(curve, record, choices)
    curve.update_tag()
    return control


def inverse(matrix_world: Any) -> Array:
    """By cofactors: mathutils has only float32, and LAPACK can take milliseconds to wake its threads."""
    matrix = np.array(matrix_world, float)
    axes = matrix[:3, :3]
    rows = cofactors(axes)
    volume = rows[0] @ axes[:, 0]
    if not (np.isfinite(matrix).all() and abs(volume) > FLOAT32_NOISE * norm(axes).prod()):
        raise Refusal("The curve's scale is zero along an axis")
    undone = np.eye(4)
    undone[:3, :3], undone[:3, 3] = rows / volume, -rows @ matrix[:3, 3] / volume
    return undone


def _forms(control: Control) -> list[Form]:
    sizes = zip(control.counts.tolist(), control.layout.closed.tolist(), strict=True)
    return [Form(control.type, count, closed, control.order) for count, closed in sizes]


def _origin_for(fitted: Fitted) -> Array:
    """The world's origin, unless the paths are far from it, as map coordinates are."""
    points = np.concatenate([path.points for path in fitted.paths])
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2 if np.abs(low).max() > _FAR * (high - low).max() else np.zeros(3)
