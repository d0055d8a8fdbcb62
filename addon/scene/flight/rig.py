"""Two empties on the curve: a dolly, which the camera copies, and the point ahead that the dolly looks at.

All keys are on the empties, so the camera's own animation is never touched.
"""

from collections.abc import Callable, Iterator
from typing import Any

import bpy
import numpy as np

from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.geometry import transformed
from ...recipe.settings import values_of
from .. import bulk
from ..guards import is_from_library
from ..record import is_ribbon, stored_choices
from ..splines import points_of
from .pacing import Pace, shares_along
from .path import drawn_points, steps_wanted

# A dolly's custom property: the rig's format, and the empty that it looks at.
KEY, FORMAT = "fair_curves_flight", 1
_FOLLOW, _LOOK = "Fly Along", "Look Ahead"
_MOST_KEYS = 64
# The camera looks at where it will be after this share of the flight, or these seconds if that is sooner.
_AHEAD, _AHEAD_SECONDS = 0.03, 0.75
# Within this angle of the vertical, a level camera spins.
_STEEP = np.radians(3)


def fly(context: Any, path: Any, first: int, last: int, target: Any = None) -> tuple[Any, list[str]]:
    """Fly the scene's camera, or a new one, along the curve object `path`. Gives it, and any warnings.

    Raises `Refusal` before anything is changed.
    """
    scene, camera = context.scene, context.scene.camera
    _check(camera, path, target, first, last)
    points = drawn_points(path, context.evaluated_depsgraph_get())
    warnings = list(_warnings(camera, path, points, target))
    spline, has_body = path.data.splines[0], _has_body(path.data)
    if (steps := steps_wanted(spline, points)) > spline.resolution_u:
        if not (has_body or is_from_library(path.data)):
            spline.resolution_u = steps
            points = drawn_points(path, context.evaluated_depsgraph_get())
        elif steps > 5 * spline.resolution_u:
            warnings.append(f"{path.name} is drawn in coarse steps, so the camera may judder")

    collection, path.data.use_path = scene.collection, True
    if camera is None:
        camera = scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        collection.objects.link(camera)
    dolly = _dolly_of(camera, collection)
    aim = dolly[KEY]["aim"]
    banks = _banks(path.data)
    for empty in (dolly, aim):
        _follow(empty, path, banks)
    dolly.rotation_euler = (0, 0, np.pi / 2 * (banks and is_ribbon(path.data)))  # a ribbon's up is sideways
    _look(dolly, target or aim, banks)

    closed, local = spline.use_cyclic_u, shares_along(points)
    world = transformed(points, np.array(path.matrix_world))
    pace, shares = Pace(world, closed), shares_along(world)
    start = _offset_of_start(context, dolly, world, local) if closed else 0.0
    frames = last - first + closed  # a loop is back at its start one frame after the last
    ahead = min(_AHEAD, _AHEAD_SECONDS * scene.render.fps / scene.render.fps_base / frames)

    def offsets(frame: Array, lead: float) -> Array:
        # Follow Path measures in the curve's own space, which an uneven scale stretches.
        share = pace.share_at((frame - first) / frames, lead)
        laps = np.floor(share) if closed else np.maximum(share - 1, 0)
        return start + laps + np.interp(share - laps, shares, local)

    keyed = np.unique(np.rint(np.linspace(first, first + frames, _MOST_KEYS + 1)))
    _key(dolly, keyed, lambda frame: offsets(frame, 0.0), closed)
    _key(aim, keyed, lambda frame: offsets(frame, ahead), closed)
    return camera, warnings


def _check(camera: Any, path: Any, target: Any, first: int, last: int) -> None:
    if last <= first:
        raise Refusal(f"The flight must end after it starts, and it runs from frame {first} to {last}")
    if not np.linalg.det(np.array(path.matrix_world)):
        raise Refusal(f"The scale of {path.name} is zero along an axis")
    if is_from_library(path.data) and not path.data.use_path:
        raise Refusal(f"{path.name} is linked from a library with Path Animation off. Make it local first")
    if camera is None:
        return
    if camera.library or camera.override_library:
        raise Refusal(f"The camera {camera.name} is linked from a library. Make it local first")
    for obj in (path, target):
        if obj is not None and (obj == camera or obj in camera.children_recursive):
            raise Refusal(f"{obj.name} moves with the camera, so the camera cannot follow it")


def _warnings(camera: Any, path: Any, points: Array, target: Any) -> Iterator[str]:
    if len(path.data.splines) > 1:
        yield f"{path.name} has {len(path.data.splines)} splines, and the camera flies the first"
    if camera and camera.animation_data and camera.animation_data.action:
        yield f"{camera.name} keeps its own keys. Turn off its Fly constraint to see them move it"
    steps = np.diff(transformed(points, np.array(path.matrix_world)), axis=0)
    is_steep = np.hypot(steps[:, 0], steps[:, 1]) < _STEEP * abs(steps[:, 2])
    if is_steep.any() and target is None and not _banks(path.data):
        place = shares_along(points)[is_steep.argmax()]
        yield f"The path is vertical {place:.0%} of the way along, where a level camera may spin"


