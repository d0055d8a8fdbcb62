"""Gives a curve its tube, ribbon or fill, its resolution, and its source's material."""

from typing import Any

import numpy as np
from mathutils import Matrix, Vector

from ...solver.vectors import Array, norm
from ..recipe.fitted import Fitted
from .splines import set_values

# A tube has at least 4 + 2 × this many sides.
_ROUNDNESS = 6
# A ribbon on a surface floats this share of its width above it, or the two would flicker through each other.
_LIFT = 0.02
# A fill faces up, else the front, else the right.
_FACING = np.array([0.01, -0.1, 1.0])


def give_body(curve: Any, fitted: Fitted, matrix_world: Array) -> None:
    """The width holds in world space. Whatever the body does not need is left alone."""
    settings = fitted.settings
    half = float(settings.width or 0) / 2 / width_scale(settings.body, matrix_world)
    round_bevel = {"bevel_mode": "ROUND", "dimensions": "3D", "fill_mode": "FULL"}
    if settings.body == "TUBE":
        sides = (
            {"bevel_resolution": max(curve.bevel_resolution, _ROUNDNESS)} if not curve.use_fill_caps else {}
        )
        values = (
            round_bevel | sides | {"bevel_depth": half, "extrude": 0.0, "offset": 0.0, "use_fill_caps": True}
        )
    elif settings.body == "RIBBON":
        values = round_bevel | {"bevel_depth": 0.0, "extrude": half, "use_fill_caps": False}
        if settings.tilt != "SOURCE":
            values["offset"] = 2 * half * _LIFT * (settings.tilt == "SURFACE")
    elif settings.body == "FILL":
        values = {"dimensions": "2D", "fill_mode": "BOTH", "extrude": half}
        if curve.dimensions == "3D":  # a logo's own bevel stays, but a tube's would swell it
            values |= {"bevel_depth": 0.0, "offset": 0.0, "use_fill_caps": False}
    else:
        return
    set_values(
        curve, {name: float(np.float32(x)) if isinstance(x, float) else x for name, x in values.items()}
    )


def width_scale(body: str, matrix_world: Array) -> float:
    """How much wider this body is in the world than in its object's own space."""
    scales = norm(matrix_world[:3, :3])
    return scales[2] if body == "FILL" else np.cbrt(scales.prod())


def give_resolution(curve: Any, resolutions: dict[int, int]) -> None:
    """To the splines in these places."""
    splines = list(curve.splines)
    if len(resolutions) == len(splines):  # the curve's own sets every spline's
        set_values(curve, {"resolution_u": max(resolutions.values()), "render_resolution_u": 0})
    for place, resolution in resolutions.items():
        set_values(splines[place], {"resolution_u": resolution})


def give_material(curve: Any, source: Any) -> None:
    material = source.active_material
    if material and not material.is_grease_pencil:
        curve.materials.append(material)


def matrix_in_plane(fitted: Fitted, matrix_world: Array) -> Any:
    """Blender fills only in an object's XY plane. Gives the matrix for that, or None if this one will do."""
    if fitted.plane is None:
        return None
    point, normal, reach = fitted.plane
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
