"""Gives a curve its tube, ribbon, profile or fill, its resolution, and its source's material."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from mathutils import Matrix, Vector

from ...solver.vectors import Array, angle, norm
from ..recipe.body.vertex_count import USUAL_SIDES
from ..recipe.fitted import Fitted
from ..recipe.sizing import profile_width
from . import bulk
from .splines import set_values

# A fill faces up, else the front, else the right.
_FACING = np.array([0.01, -0.1, 1.0])
# A profile that turns by more than this at a point has a corner. It is where Blender's Auto Smooth starts.
_SHARP = np.radians(30.5)
_ROUND = {"bevel_mode": "ROUND", "dimensions": "3D", "fill_mode": "FULL"}


def give_body(curve: Any, fitted: Fitted, matrix_world: Array, leave: Collection[str] = ()) -> None:
    """The width holds in world space. What the body does not need is left alone, as is all in `leave`."""
    settings, body, scale = fitted.settings, fitted.body, width_scale(fitted.settings.body, matrix_world)
    half, tube = body.half_width / scale, {"extrude": 0.0, "offset": 0.0, "use_fill_caps": True}
    if settings.profile and (profile := settings.surroundings.profile):
        values = _ROUND | tube | {"bevel_mode": "OBJECT", "bevel_object": profile.owner}
    elif settings.body == "TUBE":
        values = _ROUND | tube | {"bevel_depth": half}
        if body.sides:  # a round bevel has 4 + 2 × its resolution
            values["bevel_resolution"] = body.sides // 2 - 2
        elif not curve.use_fill_caps or curve.bevel_mode != "ROUND":
            values["bevel_resolution"] = max(curve.bevel_resolution, USUAL_SIDES // 2 - 2)
    elif settings.body == "RIBBON":
        values = _ROUND | {"bevel_depth": 0.0, "extrude": half, "use_fill_caps": False}
        if settings.tilt != "SOURCE" or body.lift:
            values["offset"] = body.lift / scale
    elif settings.body == "FILL":
        values = {"dimensions": "2D", "fill_mode": "BOTH", "extrude": half}
        if curve.dimensions == "3D":  # a logo's own bevel stays, but a tube's would swell it
            values |= {"bevel_mode": "ROUND", "bevel_depth": 0.0, "offset": 0.0, "use_fill_caps": False}
        if hasattr(curve, "fill_rule") and any(path.nonzero for path in fitted.paths):
            values |= {"fill_solver": "CDT", "fill_rule": "NONZERO"}
    else:
        return
    values = {name: float(np.float32(x)) if isinstance(x, float) else x for name, x in values.items()}
    set_values(curve, {name: value for name, value in values.items() if name not in leave})


def kind_of_body(curve: Any) -> tuple[str, Any]:
    """What its shading depends on."""
    return curve.dimensions, curve.bevel_object if curve.bevel_mode == "OBJECT" else None


def shades_smoothly(fitted: Fitted) -> bool:
    """A curve has no sharp edges, so the corners of a fill or a profile would shade as if they were round."""
    profile = fitted.settings.surroundings.profile
    if fitted.settings.profile and profile:
        edges = np.diff(np.pad(profile.points, ((0, 0), (0, 1))).T)
        return not (angle(edges[:, :-1], edges[:, 1:]) > _SHARP).any()
    return fitted.settings.body != "FILL"


def radius_scale(fitted: Fitted, matrix_world: Array) -> float:
    """The factor for the points' radius that brings a profile to the width. Blender has no other for it."""
    profile = fitted.settings.surroundings.profile
    if not (fitted.settings.profile and profile):
        return 1.0
    return 2 * fitted.body.half_width / profile_width(profile.points) / width_scale("TUBE", matrix_world)


def width_scale(body: str, matrix_world: Array) -> float:
    """How much wider this body is in the world than in its object's own space."""
    scales = norm(matrix_world[:3, :3])
    return scales[2] if body == "FILL" else np.cbrt(scales.prod())


def give_resolution(curve: Any, places: Sequence[int], resolutions: Array, is_new: bool) -> None:
    """To the splines in these places."""
    if is_new:  # the curve's own is only shown, and setting it sets every spline's
        set_values(curve, {"resolution_u": int(resolutions.max())})
    if len(places) == len(curve.splines):
        set_values(curve, {"render_resolution_u": 0})
    bulk.put(curve.splines, "resolution_u", places, resolutions)


def give_material(curve: Any, source: Any) -> None:
    material = source.active_material
    if material and not material.is_grease_pencil:
        curve.materials.append(material)


def matrix_in_plane(fitted: Fitted, matrix_world: Array) -> Any:
    """Blender fills only in an object's XY plane. Gives the matrix for that, or None if this one will do."""
    if fitted.body.plane is None:
        return None
    point, normal, reach = fitted.body.plane
    points = np.concatenate([path.points for path in fitted.paths])
    own = np.cross(matrix_world[:3, 0], matrix_world[:3, 1])
    own /= np.linalg.norm(own)
    off = abs(((points - point) * normal).sum(axis=1)).max()
    if abs(((points - matrix_world[:3, 3]) * own).sum(axis=1)).max() <= 2 * off + reach / 100:
        return None
    normal = normal * np.copysign(1, normal @ own if abs(normal @ own) > 0.5 else normal @ _FACING)
    location, rotation, _ = Matrix(matrix_world.tolist()).decompose()
    rotation = (rotation @ Vector((0, 0, 1))).rotation_difference(Vector(normal.tolist())) @ rotation
    origin = np.array(location) - normal * ((np.array(location) - point) @ normal)
    return Matrix.LocRotScale(Vector(origin.tolist()), rotation.normalized(), None)
