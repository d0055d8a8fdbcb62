"""A curve object's Bézier and NURBS splines, as the chains that the artist sees."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np

from ....solver.toolkit import FLOAT32_NOISE, Layout
from ...recipe.errors import Refusal, counted
from ...recipe.geometry import transformed
from ...scene import bulk
from ...scene.record import VERSION_KEY, Record, read_record
from ...scene.splines import points_of
from .chains import FAR, Chains, extents
from .curve_analysis import ObjectSplines, SplineGroup
from .local_splines import LocalSplines, of_beziers, of_curves, of_nurbs
from .recorded_notes import recorded_notes_of
from .up_vectors import up_vectors_of

SLANT = 3  # seen at 20° to its length, a tube's middle lies this many radii behind its surface


def has_fair_modifier(obj: Any) -> bool:
    groups = (each.node_group for each in obj.modifiers if each.type == "NODES" and each.show_viewport)
    return any(group and VERSION_KEY in group for group in groups)


def is_readable(obj: Any) -> bool:
    return obj.type == "CURVE" or has_fair_modifier(obj)


def read(obj: Any, depsgraph: Any, with_ups: bool = False) -> ObjectSplines:
    """In edit mode, the points being edited; else as shape keys, hooks and the like have moved them.

    With the Fair Curve modifier, its result.
    """
    if has_fair_modifier(obj):
        return _read_result(obj, obj.evaluated_get(depsgraph))
    deformed = obj.mode != "EDIT" and (obj.data.shape_keys or obj.modifiers)
    if not deformed:
        return _read(obj, obj.data, with_ups)
    evaluated = obj.evaluated_get(depsgraph)
    try:
        return _read(obj, evaluated.to_curve(depsgraph, apply_modifiers=True), with_ups)
    finally:
        evaluated.to_curve_clear()


def _read_result(obj: Any, evaluated: Any) -> ObjectSplines:
    if hasattr(evaluated, "evaluated_geometry"):
        geometry = evaluated.evaluated_geometry()  # its curves last only as long as it does
        curves = geometry.curves
    elif obj.type == "CURVES":
        curves = evaluated.data
    else:
        return ObjectSplines([], [f"{obj.name}: showing the modifier's curve needs Blender 4.5 or later"])
    with np.errstate(invalid="ignore"):
        parts = [part for each in of_curves(curves) for part in _placed(each, obj, None)]
    if not parts:
        return ObjectSplines(
            [], [f"{obj.name}: the modifiers leave no Bézier curve. Set Tube Radius to 0 to see it"]
        )
    return ObjectSplines(parts, [], inf if obj.show_in_front else 0.0)


def _read(obj: Any, curve: Any, with_ups: bool) -> ObjectSplines:
    by_type: dict[str, dict[int, Any]] = {"BEZIER": {}, "NURBS": {}, "POLY": {}}
    for index, spline in enumerate(curve.splines):
        by_type[spline.type][index] = spline
    warnings = []
    try:
        record = read_record(obj.data)
    except Refusal as refusal:
        record = None
        warnings.append(f"{obj.name}: {refusal}")
    with np.errstate(invalid="ignore"):  # a coordinate that is not finite is reported below
        local = [*of_beziers(by_type["BEZIER"]), *of_nurbs(by_type["NURBS"])]
        parts = [part for each in local for part in _placed(each, obj, record)]
    if poly := len(by_type["POLY"]):
        warnings.append(f"{obj.name}: left out {counted(poly, 'Poly spline')}")
    if broken := len(by_type["BEZIER"]) + len(by_type["NURBS"]) - sum(len(part.spline) for part in parts):
        cause = "with too few points, no length, or a coordinate that is not a number"
        warnings.append(f"{obj.name}: left out {counted(broken, 'spline')} {cause}")
    if with_ups and obj.data.twist_mode == "TANGENT" and obj.data.dimensions == "3D":
        warnings.append(f"{obj.name}: Up Direction is shown only for the twist methods Minimum and Z-Up")
        with_ups = False
    with np.errstate(invalid="ignore"):
        found = (up_vectors_of(obj, curve, each) for each in local if with_ups)
        ups = tuple(each[np.isfinite(each).all((1, 2))] for each in found)
    return ObjectSplines(parts, warnings, _body_depth(obj, curve), ups, _has_body(obj.data, local))


def _has_body(data: Any, splines: list[LocalSplines]) -> bool:
    bevel = data.bevel_object if data.bevel_mode == "OBJECT" else data.bevel_depth
    is_filled = data.dimensions == "2D" and data.fill_mode != "NONE"
    return bool(bevel or data.extrude or (is_filled and any(each.closed.any() for each in splines)))


def _body_depth(obj: Any, curve: Any) -> float:
    """As `ObjectSplines.body_depth`."""
    if obj.show_in_front:
        return inf
    data = obj.data
    profile = data.bevel_object if data.bevel_mode == "OBJECT" else None
    round_part = max(profile.dimensions) / 2 if profile else data.bevel_depth
    if not (reach := SLANT * round_part + data.extrude + abs(data.offset)) or not (
        round_part or data.extrude
    ):
        return 0.0
    widest = bulk.gather([points_of(spline) for spline in curve.splines], "radius").max(initial=0)
    return float(reach * widest * max(map(abs, obj.matrix_world.to_scale())))


def _placed(local: LocalSplines, obj: Any, record: Record | None) -> Iterator[SplineGroup]:
    """In world space, less the splines that cannot be measured."""
    matrix, segments = np.array(obj.matrix_world), local.spans.segments
    world = transformed(segments.reshape(-1, 3), matrix).reshape(segments.shape)
    reach, size = extents(world, local.counts)
    own = extents(segments, local.counts)[0] * np.linalg.norm(matrix[:3, :3], axis=0).max()
    # A curve away from the origin may have been made from points that were rounded out there, however small
    # its own coordinates are.
    noise = FLOAT32_NOISE * np.maximum(own, np.minimum(reach, FAR * size))
    sound = np.isfinite(size) & (size > FLOAT32_NOISE * reach)
    if sound.any():
        rows = slice(None) if sound.all() else np.repeat(sound, local.counts)
        splines, layout = local.splines[sound], Layout(local.counts[sound], local.closed[sound])
        recorded = recorded_notes_of(record, splines, layout, segments[rows, 0])
        at_vertex = local.spans.at_knot[rows] & ~recorded.added
        # A segment of no length shows nothing. A closed curve's tilt unwinds in one.
        kept = (segments[rows] != segments[rows, :1]).any(axis=(1, 2))
        layout, at_vertex = layout.keep(kept), (at_vertex | layout.behind(at_vertex & ~kept))[kept]
        at_vertex[layout.first] = True
        chains = Chains(world[rows][kept], at_vertex, layout.counts, layout.closed, noise[sound])
        owner = np.full(len(splines), obj.session_uid)
        columns = (local.spans.controls[rows], recorded.approximate, recorded.notes)
        yield SplineGroup(chains, owner, splines, *(column[kept] for column in columns))