def _has_body(curve: Any) -> bool:
    is_filled = curve.dimensions == "2D" and curve.fill_mode != "NONE"
    return bool(curve.bevel_depth or curve.extrude or curve.bevel_object or is_filled)


def _banks(curve: Any) -> bool:
    """A level curve has tilt too, which undoes Blender's twist."""
    tilt = values_of(stored_choices(curve) or {})["tilt"]
    if tilt != "SOURCE" or is_ribbon(curve):
        return tilt in ("BANK", "SURFACE")
    return curve.dimensions == "3D" and bool(bulk.get(points_of(curve.splines[0]), "tilt").any())


def _dolly_of(camera: Any, collection: Any) -> Any:
    """The camera's dolly. One that it has is used again, with whatever the artist has attached to it."""

    def copying(obj: Any) -> list[Any]:
        return [c for c in obj.constraints if c.type == "COPY_TRANSFORMS" and c.target and KEY in c.target]

    def empty(name: str) -> Any:
        obj = bpy.data.objects.new(f"{camera.name} {name}", None)
        obj.empty_display_size = 0.001  # or its axes would cross the camera's view
        collection.objects.link(obj)
        return obj

    found = copying(camera)
    constraint = found[0] if found else camera.constraints.new("COPY_TRANSFORMS")
    others = (obj for obj in bpy.data.objects if obj.type == "CAMERA" and obj != camera)
    if not found or any(each.target == constraint.target for obj in others for each in copying(obj)):
        constraint.name, constraint.target = "Fly", empty("Dolly")
        constraint.target[KEY] = {"format": FORMAT}
    stored = constraint.target[KEY]
    if not (stored.get("aim") and stored["aim"].users_collection):
        stored["aim"] = empty("Aim")
    return constraint.target


def _follow(empty: Any, path: Any, banks: bool) -> None:
    follow = empty.constraints.get(_FOLLOW) or empty.constraints.new("FOLLOW_PATH")
    follow.name, follow.target, follow.use_fixed_location = _FOLLOW, path, True
    follow.use_curve_follow, follow.forward_axis, follow.up_axis = banks, "TRACK_NEGATIVE_Z", "UP_Y"
    if old := _offset_curve(empty):
        old.keyframe_points.clear()
        for modifier in list(old.modifiers):
            old.modifiers.remove(modifier)
    follow.offset_factor = 0


def _look(dolly: Any, target: Any, banks: bool) -> None:
    """Track To keeps the horizon level; Damped Track keeps the roll that the curve gave."""
    if old := dolly.constraints.get(_LOOK):
        dolly.constraints.remove(old)
    look = dolly.constraints.new("DAMPED_TRACK" if banks else "TRACK_TO")
    look.name, look.target, look.track_axis = _LOOK, target, "TRACK_NEGATIVE_Z"
    if not banks:
        look.up_axis = "UP_Y"


def _offset_of_start(context: Any, dolly: Any, world: Array, local: Array) -> float:
    """Follow Path starts a closed Bézier spline at its last point. Gives the offset of its first."""
    zero = np.array(dolly.evaluated_get(context.evaluated_depsgraph_get()).matrix_world.translation)
    return float(-local[np.linalg.norm(world - zero, axis=1).argmin()] % 1)


def _offset_curve(empty: Any) -> Any:
    """The F-curve of the empty's offset along the path, if it has one."""
    data, path = empty.animation_data, f'constraints["{_FOLLOW}"].offset_factor'
    if not (data and data.action):
        return None
    if hasattr(data.action, "fcurve_ensure_for_datablock"):  # from Blender 4.4
        return data.action.fcurve_ensure_for_datablock(empty, path)
    return data.action.fcurves.find(path)


def _key(empty: Any, frames: Array, offsets: Callable[[Array], Array], loops: bool) -> None:
    """Each key's handles have the true slope, so the few keys give a smooth speed between them."""
    empty.constraints[_FOLLOW].keyframe_insert("offset_factor", frame=frames[0])
    curve, gaps = _offset_curve(empty), np.diff(frames)
    curve.keyframe_points.add(len(frames) - 1)
    values, reach = offsets(frames), gaps.mean() / 4
    slopes = (offsets(frames + reach) - offsets(frames - reach)) / (2 * reach)
    if not loops:
        slopes[[0, -1]] = 0
    sides = np.column_stack([-np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]]) / 3
    for key, frame, value, slope, side in zip(
        curve.keyframe_points, frames, values, slopes, sides, strict=True
    ):
        key.interpolation, key.co = "BEZIER", (frame, value)
        key.handle_left_type = key.handle_right_type = "FREE"
        key.handle_left, key.handle_right = ((frame + each, value + slope * each) for each in side)
    if loops:
        cycles = curve.modifiers.new("CYCLES")
        cycles.mode_before = cycles.mode_after = "REPEAT_OFFSET"
    curve.update()
